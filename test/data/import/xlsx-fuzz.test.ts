import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ZipFile } from 'yazl';
import { AppError } from '../../../data/errors.ts';
import { readRecordFile } from '../../../data/import/record-file.ts';
import { damaged } from '../../support/damage.ts';

const options = { seed: 19_040_101, numRuns: 250 };
const fields = { name: { type: 'text' }, day: { type: 'date' }, at: { type: 'time' } } as const;

const relation = (kind: string, target: string) =>
  `<Relationship Id="${kind}" Type="http://example.com/${kind}" Target="${target}"/>`;
const inline = (text: string) => `<c t="inlineStr"><is><t>${text}</t></is></c>`;

function partsOf(rows: string, format = 'yyyy-mm-dd') {
  return Object.entries({
    'xl/sheet.xml': `<worksheet><sheetData><row>${['name', 'day', 'at', 'other'].map(inline).join('')}</row>${rows}</sheetData></worksheet>`,
    'xl/strings.xml': '<sst><si><t>Tea</t></si><si><r><t>_x000D_</t></r></si></sst>',
    'xl/styles.xml': `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="${format}"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="21"/></cellXfs></styleSheet>`,
    'xl/book.xml': '<workbook><sheet name="One" r:id="worksheet"/></workbook>',
    'xl/_rels/book.xml.rels': `<Relationships>${relation('worksheet', 'sheet.xml')}${relation('styles', 'styles.xml')}${relation('sharedStrings', 'strings.xml')}</Relationships>`,
    '_rels/.rels': `<Relationships>${relation('officeDocument', 'xl/book.xml')}</Relationships>`,
  }).map(([path, xml]): [string, Buffer] => [path, Buffer.from(xml)]);
}

function zipOf(parts: [string, Buffer][], compress = false) {
  const zip = new ZipFile();
  for (const [path, bytes] of parts) zip.addBuffer(bytes, path, { compress, mtime: new Date(2026, 0, 1) });
  zip.end();
  return buffer(zip.outputStream);
}

/** Runs the property, and requires that the reader both read some files and refused some. */
async function expectResultOrRefusal<T>(inputs: fc.Arbitrary<T>, fileOf: (input: T) => Promise<Buffer>) {
  const outcomes = new Set<string>();
  const property = fc.asyncProperty(inputs, async (input) => {
    try {
      await readRecordFile(await fileOf(input), 'c.xlsx', { name: 'c', fields });
      outcomes.add('read');
    } catch (error) {
      if (!(error instanceof AppError) || error.status < 400 || error.status >= 500) throw error;
      outcomes.add('refused');
    }
  });
  await fc.assert(property, options);
  expect([...outcomes].sort()).toEqual(['read', 'refused']);
}

const sound = partsOf('<row><c t="s"><v>0</v></c><c s="1"><v>46000</v></c><c s="3"><v>0.5</v></c></row>');

test('a damaged archive is read or refused', async () => {
  const archives = fc.constantFrom(await zipOf(sound), await zipOf(sound, true));
  await expectResultOrRefusal(damaged(archives), async (bytes) => bytes);
});

test('a sound archive with a damaged part is read or refused', async () => {
  const changes = fc.oneof(
    ...sound.map(([path, bytes]) => fc.tuple(fc.constant(path), damaged(fc.constant(bytes)))),
  );
  await expectResultOrRefusal(changes, (change) =>
    zipOf([...sound.filter(([path]) => path !== change[0]), change]),
  );
});

test('well-formed cells with odd types, places and values are read or refused', async () => {
  const number = fc.oneof(
    fc.constantFrom(
      '',
      '0',
      '1',
      '2',
      '3',
      '-1',
      '60',
      '1e308',
      '1e999',
      'NaN',
      '4294967296',
      '__proto__',
      'length',
      '2026-13-45',
    ),
    fc.double().map(String),
  );
  const attribute = (name: string, values: fc.Arbitrary<string>) =>
    fc.option(values, { freq: 2 }).map((text) => (text === null ? '' : ` ${name}="${text}"`));
  const cell = fc
    .tuple(
      attribute('r', fc.constantFrom('A2', 'B2', 'C2', 'D2', 'XFD2', 'ZZZZZZZ2', 'a2', '2', '')),
      attribute('t', fc.constantFrom('s', 'n', 'b', 'd', 'e', 'str', 'inlineStr', 'constructor')),
      attribute('s', number),
      number,
    )
    .map(([place, type, style, text]) => `<c${place}${type}${style}><v>${text}</v></c>`);
  const row = fc
    .tuple(attribute('r', number), fc.array(cell, { maxLength: 4 }))
    .map(([at, cells]) => `<row${at}>${cells.join('')}</row>`);
  const format = fc.string({ unit: fc.constantFrom(...'ymdhs0#.%;[]\\_*', '&quot;') });
  await expectResultOrRefusal(fc.tuple(fc.array(row, { maxLength: 2 }), format), ([rows, code]) =>
    zipOf(partsOf(rows.join(''), code)),
  );
});

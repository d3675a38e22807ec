import { buffer } from 'node:stream/consumers';
import ExcelJS from 'exceljs';
import { expect, test } from 'vitest';
import { ZipFile } from 'yazl';
import { readRecordFile } from '../../../data/import/record-file.ts';

const fields = { name: { type: 'text' }, day: { type: 'date' }, at: { type: 'time' } } as const;
const read = async (bytes: Buffer) =>
  (await readRecordFile(bytes, 'c.xlsx', { name: 'c', fields })).map(({ body }) => body);

async function written(fill: (workbook: ExcelJS.Workbook) => void) {
  const workbook = new ExcelJS.Workbook();
  fill(workbook);
  return Buffer.from(await workbook.xlsx.writeBuffer());
}

/** A workbook with prefixed tags, absolute targets, and its sheet ahead of the parts that explain it. */
function byHand(rows: string, strings = '') {
  const relation = (kind: string, target: string) =>
    `<Relationship Id="${kind}" Type="http://example.com/${kind}" Target="${target}"/>`;
  const parts = {
    'xl/Data.xml': `<x:worksheet xmlns:x="x"><x:sheetData>${rows}</x:sheetData></x:worksheet>`,
    'xl/strings.xml': `<sst>${strings}</sst>`,
    'xl/styles.xml': '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
    'xl/book.xml': '<workbook><workbookPr date1904="true"/><sheet name="One" r:id="worksheet"/></workbook>',
    'xl/_rels/book.xml.rels': `<Relationships>${relation('worksheet', '/xl/Data.xml')}
      ${relation('styles', 'styles.xml')}${relation('sharedStrings', 'strings.xml')}</Relationships>`,
    '_rels/.rels': `<Relationships>${relation('officeDocument', 'xl/book.xml')}</Relationships>`,
  };
  const zip = new ZipFile();
  for (const [path, xml] of Object.entries(parts)) zip.addBuffer(Buffer.from(xml), path, { compress: false });
  zip.end();
  return buffer(zip.outputStream);
}
const inline = (text: string) => `<x:c t="inlineStr"><x:is><x:t>${text}</x:t></x:is></x:c>`;
const header = `<x:row>${inline('name')}${inline('day')}</x:row>`;

test.each([false, true])('cells are read as they show, with 1904 dates %s', async (date1904) => {
  const day = new Date('2026-04-03');
  const bytes = await written((workbook) => {
    workbook.properties.date1904 = date1904;
    workbook.addWorksheet('Read me').addRow(['Fill in the next sheet']);
    const sheet = workbook.addWorksheet('Stock');
    sheet.addRows([
      ['Stock list'],
      [],
      [' Name', 'DAY', 'at', 'zip', 'sum', 'ok', 'code'],
      [{ richText: [{ text: 'Bold ', font: { bold: true } }, { text: '& ø' }] }, day, 0.395833333333, 150],
      [12, { formula: 'B4', result: day }, null, null, { formula: '1+1', result: 2 }, true, '9000'],
    ]);
    Object.entries({ B5: 'dd/mm/yyyy', C4: 'h:mm', D4: '0000', E5: '0.00 "days"' }).forEach(
      ([cell, format]) => (sheet.getCell(cell).numFmt = format),
    );
  });
  expect(await read(bytes)).toEqual([
    { name: 'Bold & ø', day: day.toISOString(), at: '09:30', zip: '0150' },
    { name: '12', day: day.toISOString(), sum: 2, ok: true, code: '9000' },
  ]);
});

test('the order and names of the parts do not matter, and phonetic guides are not text', async () => {
  const strings = '<si><r><t>東</t></r><r><t>京_x000A_x</t></r><rPh><t>トウキョウ</t></rPh></si>';
  const row = '<x:row><x:c t="s"><x:v>0</x:v></x:c><x:c s="1"><x:v>1</x:v></x:c></x:row>';
  expect(await read(await byHand(header + row, strings))).toEqual([
    { name: '東京\nx', day: '1904-01-02T00:00:00.000Z' },
  ]);
});

test.each([
  ['<x:c t="e"><x:v>#DIV/0!</x:v></x:c>', 'c.xlsx:2: In the column "name": It holds the error #DIV/0!'],
  ['<x:c><x:f>A1</x:f></x:c>', 'never worked out'],
  ['<x:c t="s"><x:v>9</x:v></x:c>', 'row 2 is damaged'],
  ['<x:c>', 'not a readable xlsx workbook'],
])('refuses the cell %s', async (cell, message) => {
  await expect(read(await byHand(`${header}<x:row>${cell}</x:row>`))).rejects.toThrow(message);
});

test('refuses a workbook that is cut off or altered', async () => {
  const bytes = await byHand(`${header}<x:row>${inline('right')}</x:row>`);
  await expect(read(bytes.subarray(0, 300))).rejects.toThrow('not a readable xlsx workbook');
  bytes.write('wrong', bytes.indexOf('right'));
  await expect(read(bytes)).rejects.toThrow('is damaged');
});

test('where no field says, a date that was typed as text is a date, and a number stays text', async () => {
  const bytes = await written((workbook) =>
    workbook.addWorksheet('One').addRows([
      ['name', 'due', 'code'],
      ['25/12/2026', '25/12/2026', '12'],
      ['b', new Date('2026-04-03'), '13'],
    ]),
  );
  expect(await read(bytes)).toEqual([
    { name: '25/12/2026', due: '2026-12-25', code: '12' },
    { name: 'b', due: '2026-04-03', code: '13' },
  ]);
});

test('a cell with both a value and an inline string is read by its type', async () => {
  const rows = [
    '<x:c t="inlineStr"><x:v>7</x:v><x:is><x:t>7a</x:t></x:is></x:c>',
    '<x:c t="inlineStr"><x:is><x:t>8a</x:t></x:is><x:v>8</x:v></x:c>',
    '<x:c t="inlineStr"><x:v>9a</x:v></x:c>',
    '<x:c t="s"><x:v>0</x:v><x:is><x:t>other</x:t></x:is></x:c>',
  ].map((cell) => `<x:row>${cell}</x:row>`);
  const records = await read(await byHand(header + rows.join(''), '<si><t>shared</t></si>'));
  expect(records).toEqual(['7a', '8a', '9a', 'shared'].map((name) => ({ name })));
});

test('a text field keeps the decimal places that a number shows', async () => {
  const bytes = await written((workbook) => {
    const sheet = workbook.addWorksheet('c');
    sheet.addRows([
      ['name', 'n'],
      [1.1, 1.1],
    ]);
    for (const cell of ['A2', 'B2']) sheet.getCell(cell).numFmt = '0.00';
  });
  expect(await read(bytes)).toEqual([{ name: '1.10', n: 1.1 }]);
});

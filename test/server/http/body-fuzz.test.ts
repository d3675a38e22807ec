import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defaultLimits } from '../../../data/limits.ts';
import { createFieldCounter, createJsonCounter, KEY_COUNTS } from '../../../data/validation/value-counter.ts';
import { damaged } from '../../support/damage.ts';
import { useSite } from '../../support/server.ts';

const options = { seed: 20_260_403, numRuns: 300 };

const site = useSite('sqlite', {
  'collections/notes.json': { fields: { data: { type: 'json' } }, access: { public: ['POST'] } },
  'collections/contact.json': { form: { perMinute: 100_000, repeatSeconds: 0 } },
});

const odd = fc.constantFrom(
  '__proto__',
  'constructor',
  'data',
  'a[]',
  'a[b][0]',
  '$date',
  '$set',
  '_id',
  '',
  '\0',
  '"',
  '\\',
  '[{,',
);
const word = fc.oneof(odd, fc.string({ unit: 'binary', maxLength: 8 }));
const value = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.jsonValue({ maxDepth: 0 }),
    word,
    fc.array(tie('value'), { maxLength: 4 }),
    tie('object'),
  ),
  object: fc.dictionary(word, tie('value'), { maxKeys: 4 }),
}));
const pairs = fc.array(fc.tuple(word, fc.oneof(word, fc.json())), { maxLength: 5 });
const cuts = fc.array(fc.nat(200), { maxLength: 5 });

function inChunks(bytes: Buffer, at: number[]) {
  const ends = [...at.toSorted((a, b) => a - b), Infinity];
  return ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
}

const countOf = (node: unknown): number =>
  typeof node === 'object' && node
    ? Object.values(node).reduce((sum: number, member) => sum + countOf(member), 1)
    : 1;

test('JSON is counted as JSON.parse would build it, wherever its chunks end', () => {
  fc.assert(
    fc.property(value.value, fc.constantFrom('', '\t', '  '), cuts, (given, indent, at) => {
      const text = JSON.stringify(given, null, indent);
      const counter = createJsonCounter('The body', KEY_COUNTS, defaultLimits);
      expect(inChunks(Buffer.from(text), at).map(counter.add).at(-1)).toBe(countOf(JSON.parse(text)));
    }),
    options,
  );
});

test('a form is counted as URLSearchParams would read it', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom('&', '=', 'a', '+', '%26') }), cuts, (text, at) => {
      const counter = createFieldCounter('The body', KEY_COUNTS, defaultLimits);
      expect(inChunks(Buffer.from(text), at).map(counter.add).at(-1)).toBe(new URLSearchParams(text).size);
    }),
    options,
  );
});

const part = fc
  .tuple(word, fc.option(word), word)
  .map(
    ([name, file, content]) =>
      `--b\r\nContent-Disposition: form-data; name="${name}"${file === null ? '' : `; filename="${file}"`}\r\n\r\n${content}\r\n`,
  );

test.each([
  {
    type: 'application/json',
    texts: fc.oneof(value.object, value.value).map((given) => JSON.stringify(given)),
  },
  {
    type: 'application/x-www-form-urlencoded',
    texts: pairs.map((sent) => String(new URLSearchParams(sent))),
  },
  {
    type: 'multipart/form-data; boundary=b',
    texts: fc.array(part, { maxLength: 4 }).map((all) => `${all.join('')}--b--\r\n`),
  },
])('any body sent as $type gets a result or a 4xx', async ({ type, texts }) => {
  const paths = fc.constantFrom('/rest/notes', '/cloud/routes/forms/contact');
  const statuses = new Set<number>();
  await fc.assert(
    fc.asyncProperty(paths, damaged(texts.map((text) => Buffer.from(text))), async (path, body) => {
      const response = await fetch(site.url + path, {
        method: 'POST',
        headers: { 'content-type': type },
        body,
      });
      statuses.add(response.status);
      expect(String(response.status), await response.text()).toMatch(/^(201|4..)$/);
    }),
    { ...options, numRuns: 200 },
  );
  expect([...statuses]).toEqual(expect.arrayContaining([201, 400]));
});

import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import type { Field } from '../../../data/collections/definition.ts';
import { readRecordFile } from '../../../data/import/record-file.ts';

const fields = { name: {}, price: { type: 'money' }, sold: { type: 'bool' } } as const;
const read = (content: string | Buffer, file = 'data/c.csv') =>
  readRecordFile(Buffer.from(content), file, { name: 'c', fields });
const bodies = async (...file: Parameters<typeof read>) => (await read(...file)).map(({ body }) => body);

/** The values of a column `v`, beside another so that the delimiter shows. */
async function column(field: Field | undefined, cells: string[], delimiter = ',') {
  const quoted = cells.map((cell) => `x${delimiter}"${cell.replaceAll('"', '""')}"`);
  const bytes = Buffer.from([`k${delimiter}v`, ...quoted].join('\n'));
  const found = await readRecordFile(bytes, 'c.csv', { name: 'c', fields: field ? { v: field } : {} });
  return found.map(({ body }) => (body as any).v);
}

test.each<[string, object[], string?]>([
  [
    'Item No.,a.b,a_b,$ paid\n1,2,3,4',
    [{ 'Item No': 1, a_b_2: 2, a_b: 3, paid: 4 }],
    '"Item No." became the field "Item No"',
  ],
  ['Price.,n\n1.10,1', [{ price: 1.1, n: 1 }], 'became the field "price"'],
  ['_id,a.b,_version\nx,1,0', [{ _id: 'x', 'a.b': 1, _version: 0 }], '"a.b" is stored as it is'],
  ['[{"a":[{"b.c":1}]}]', [{ a: [{ 'b.c': 1 }] }], '"b.c" is stored as it is'],
  ['[{"a":1,"price":NaN}]', [{ a: 1 }]],
  ['[{"a":1,"":2}]', [{ a: 1, unnamed: 2 }], 'no heading'],
  [',city\n0,Oslo\n1,Bern', [{ city: 'Oslo' }, { city: 'Bern' }], 'only numbers the rows'],
  ['"","city","n"\n"1","Oslo",5', [{ city: 'Oslo', n: 5 }], 'only numbers the rows'],
  [
    ',city\n4,Oslo\n9,Bern',
    [
      { unnamed: 4, city: 'Oslo' },
      { unnamed: 9, city: 'Bern' },
    ],
    'no heading',
  ],
  [',city\nann,Oslo', [{ unnamed: 'ann', city: 'Oslo' }], 'no heading'],
  [',city,n\n,Oslo,5', [{ city: 'Oslo', n: 5 }]],
  [',Stock\nname,price\nTea,2', [{ name: 'Tea', price: 2 }], 'Row 2 was taken as the header'],
  [
    'k,v\na,1.10\nb,1.1',
    [
      { k: 'a', v: '1.10' },
      { k: 'b', v: '1.1' },
    ],
    'look like versions',
  ],
  [
    'k,v\na,2.9\nb,2.10',
    [
      { k: 'a', v: '2.9' },
      { k: 'b', v: '2.10' },
    ],
    'look like versions',
  ],
  ['k,appVersion\na,2.10', [{ k: 'a', appVersion: '2.10' }], 'would lose its last zero'],
  [
    'k,v\na,4.50\nb,4.25\nc,7.5',
    [
      { k: 'a', v: 4.5 },
      { k: 'b', v: 4.25 },
      { k: 'c', v: 7.5 },
    ],
  ],
])('names and codes in %j', async (content, expected, note) => {
  const notes: string[] = [];
  const found = await readRecordFile(Buffer.from(content), 'c', { name: 'c', fields }, (text) =>
    notes.push(text),
  );
  expect(found.map(({ body }) => body)).toEqual(expected);
  if (note === undefined) expect(notes).toEqual([]);
  else expect(notes.join()).toContain(note);
});

test('two columns of row labels are refused, and no record is taken for the header', async () => {
  const reading = readRecordFile(Buffer.from(',,n\na,x,1\na,y,2'), 'c', { name: 'c', fields });
  await expect(reading).rejects.toThrow('Column 2 holds "x", but has no heading');
});

test('a text field keeps a JSON number as it was written, beside comments', async () => {
  const bytes = Buffer.from(
    "[{ v: 1.10, // it's a version\n id: 12345678901234567891, n: 2.50 }, { v: 1e5 }]",
  );
  const found = await readRecordFile(bytes, 'c.json', { name: 'c', fields: { v: { type: 'text' } } });
  expect(found.map(({ body }) => body)).toEqual([
    { v: '1.10', id: '12345678901234567891', n: 2.5 },
    { v: '1e5' },
  ]);
});

const clean = 'name,price,sold,zip,count\nCafé €,1.5,true,0150,3\n"b, ""c""",20,false,9000,\n';
const records = [
  { name: 'Café €', price: 1.5, sold: true, zip: '0150', count: 3 },
  { name: 'b, "c"', price: 20, sold: false, zip: '9000' },
];
const semicolons = 'name;price;sold;zip;count\nCafé €;1,5;yes;0150;3\n"b, ""c""";20;NO;9000;\n';

test.each<[string, string | Buffer]>([
  ['clean', clean],
  ['with a byte-order mark and CRLF', `\ufeff${clean.replaceAll('\n', '\r\n')}`],
  ['with CR alone', clean.replaceAll('\n', '\r')],
  ['as UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
  ['as big-endian UTF-16 with no mark', iconv.encode(clean, 'utf-16be')],
  ['as Windows-1252', iconv.encode(clean, 'windows-1252')],
  ['with semicolons and decimal commas', semicolons],
  ['with tabs', semicolons.replaceAll(';', '\t')],
  ['with an exponent', clean.replace(',20,', ',2.0E+01,')],
  ['with a sep= line', `sep=;\n${semicolons}`],
  ['with a title and empty rows', `Price list,,,,\n\n${clean},,,,\n`],
  ['with a title that holds a comma', `Price list, spring\n${semicolons}`],
  ['with headings in another case', clean.replace('name,price', ' Name , PRICE')],
  ['with spaces around its cells', clean.replace('",20,', '" , 20 ,')],
  ['with its header repeated', clean.replace('\n"b', '\nname,price,sold,zip,count\n"b')],
  ['in a Markdown fence', `\`\`\`csv\n${clean}\`\`\`\n`],
  ['with totals at its foot', `${semicolons}Total:;21,5;;;3\n`],
  ['with a footer', `${clean}\nExported on 1 May 2026,,,,\n`],
  ['with units below its header', clean.replace('\n', '\n,€,-,,(pcs)\n')],
  ['with a cell padded by NUL', clean.replace('€', '€\0\0')],
  ['with a word for no value', clean.replace('9000,', '9000,N/A')],
  ['with a postcode written as a formula', clean.replace('0150', '="0150"')],
])('a CSV file %s gives the same records', async (_name, content) => {
  expect(await bodies(content)).toEqual(records);
});

test('a record that is only named like totals or units is kept', async () => {
  expect(await bodies('name,price\nkg,\nShell,2\nTotal,3\n')).toEqual([
    { name: 'kg' },
    { name: 'Shell', price: 2 },
    { name: 'Total', price: 3 },
  ]);
});

test('what settles a file may be on its last line', async () => {
  const long = `name,code\n${'plain,12\n'.repeat(9000)}crème,012\n`;
  const found = await bodies(iconv.encode(long, 'windows-1252'));
  expect([found[0], found.at(-1)]).toEqual([
    { name: 'plain', code: '12' },
    { name: 'crème', code: '012' },
  ]);
});

test('a letter is not cut where a chunk ends', async () => {
  const name = '€'.repeat(40_000);
  expect(await bodies(`name\n${name}\n`)).toEqual([{ name }]);
  expect(await bodies(`[{"name": "${name}"}]`, 'c.json')).toEqual([{ name }]);
});

test.each<[string | Buffer, string]>([
  ['name,price\n"two\nlines",1\nb,cheap\n', 'data/c.csv:4: In the column "price": "cheap" is not a number'],
  ['name,price\na,1\nb,2\nc,3,4\n', 'data/c.csv:4: Column 3 holds "4", but has no heading'],
  ['name,Name\na,b\n', 'data/c.csv:1: The column "name" stands twice'],
  ['name\nfine\n"open\nmore\n', 'data/c.csv:3: Not valid CSV: a quote opens'],
  ['name,price\n"5 inch,1\n"7 inch,2\n', 'data/c.csv:2: In the column "name": A quote closes in mid-cell'],
  ['ada@example.com,36\nbo@example.com,41\n', 'looks like data'],
  ['name,__proto__\na,b\n', 'reserved'],
  [Buffer.concat([Buffer.from('name\né\n'), Buffer.from([0xff])]), 'data/c.csv:3: This is not valid UTF-8'],
  [iconv.encode('name\n鐸帝\n', 'cp932'), 'neither UTF-8 nor, by the look of it, Windows-1252'],
  [iconv.encode('name\n롄제돋\n', 'cp949'), 'neither UTF-8 nor, by the look of it, Windows-1252'],
  [iconv.encode('name\nПривет\n', 'windows-1251'), '--encoding. Such options are for `pagehook import`'],
  [iconv.encode('name\nRenée\n', 'macintosh'), '--encoding'],
  [Buffer.from('7f454c4602010100000041424344', 'hex'), 'neither text nor an xlsx workbook'],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'Save it as plain .xlsx'],
])('refuses %j', (content, message) => expect(read(content)).rejects.toThrow(message));

describe('values', () => {
  const money: Field = { type: 'money' };
  const date: Field = { type: 'date' };
  const april3 = '2026-04-03T00:00:00.000Z';

  test.each<[Field | undefined, string[], unknown[], string?]>([
    [
      money,
      ['1,234.50', '$5', '(7.25)', '−3', '1 000', '8-', 'NULL'],
      [1234.5, 5, -7.25, -3, 1000, -8, undefined],
    ],
    [money, ['1.234', '2,5', '3,00 €'], [1234, 2.5, 3], ';'],
    [money, ['1.234'], [1.234]],
    [date, ['03/04/2026', '25/12/2026'], [april3, '2026-12-25T00:00:00.000Z']],
    [date, ['4/3/2026', '12/25/26'], [april3, '2026-12-25T00:00:00.000Z']],
    [
      date,
      ['03.04.2026', '3 Apr 2026', 'Friday, April 3rd, 2026', '3. April 2026', '20260403'],
      Array(5).fill(april3),
    ],
    [
      { type: 'datetime' },
      ['2026/4/3 2:05 PM', '3-Apr-26 14:05:09 +0200'],
      ['2026-04-03T14:05:00', '2026-04-03T14:05:09+02:00'],
    ],
    [{ type: 'time' }, ['9:30', '12:15 am', '23:59:01'], ['09:30', '00:15', '23:59:01']],
    [{ type: 'bool' }, ['Y', 'WAHR', '0', 'Nei'], [true, true, false, false]],
    [{ type: 'option', options: ['Red', 2] }, ['red', '2', 'blue'], ['Red', 2, 'blue']],
    [{ type: 'text', many: true }, ['a, b', 'c,d; e', '["f,g"]'], [['a', 'b'], ['c,d', 'e'], ['f,g']]],
    [undefined, ['12345678901234567', '5'], ['12345678901234567', '5']],
    [undefined, ['+4712345678'], ['+4712345678']],
    [undefined, ['192.168.100.200', '12E3'], ['192.168.100.200', '12E3'], ';'],
    [undefined, ['0.30000000000000004', '-0.5'], [0.30000000000000004, -0.5]],
    [undefined, ['25/12/2026', '2026-04-03'], ['2026-12-25', '2026-04-03']],
    [undefined, ['−3', '(0.75)', '1.50-', '1\u00a0500', 'NaN'], [-3, -0.75, -1.5, 1500, undefined]],
    [undefined, ['(1)', '123 456', 'n/a'], ['(1)', '123 456', 'n/a']],
    [undefined, ['none', '-'], ['none', '-']],
    [money, ['１２．５'], [12.5]],
    [undefined, ['no', ' kept '], ['no', ' kept ']],
  ])('a field %j reads %j', async (field, cells, values, delimiter) => {
    expect(await column(field, cells, delimiter)).toEqual(values);
  });

  test.each<[Field, string[], RegExp, string?]>([
    [date, ['03/04/2026'], /"03\/04\/2026" is ambiguous.*--date-order/],
    [date, ['25/12/2026', '12/25/2026'], /month first, but "25\/12\/2026" in row 2/],
    [date, ['46095'], /format the column as dates/],
    [date, ['2026-02-30'], /is not a date/],
    [money, ['1,234'], /ambiguous.*--decimal/],
    [money, ['1.234'], /ambiguous.*--decimal/, ';'],
    [money, ['12345678901234567891'], /15 digits/],
    [money, ['12%'], /is not a number/],
  ])('a field %j refuses %j', (field, cells, message, delimiter) =>
    expect(column(field, cells, delimiter)).rejects.toThrow(message),
  );
});

describe('JSON', () => {
  test('a record knows its line', async () => {
    const found = await read('[\n{"a": "{["},\n\n{"b": [{}]}\n]', 'data/c.json');
    expect(found.map(({ line }) => line)).toEqual([2, 4]);
  });

  test.each([
    ['as people write it', "// stock\n[{Name: 'a\\'', /* ] */ price: '2.5', id: 12345678901234567891,},]"],
    ['as lines', '{"name":"a\'","price":2.5,"id":{"$oid":"12345678901234567891"}}\r\n\r\n'],
  ])('%s', async (_name, content) => {
    expect(await bodies(content, 'c.jsonl')).toEqual([
      { name: "a'", price: 2.5, id: '12345678901234567891' },
    ]);
  });

  test.each([
    ['{"data": []}', 'must hold an array'],
    ['[{"a": 1},\n{"a": 2', 'c.json:2: Not valid JSON: the file ends'],
    ['[{"a": 1},\n{"a":\noops}]', 'c.json:3: Not valid JSON'],
    ['[{"a": 1}] [{"a": 2}]', 'more after the end'],
    ['[{"a": 1},\n7]', 'c.json:2: A record is a JSON object, not 7'],
  ])('refuses %j', (content, message) => expect(read(content, 'c.json')).rejects.toThrow(message));
});

test('quotation marks beside accents are still Windows-1252', async () => {
  const name = '„ÄÖÜ“ „Gruß“ CAFÉ® l’été «\u00a0à\u00a0Évry\u00a0» ¿Él?';
  expect(await bodies(iconv.encode(`name\n${name}\n`, 'windows-1252'))).toEqual([{ name }]);
});

test('a letter that Windows-1252 could have made is UTF-8 in a file that is all UTF-8', async () => {
  expect(await bodies('name\nл\n')).toEqual([{ name: 'л' }]);
});

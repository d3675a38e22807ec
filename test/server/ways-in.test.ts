import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';

const REFUSED = Symbol('refused');

interface Case {
  field: object;
  /** The value as a form or a CSV file sends it, and as JSON source. */
  text: string;
  json: string;
  stored: unknown;
  error?: RegExp;
}

const literal = (field: object, text: string, stored: unknown): Case => ({ field, text, json: text, stored });
const quoted = (field: object, text: string): Case => ({ field, text, json: `"${text}"`, stored: text });
const inexact = (type: string, text: string): Case => ({
  ...literal({ type }, text, REFUSED),
  error: /up to 15 digits/,
});

const cases: Case[] = [
  inexact('number', '12345678901234567891'),
  inexact('number', '-9007199254740993'),
  inexact('number', '1.2345678901234567891e19'),
  inexact('money', '12345678901234567.89'),
  inexact('float_number', '1e-400'),
  literal({ type: 'number' }, '9007199254740991', Number.MAX_SAFE_INTEGER),
  literal({ type: 'number' }, '12345678901234567000', 12345678901234567000),
  literal({ type: 'number' }, '6.02e123', 6.02e123),
  literal({ type: 'number' }, '0.10000000000000001', 0.1),
  literal({ type: 'number' }, '0.33333333333333333333', 1 / 3),
  literal({ type: 'money' }, '1.10', 1.1),
  ...[{}, { type: 'text' }, { type: 'json' }].map((field) =>
    literal(field, '12345678901234567891', '12345678901234567891'),
  ),
  literal({ type: 'json' }, '{"ids":[12345678901234567891,7]}', { ids: ['12345678901234567891', 7] }),
  literal({ type: 'json' }, '{"example.com":{"a.b":1}}', { 'example.com': { 'a.b': 1 } }),
  { ...literal({ type: 'json' }, '{"a":{"$b":1}}', REFUSED), error: /may not begin with \$/ },
  ...['007', '1e5', '+4712345678'].flatMap((text) => [quoted({}, text), quoted({ type: 'text' }, text)]),
  quoted({ type: 'text' }, '1.10'),
  quoted({ type: 'email', unique: true }, 'Zoe.Ann@Example.com'),
  { field: { type: 'bool' }, text: 'Ja', json: 'true', stored: true },
  { field: { type: 'bool', default: true }, text: 'off', json: 'false', stored: false },
  { ...quoted({ type: 'bool' }, 'maybe'), stored: REFUSED, error: /true or false/ },
];

const hooks = `
  Cloud.post('/relay/:name', (req, res) =>
    db.post('/rest/' + req.params.name, { ref: req.params.ref }, (error, record) =>
      error ? res.status(400).json({ message: error.message, list: error.list }) : res.json(record)));`;

describe.each(storeKinds)('every way in on %s', (kind) => {
  const definitionOf = (field: object) => ({
    fields: { ref: field },
    form: { perMinute: 1000, repeatSeconds: 0 },
  });
  const site = useSite(kind, {
    ...Object.fromEntries(cases.map(({ field }, at) => [`collections/c${at}.json`, definitionOf(field)])),
    'collections/boxes.json': {
      fields: { agree: { type: 'bool', default: true } },
      form: { repeatSeconds: 0 },
    },
    'hooks/main.js': hooks,
  });
  const jsonOf = ({ json }: Case) => `{"ref": ${json}}`;
  const csvOf = ({ text }: Case) => `ref\n"${text.replaceAll('"', '""')}"\n`;
  const form = (name: string) => site.visitor.post(`/cloud/routes/forms/${name}`);
  const rest = (path: string) => site.operator.post(`/rest/${path}`);

  const requests: Record<string, (name: string, row: Case) => Promise<{ ok: boolean; text: string }>> = {
    'REST, as JSON': (name, row) => rest(name).type('json').send(jsonOf(row)),
    'REST, urlencoded': (name, { text }) => rest(name).type('form').send({ ref: text }),
    'a form, as JSON': (name, row) => form(name).type('json').send(jsonOf(row)),
    'a form, urlencoded': (name, { text }) => form(name).type('form').send({ ref: text }),
    'a form, multipart': (name, { text }) => form(name).field('ref', text),
    'a hook': (name, row) => site.visitor.post(`/cloud/routes/relay/${name}`).type('json').send(jsonOf(row)),
    'a CSV import': (name, row) => rest(`${name}/_import`).type('text/csv').send(csvOf(row)),
    'a JSON import': (name, row) =>
      rest(`${name}/_import`)
        .type('json')
        .send(`[${jsonOf(row)}]`),
  };

  async function expectOutcome(way: string, name: string, row: Case, failure: string | undefined) {
    const { body: records, ok } = await site.operator.get(`/rest/${name}`);
    const values = ok ? records.map(({ ref }: any) => ref) : [];
    expect(values, `${way}: ${failure}`).toEqual(row.error ? [] : [row.stored]);
    if (row.error) {
      expect(failure, way).toMatch(row.error);
      expect(failure, way).toContain('ref');
    } else await site.operator.delete(`/rest/${name}/${records[0]._id}`).expect(200);
  }

  test.each(cases.map((row, at) => ({ ...row, at })))('$text in $field', async ({ at, ...row }) => {
    for (const [way, send] of Object.entries(requests)) {
      const { ok, text } = await send(`c${at}`, row);
      await expectOutcome(way, `c${at}`, row, ok ? undefined : text);
    }
    for (const [extension, content] of Object.entries({ csv: csvOf(row), json: `[${jsonOf(row)}]` })) {
      const [name, path] = [`${extension}${at}`, `data/${extension}${at}.${extension}`];
      const failure = await site
        .change({ [`collections/${name}.json`]: definitionOf(row.field), [path]: content })
        .then(() => undefined, String);
      rmSync(join(site.folder, path));
      await expectOutcome(path, name, row, failure);
    }
  });

  test.each([
    ['agree=true&agree=false', true],
    ['agree=0&agree=1', true],
    ['agree=false', false],
    ['agree=false&agree=', false],
  ])('a checkbox and its hidden twin send %s', async (sent, agree) => {
    expect((await rest('boxes').type('form').send(sent).expect(201)).body.agree).toBe(agree);
    const { body } = await form('boxes').type('form').send(sent).expect(201);
    expect((await site.operator.get(`/rest/boxes/${body.id}`)).body.agree).toBe(agree);
  });

  test('a key with a dot is stored, and the log says once that no query reaches it', async () => {
    for (const n of [1, 2])
      await rest('hosts')
        .send({ visits: [{ 'example.com': n }] })
        .expect(201);
    expect(site.logText().match(/"hosts": The field "example.com"/g)).toHaveLength(1);
  });

  test.each([
    ['{"ref":12345678901234567891}', 'ab'],
    ['{$or: [{ref: {$eq: 12345678901234567891}}]}', 'ab'],
    ['{"ref":{"$in":[5,12345678901234567891]}}', 'abd'],
    ['{"ref":{"$ne":12345678901234567891}}', 'cd'],
    ['{"ref":{"$lt":99999999999999999999}}', 'bd'],
    ['{"ref":"12345678901234567891"}', 'a'],
  ])('%s finds a long number as text, and as it was once rounded', async (q, expected) => {
    const refs = { a: '12345678901234567891', b: '12345678901234567000', c: '12345678901234567892', d: '5' };
    const records = Object.entries(refs).map(([name, ref]) => `{"name":"${name}","ref":${ref}}`);
    const { body: added } = await rest('refs').type('json').send(`[${records.join()}]`).expect(201);
    const { body } = await site.operator.get('/rest/refs').query({ q, sort: 'name' }).expect(200);
    await site.operator.delete('/rest/refs/*').send(added.map(({ _id }: any) => _id));
    expect(body.map(({ name }: any) => name).join('')).toBe(expected);
  });

  test('$inc refuses to round', async () => {
    const { body } = await rest('counts').send({ n: Number.MAX_SAFE_INTEGER });
    for (const n of [2, '12345678901234567891'])
      await site.operator.patch(`/rest/counts/${body._id}`).send({ $inc: { n } }).expect(400, /\$inc/);
    expect((await site.operator.get(`/rest/counts/${body._id}`)).body.n).toBe(Number.MAX_SAFE_INTEGER);
  });

  test('a checkbox that also sends nonsense is refused', async () => {
    const { body } = await rest('boxes').type('form').send('agree=maybe&agree=true').expect(400);
    expect(body.list).toMatchObject([{ field: 'agree' }]);
  });
});

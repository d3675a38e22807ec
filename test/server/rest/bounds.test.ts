import { describe, expect, test } from 'vitest';
import { expectResponse, publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const times = <T>(count: number, make: (n: number) => T) => Array.from({ length: count }, (_, n) => make(n));
const idOf = (n: number) => n.toString(16).padStart(24, '0');
const access = { public: ['GET', 'POST'] };
const urlOf = (name: string, query: object) => `/rest/${name}?q=${encodeURIComponent(JSON.stringify(query))}`;
const pageOf = (hints: object) =>
  publicPage(
    `{{#context}}${JSON.stringify({ all: { collection: 'boxes', hints } }, null, 1)}{{/context}}{{all.length}}`,
  );

describe.each(storeKinds)('the memory of a query on %s', (kind) => {
  const PARTS = 40;
  const partsOf = (n: number) => times(4, (k) => idOf((n + k * 7) % PARTS));
  const site = useSite(kind, {
    'site.json': { settings: { limits: { answerBytes: 200_000, queryConditions: 50 } } },
    'collections/parts.json': { access },
    'collections/boxes.json': {
      access,
      fields: { parts: { type: 'lookup', collection: 'parts', many: true } },
    },
    'collections/crates.json': {
      access,
      fields: { boxes: { type: 'lookup', collection: 'boxes', many: true } },
    },
    'collections/grids.json': { access },
    'data/parts.json': times(PARTS, (n) => ({ _id: idOf(n), n, text: `${n}😀`.padEnd(10_000, 'x') })),
    'data/boxes.json': times(30, (n) => ({ _id: idOf(n), n, parts: partsOf(n) })),
    'data/crates.json': [{ _id: idOf(0), boxes: times(30, idOf) }],
    'data/grids.json': [
      { a: times(2000, (n) => n), b: [3, 'z', true], day: times(900, (n) => `${2000 + (n % 2)}-01-01`) },
    ],
    'pages/whole.hbs': pageOf({}),
    'pages/narrow.hbs': pageOf({ $fields: { 'parts.n': 1 } }),
    'hooks/routes.js': `Cloud.get('/count', async (req, res) => res.json({ boxes: (await new Cloud.Query('boxes').find()).length }));`,
  });

  test('a list is streamed whole and in order, though its lookups do not fit in memory together', async () => {
    const { body } = await site.visitor.get('/rest/boxes?sort=n&dir=-1').expect(200);
    expect(body.map(({ parts }: any) => parts.map(({ _id }: any) => _id))).toEqual(
      times(30, partsOf).reverse(),
    );
    expect(body[29].parts[0].text).toBe('0😀'.padEnd(10_000, 'x'));
  });

  test.each([
    { path: `/rest/crates/${idOf(0)}`, status: 422, present: ['A record with its relations', 'answerBytes'] },
    { path: '/rest/crates', status: 422, present: ['answerBytes'] },
    { path: '/rest/crates?h={$fields:{"boxes.n":1}}', status: 200, present: ['{"n":29}'] },
    { path: '/rest/parts?referencedby=true&max=1', status: 200, present: ['_referencedby'] },
    { path: '/rest/boxes?groupby=n', status: 422, present: ['The answer exceeds the limit answerBytes'] },
    { path: '/rest/boxes?groupby=n&aggregate=MAX:n', status: 422, present: ['answerBytes'] },
    { path: '/rest/parts?groupby=n', status: 422, present: ['answerBytes'] },
    { path: '/rest/parts?groupby=n&h={$fields:{n:1}}', status: 200, present: ['"39":[{'] },
    { path: '/rest/parts?q={$distinct:"text"}', status: 422, present: ['answerBytes'] },
    { path: '/rest/boxes?sort=parts.text', status: 422, present: ['The sort by a related field'] },
    {
      path: '/rest/boxes?sort=parts.0.n&dir=-1&max=1&h={$fields:{n:1}}',
      status: 200,
      json: [{ _id: idOf(29), n: 29 }],
    },
    { path: '/rest/boxes?aggregate=SUM:parts.0.n', status: 200, json: { 'SUM parts.0.n': 435 } },
    { path: '/rest/grids?groupby=a&groupby=a&aggregate=COUNT:', status: 422, present: ['answerBytes'] },
    {
      path: '/rest/grids?aggregate=SUM:a&aggregate=AVG:b',
      status: 200,
      json: { 'SUM a': 1_999_000, 'AVG b': 3 },
    },
    {
      path: '/rest/grids?groupby=$YEAR:day&aggregate=COUNT:',
      status: 200,
      json: { 2000: { 'COUNT ': 1 }, 2001: { 'COUNT ': 1 } },
    },
    { path: '/rest/grids?q={$distinct:"a"}&dir=-1&max=2', status: 200, json: [1999, 1998] },
    {
      path: urlOf('parts', { $or: times(24, (n) => ({ n })) }) + '&aggregate=COUNT:',
      status: 200,
      json: { 'COUNT ': 24 },
    },
    {
      path: urlOf('parts', { $or: times(50, (n) => ({ n })) }),
      status: 422,
      present: ['queryConditions (50)'],
    },
    { path: urlOf('parts', { n: { $all: times(50, (n) => n) } }), status: 422, present: ['queryConditions'] },
    { path: '/narrow', status: 200, present: ['30'] },
    { path: '/cloud/routes/count', status: 200, json: { boxes: 30 } },
  ])('%# gets $status', (row) => expectResponse(site, { name: row.path, ...row }).then(() => undefined));

  test('a page whose list is too large fails, and the log names the limit', async () => {
    await site.visitor.get('/whole').expect(500);
    await expect.poll(site.logText).toContain('answerBytes');
  });

  test('a write whose lookups are too large to show is stored, and shows their ids', async () => {
    const { body } = await site.visitor
      .post('/rest/crates')
      .send({ boxes: times(30, idOf) })
      .expect(201);
    expect(body.boxes).toEqual(times(30, (n) => ({ _id: idOf(n) })));
  });
});

describe.each(storeKinds)('large answers on %s', (kind) => {
  const text = 'é😀"'.repeat(150_000);
  const site = useSite(kind, {
    'collections/shelves.json': {
      access,
      fields: { books: { type: 'lookup', collection: 'books', many: true } },
    },
    'collections/books.json': { access },
    'data/books.json': times(12, (n) => ({
      _id: idOf(n),
      text,
      nested: { n, list: [[], {}, null, text.slice(0, 4)] },
    })),
    'data/shelves.json': [{ _id: idOf(0), books: times(12, idOf) }],
  });

  test('an export of groups has every row, however many batches they make', async () => {
    const lines = await (await fetch(`${site.url}/rest/books.jsonl?groupby=nested.n`)).text();
    expect(
      lines
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line).group),
    ).toEqual(times(12, String));
  });

  test('several at once take turns, and each arrives exactly', async () => {
    const { body: books } = await site.visitor.get('/rest/books').expect(200);
    expect(books.map((book: any) => book.text === text)).toEqual(times(12, () => true));
    const shelf = JSON.stringify({ _id: idOf(0), books });
    const paths = [`/rest/shelves/${idOf(0)}`, '/rest/shelves', `/rest/shelves/${idOf(0)}`, '/rest/shelves'];
    const answers = await Promise.all(paths.map((path) => site.visitor.get(path).expect(200)));
    expect(answers.map((answer) => [shelf, `[${shelf}]`].indexOf(answer.text))).toEqual([0, 1, 0, 1]);
  });
});

describe.each(storeKinds)('patterns on %s', (kind) => {
  // Letters in no repeating order, so that RE2 can reuse no state.
  const noise = times(400_000, (n) => 'az'[Math.floor(Math.abs(Math.sin(n)) * 1e6) % 2]).join('');
  const slow = { $regex: '(.?){999}[a-m].{99}[#%]' };
  const site = useSite(kind, {
    'site.json': { settings: { limits: { queryMs: 2000 } } },
    'collections/texts.json': { access },
    'collections/links.json': { access, fields: { to: { type: 'lookup', collection: 'texts' } } },
    'collections/names.json': { access },
    'data/texts.json': [{ noise }],
    'data/names.json': ['ABC', 'a b', 'a_b', `${'a'.repeat(40)}!b`, 'Ωmega', 'foo and bar'].map((name) => ({
      name,
    })),
  });

  test.concurrent.for([
    urlOf('texts', { _tags: slow }),
    `${urlOf('texts', { noise: slow })}&aggregate=COUNT:`,
    urlOf('links', { 'to.noise': slow }),
  ])('a match that would take minutes ends at queryMs: %#', async (path, { expect }) => {
    const { status, body } = await site.visitor.get(path);
    expect([status, body.message]).toEqual([504, 'The query exceeds the limit queryMs (2 s).']);
  });

  test.each([
    [{ name: { $regex: '[\\s-_]' } }, ['a b', 'a_b', 'foo and bar']],
    [{ name: { $regex: '^(a+)+c|!b' } }, [`${'a'.repeat(40)}!b`]],
    [{ name: { $regex: '^\\p{Greek}' } }, ['Ωmega']],
    [{ name: { $regex: 'FOO.*bar', $options: 'i' } }, ['foo and bar']],
    [{ name: { $not: { $regex: 'a.*b|Ω.*a' } } }, ['ABC']],
    [{ $or: [{ name: 'ABC' }, { name: { $regex: 'o+ .*r$' } }] }, ['ABC', 'foo and bar']],
  ])('%j finds the same as RE2 does', async (query, names) => {
    const { body } = await site.visitor.get(urlOf('names', query)).expect(200);
    expect(body.map(({ name }: any) => name)).toEqual(names);
  });

  test('skip, max and totals count only what a costly pattern keeps', async () => {
    const { body } = await site.visitor.get(
      `${urlOf('names', { name: { $regex: 'a.*b' } })}&skip=1&max=1&totals=true`,
    );
    expect(body).toMatchObject({ data: [{ name: 'a_b' }], totals: { total: 4 } });
  });

  test('a pattern that would be costly to compile is refused by the name of its limit', async () => {
    const { body } = await site.visitor
      .get(urlOf('names', { name: { $regex: '(.?){999}'.repeat(200) } }))
      .expect(422);
    expect(body.message).toContain('patternSize');
  });
});

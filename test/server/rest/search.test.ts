import { beforeAll, describe, expect, test } from 'vitest';
import { newMember } from '../../support/members.ts';
import { expectResponse, publicPage, useSite, type TestSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const open = { public: ['GET'] };
const news = {
  search: { title: 3, body: 1, notes: 1, sections: 1, 'cast.name': 1, secret: 1 },
  drafts: true,
  url: '/news/:title',
  access: open,
  fields: {
    title: { type: 'text' },
    body: { type: 'richtext' },
    notes: { type: 'markdown' },
    secret: { type: 'text', hidden: true },
    year: { type: 'number' },
    cast: { type: 'group', many: true, fields: { name: { type: 'text' }, agent: { type: 'text' } } },
    sections: {
      type: 'blocks',
      blocks: { quote: { fields: { text: { type: 'text' }, fee: { type: 'text', hidden: true } } } },
    },
  },
};
const id = (n: number) => String(n).padStart(24, '0');
const searching = (collection: unknown, more = '', as = 'page') =>
  publicPage(
    `{{#context}}{"found": {"collection": ${JSON.stringify(collection)}, "as": "${as}",
      "hints": {"$search": "{{params.q}}", "$max": 2, "$skip": "{{params.skip}}"${more}}}}{{/context}}` +
      '{{found.totals.total}}:{{#each found.data}}[{{_collection}} {{title}} {{{_excerpt}}}]{{/each}}',
  );

const files = {
  'site.json': { locales: ['en', 'fr'] },
  'collections/news.json': news,
  'data/news.json': [
    {
      _id: id(1),
      title: 'A quiet week',
      body: '<p>The <strong>théâtre</strong> is shut &amp; dark.</p>',
      year: 1,
    },
    { _id: id(2), title: 'Theatre opens', body: '<p>It is open and lit.</p>', year: 2, secret: 'zebra' },
    { _id: id(3), title: 'Long read', body: `<p>The theatre ${'goes on and on, '.repeat(30)}</p>`, year: 2 },
    {
      _id: id(4),
      title: 'Cast',
      cast: [{ name: 'Ophelia', agent: 'Polonius' }],
      notes: '[Tickets](/boxoffice)',
    },
    { _id: id(5), title: 'Quote', sections: [{ _type: 'quote', text: 'Brevity', fee: 'ducats' }] },
  ],
  'collections/shows.json': {
    search: { title: 3 },
    localized: true,
    access: open,
    fields: { title: { type: 'text' } },
  },
  'collections/plain.json': { access: open },
  'data/plain.json': [{ title: 'One' }, { title: 'Two' }],
  'collections/diary.json': {
    search: { text: 1 },
    access: { member: ['GET', 'POST', 'DELETE'], owner: true },
  },
  'collections/customers.json': {},
  'collections/hooked.json': { search: { title: 1, pay: 1 }, access: open },
  'data/hooked.json': [
    { title: 'Clerk', pay: 'meagre', isOpen: true },
    { title: 'Clerk of spies', isOpen: false },
  ],
  'hooks/main.js': `
    Cloud.get('/find', async (req, res) =>
      res.json(await Cloud.db.find(req.params.in ?? 'news', {}, { hints: { $search: req.params.q } }).toArray()));`,
  'hooks/collections/hooked.js': `const beforeGET = (req, res) =>
    res.end({ query: { ...req.query, isOpen: true }, hint: { ...req.hint, $fields: { pay: 0 } } });`,
  'pages/search.hbs': searching('news'),
  'pages/all.hbs': searching(['news', 'shows']),
  'pages/sorted.hbs': searching(['news', 'shows'], ', "$orderby": {"title": 1}'),
};

async function find(site: TestSite, query: Record<string, string>, collection = 'news'): Promise<any[]> {
  return (await site.visitor.get(`/rest/${collection}`).query(query).expect(200)).body;
}
const titles = async (...given: Parameters<typeof find>) => (await find(...given)).map(({ title }) => title);

describe.each(storeKinds)('search on %s', (kind) => {
  const site = useSite(kind, files);
  beforeAll(async () => {
    const shows = [{ title: 'Theatre' }, { title: 'Le cheval', _locale: 'fr' }, { title: 'Cheval mirror' }];
    await site.operator.post('/rest/shows').send(shows).expect(201);
    await site.operator.post('/rest/news/_drafts').send({ title: 'Theatre unannounced' }).expect(201);
  });

  const ranked = ['Theatre opens', 'A quiet week', 'Long read'];
  test.each<[Record<string, string>, string[]]>([
    [{ search: 'theatre' }, ranked],
    [{ search: 'THÉÂTRES' }, ranked],
    [{ search: 'thea' }, ranked],
    [{ h: '{"$search": "theatre"}' }, ranked],
    [{ search: 'theatre dark' }, ['A quiet week']],
    [{ search: 'thea dark' }, []],
    [{ search: 'ophelia' }, ['Cast']],
    [{ search: 'tickets' }, ['Cast']],
    [{ search: 'brevity' }, ['Quote']],
    ...['strong', 'amp', 'boxoffice', 'polonius', 'zebra', 'ducats', 'unannounced', '"*!'].map(
      (search): [{ search: string }, string[]] => [{ search }, []],
    ),
    [{ search: 'theatre', q: '{"year": 2}' }, ['Theatre opens', 'Long read']],
    [{ search: 'theatre', filter: 'shu' }, ['A quiet week']],
    [{ search: 'theatre', skip: '1', max: '1' }, ['A quiet week']],
    [{ search: 'theatre', sort: 'title' }, ['A quiet week', 'Long read', 'Theatre opens']],
    [{ search: 'theatre', sort: '_score', dir: '-1' }, ranked],
  ])('%j finds %j', async (query, expected) => {
    expect(await titles(site, query)).toEqual(expected);
  });

  test('results carry a BM25 score and an excerpt, and can be counted and grouped', async () => {
    const [, second] = await find(site, { search: 'theatre' });
    expect(second._excerpt).toBe('The <mark>théâtre</mark> is shut &amp; dark.');
    // Three of five records hold the word. This one has it once in 8 words, and the collection has 144.
    const expected = (Math.log(1 + 2.5 / 3.5) * 2.2) / (1 + 1.2 * (0.25 + (0.75 * 8) / (144 / 5)));
    expect(second._score).toBeCloseTo(expected, 5);
    const query = { search: 'theatre', q: '{"year": 2}', max: '1', totals: 'true' };
    expect(await find(site, query)).toMatchObject({ totals: { total: 2, count: 1 } });
    expect(Object.keys(await find(site, { search: 'theatre', groupby: 'year' }))).toEqual(['1', '2']);
  });

  test.each([
    {
      name: 'a collection without search ignores the parameter',
      path: '/rest/plain?search=one',
      status: 200,
      present: ['Two'],
    },
    {
      name: 'and refuses the hint',
      path: '/rest/plain?h={"$search":"one"}',
      status: 400,
      present: ['no search index'],
    },
    {
      name: 'a long search is refused',
      path: `/rest/news?search=${'a+'.repeat(200)}`,
      status: 400,
      present: ['256'],
    },
    { name: 'also on a page', path: `/search?q=${'a+'.repeat(200)}`, status: 400 },
    { name: 'a private collection stays private', path: '/rest/diary?search=a', status: 401 },
    {
      name: 'a hook searches',
      path: '/cloud/routes/find?q=brevity',
      status: 200,
      present: ['<mark>Brevity'],
      absent: ['Cast'],
    },
    {
      name: "a hook's hint is ignored by a collection without search",
      path: `/cloud/routes/find?in=plain&q=${'a+'.repeat(200)}`,
      status: 200,
      present: ['Two'],
    },
    {
      name: 'a page searches',
      path: '/search?q=theatre&skip=1',
      status: 200,
      present: ['3:[ A quiet week The <mark>théâtre'],
    },
    {
      name: 'several collections are ranked as one',
      path: '/all?q=theatre&skip=2',
      status: 200,
      present: ['4:[news A quiet week', '[news Long read'],
    },
    {
      name: 'each with its name',
      path: '/all?q=theatre',
      status: 200,
      present: ['[shows Theatre <mark>Theatre</mark>]'],
    },
    { name: 'and no words find nothing in them', path: '/all', status: 200, present: ['0:'] },
    {
      name: "in the page's language",
      path: '/fr/all?q=cheval',
      status: 200,
      present: ['1:[shows Le cheval'],
    },
    { name: 'they cannot be sorted', path: '/sorted?q=a', status: 500 },
    {
      name: 'words are stemmed in their language',
      path: '/rest/shows?search=chevaux',
      status: 200,
      present: ['Le cheval'],
      absent: ['mirror'],
    },
    {
      name: 'a read hook hides records',
      path: '/rest/hooked?search=clerk&totals=true',
      status: 200,
      present: ['"total":1'],
      absent: ['spies', 'meagre'],
    },
    { name: 'and fields', path: '/rest/hooked?search=meagre', status: 200, json: [] },
    {
      name: 'even those that the caller left out',
      path: '/rest/hooked?search=meagre&h={"$fields":{"pay":0}}',
      status: 200,
      json: [],
    },
  ])('$name', (scenario) => expectResponse(site, scenario).then(() => undefined));

  test('a delete by query refuses a search, and a bad definition is explained', async () => {
    await site.operator.delete('/rest/news/*?q={"year":2}&search=opens').expect(400);
    const defining = (search: object) => site.change({ 'collections/news.json': { ...news, search } });
    await expect(defining({ titel: 1 })).rejects.toThrow('Did you mean "title"?');
    await expect(defining({ title: 0 })).rejects.toThrow('search.title');
    await defining(news.search);
  });

  test("other members' records affect neither results nor scores, and cannot be deleted from the index", async () => {
    const [{ as: ann }, { as: bob }] = await Promise.all(
      ['ann', 'bob'].map((name) => newMember(site, `${name}@example.com`)),
    );
    const own = (await ann.post('/rest/diary').send({ text: 'A plot' }).expect(201)).body;
    const search = async () => (await ann.get('/rest/diary?search=plot&totals=true').expect(200)).body;
    const before = await search();
    expect(before.totals.total).toBe(1);
    await bob.post('/rest/diary').send({ text: 'My own plot, and a much longer plot' }).expect(201);
    await bob.delete(`/rest/diary/${own._id}`).expect(404);
    expect(await search()).toEqual(before);
  });

  test('a cached page follows writes, and a preview finds its draft', async () => {
    const page = async () => (await site.visitor.get('/search?q=comet').expect(200)).text;
    for (let n = 0; n < 3; n++) expect(await page()).toBe('0:');
    const draft = (await site.operator.post('/rest/news/_drafts').send({ title: 'Comet' })).body;
    const { url } = (await site.operator.post(`/rest/news/_drafts/${draft._id}/preview`)).body;
    const preview = new URL(url, site.url);
    preview.pathname = '/search';
    preview.searchParams.set('q', 'comet');
    expect((await site.visitor.get(preview.pathname + preview.search).redirects(2)).text).toContain(
      '<mark>Comet',
    );
    expect(await page()).toBe('0:');
    await site.operator.post(`/rest/news/_drafts/${draft._id}/publish`).expect(200);
    expect(await page()).toContain('1:[ Comet');
  });
});

import { describe, expect, test } from 'vitest';
import { checkDefinition } from '../../../data/collections/alter/check-definition.ts';
import { documentsOf } from '../../../data/store/documents.ts';
import { siteTable } from '../../../data/store/tables.ts';
import { collectionTypes } from '../../../server/openapi/typescript.ts';
import { useAdminApi, type RouteName } from '../../support/admin.ts';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const titled = { title: { type: 'text' }, slug: { type: 'slug', from: 'title', required: true } };

describe.each(storeKinds)('the settings of a collection, on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': {},
    'collections/news.json': { drafts: true, url: '/news/:slug', fields: titled },
    'collections/menu.json': { sortable: true },
    'collections/home.json': { single: true, drafts: true },
    'collections/ledger.json': { editors: false, drafts: true },
    'collections/prices.json': {
      editors: 'read',
      drafts: true,
      fields: { entry: { type: 'lookup', collection: 'ledger' } },
    },
    'collections/sizes.json': {
      fields: {
        age: { type: 'number', min: 1, max: 9 },
        name: { type: 'text', min: 2 },
        tags: { type: 'text', many: true, max: 1 },
        odd: { type: 'text', min: 'ten', label: { en: 'Odd' }, fields: 3 },
      },
    },
    'data/links.json': [{ url: 'mine' }, { url: 'yours', _position: 'left' }],
    'pages/list.hbs': publicPage(
      `{{#context}}{"news": {"collection": "news", "query": {"title": "Listed"}, "hints": {"$fields": {"title": 1}}},
      "links": {"collection": "links"}, "bare": {"_id": "{{params.id}}"}}{{/context}}
      {{#each news}}{{url this}} {{url this absolute=true}}{{/each}} {{url bare}} {{url "/contact"}} {{#each links}}{{url}}{{/each}}`,
    ),
  });
  const editor = useAdminApi(site, 'editor');
  const developer = useAdminApi(site, 'developer');
  const post = (name: string, body: object) => site.operator.post(`/rest/${name}`).send(body);
  const add = async (name: string, body: object) => (await post(name, body).expect(201)).body;
  const all = async (name: string, field: string) =>
    (await site.operator.get(`/rest/${name}`).expect(200)).body.map((record: any) => record[field]);

  test.each([
    ['Crème brûlée & Straße', 'creme-brulee-strasse'],
    ["  What's on?\n", 'whats-on'],
    ['Новый год', 'новый-год'],
    ['東京 がんばる', '東京-がんばる'],
    ['हिन्दी समाचार', 'हिन्दी-समाचार'],
  ])('the slug of %j is %s', async (title, slug) => {
    expect(await add('news', { title })).toMatchObject({ slug });
  });

  test('a slug is numbered under concurrent writes, and does not follow its title', async () => {
    const made = await Promise.all(Array.from({ length: 12 }, () => add('news', { title: 'Gala' })));
    expect(new Set(made.map(({ slug }) => slug))).toEqual(
      new Set(made.map((_, index) => (index === 0 ? 'gala' : `gala-${index + 1}`))),
    );
    const { _id, slug } = made[0];
    const patch = async (body: object) =>
      (await site.operator.patch(`/rest/news/${_id}`).send(body).expect(200)).body;
    expect(await patch({ title: 'Ball' })).toMatchObject({ slug });
    expect(await patch({ slug: '' })).toMatchObject({ slug: 'ball' });
    expect((await post('news', { slug: 'Ball' }).expect(400)).body.list).toEqual([
      { field: 'slug', message: ['Already exists', 'UNIQUE'] },
    ]);
    expect(await add('news', [{ title: 'Duo' }, { slug: 'duo' }])).toMatchObject([
      { slug: 'duo-2' },
      { slug: 'duo' },
    ]);
    const untitled = await add('news', { title: '🎭' });
    expect(untitled.slug).toBe(untitled._id);
  });

  test('a draft gets its slug when it is published, and stored records when the field is added', async () => {
    const draft = await add('news/_drafts', { title: 'Wor' });
    await site.operator.patch(`/rest/news/_drafts/${draft._id}`).send({ title: 'Working title' }).expect(200);
    await post(`news/_drafts/${draft._id}/publish`, {}).expect(200);
    expect(await all('news', 'slug')).toContain('working-title');

    await add('older', [{ title: 'Same' }, { title: 'Same' }]);
    await site.change({ 'collections/older.json': { fields: titled } });
    expect(await all('older', 'slug')).toEqual(['same', 'same-2']);
  });

  test('url prints addresses, and a field of that name', async () => {
    const { _id } = await add('news', { title: 'Listed' });
    const read = async () => (await site.visitor.get(`/list?id=${_id}`).expect(200)).text.trim();
    expect(await read()).toBe(`/news/listed ${site.url}/news/listed /news/listed /contact mineyours`);
    await site.change({ 'site.json': { domains: ['theatre.example'] } });
    for (const url of ['/news/:slug', '/blog/:slug']) {
      await site.change({ 'collections/news.json': { drafts: true, url, fields: titled } });
      const path = url.replace(':slug', 'listed');
      for (let round = 0; round < 3; round++)
        expect(await read()).toContain(`${path} https://theatre.example${path} ${path}`);
    }
    expect((await site.operator.get(`/rest/news/${_id}`)).body).not.toHaveProperty('_url');
  });

  test('a sortable collection keeps its order through any number of moves', async () => {
    const [a, b, c] = await add('menu', [{ name: 'a' }, { name: 'b' }, { name: 'c' }]);
    const move = (id: string, place: object) =>
      editor.read('POST /record/move', { collection: 'menu', id, ...place });
    await move(c._id, { before: a._id });
    expect((await site.operator.get('/rest/menu?metafields=true')).body).toMatchObject([
      { name: 'c', _version: 0 },
      a,
      b,
    ]);
    // Each of these halves one gap, until the records are numbered again.
    for (let round = 0; round < 24; round++) {
      await move((round % 2 ? a : b)._id, { after: c._id });
      expect(await all('menu', 'name')).toEqual(round % 2 ? ['c', 'a', 'b'] : ['c', 'b', 'a']);
    }
    await add('menu', { name: 'd' });
    const { records } = await editor.read('GET /records', { collection: 'menu' });
    expect(records).toMatchObject([{ name: 'c' }, { name: 'a' }, { name: 'b' }, { name: 'd' }]);
    await editor.api('POST /record/move', { collection: 'menu', id: a._id, after: 'gone' }).expect(404);
  });

  test("a filled collection becomes sortable, unless that would overwrite a site's own _position", async () => {
    await add('steps', [{ name: 'a' }, { name: 'b', _position: 5 }, { name: 'c' }]);
    expect(await all('steps', 'name')).toEqual(['a', 'b', 'c']);
    await site.change({ 'collections/steps.json': { sortable: true } });
    expect([await all('steps', 'name'), await all('steps', '_position')]).toEqual([
      ['b', 'a', 'c'],
      [5, 6, 7],
    ]);
    const { version } = await developer.read('GET /collection', { name: 'links' });
    await developer
      .api('PUT /collection', { name: 'links', version, definition: { sortable: true } })
      .expect(409);
  });

  test('a single collection takes one record, however many arrive at once', async () => {
    const responses = await Promise.all([1, 2, 3, 4].map((n) => post('home', { n })));
    expect(responses.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409]);
    await post('home/_drafts', {}).expect(409);
  });

  test('editors cannot reach a hidden collection, nor change a read-only one', async () => {
    const entry = await add('ledger', { note: 'classified' });
    const price = await add('prices', { entry: entry._id });
    const { id, token } = await developer.read('POST /draft', {
      collection: 'ledger',
      fields: { note: 'classified' },
    });
    await developer.read('POST /draft/publish', { collection: 'ledger', id, token, at: '2999-01-01T00:00' });
    const gone = await developer.read('POST /record', {
      collection: 'ledger',
      fields: { note: 'classified' },
    });
    await developer.read('DELETE /records', { collection: 'ledger', ids: [gone.id] });

    for (const route of [
      'GET /drafts',
      'GET /trash',
      'GET /record-schedules',
      'GET /recent-changes',
      'GET /collections',
    ] as const) {
      expect(JSON.stringify(await developer.read(route, {})), route).toMatch(/"(collection|name)":"ledger"/);
      expect(JSON.stringify(await editor.read(route, {})), route).not.toMatch(/"name":"ledger"|classified/);
    }
    const input = {
      ids: ['x'],
      fields: {},
      changes: {},
      query: {},
      version: 0,
      token: '0.0',
      format: 'json',
      undoKey: 'x',
      action: 'publish',
      after: 'x',
    };
    const reads: RouteName[] = [
      'GET /records',
      'GET /records/count',
      'GET /record',
      'GET /draft',
      'GET /drafts',
      'GET /trash',
      'GET /record/history',
      'GET /record/version',
      'GET /export',
      'POST /records/uses',
    ];
    const writes: RouteName[] = [
      'POST /record',
      'PATCH /record',
      'DELETE /records',
      'DELETE /records/matching',
      'POST /record/move',
      'POST /draft',
      'PATCH /draft',
      'DELETE /draft',
      'POST /record/unpublish',
      'POST /record/restore',
      'DELETE /record-schedule',
      'POST /trash/restore',
      'POST /trash/undo',
      'DELETE /trash',
    ];
    const statusOf = async (route: RouteName, collection: string, id: string) =>
      (await editor.api(route, { ...input, collection, id })).status;
    for (const route of [...reads, ...writes]) {
      expect(await statusOf(route, 'ledger', entry._id), route).toBe(403);
      expect(await statusOf(route, 'prices', price._id), route).toBe(reads.includes(route) ? 200 : 403);
    }
    await editor.upload('/import', { collection: 'prices', filename: 'a.json' }, '[{}]').expect(403);
    expect((await editor.read('GET /records', { collection: 'prices' })).records[0].entry).toEqual([
      { _id: entry._id },
    ]);
    await editor
      .api('GET /records', { collection: 'prices', query: { 'entry.note': 'classified' } })
      .expect(403);
  });

  test('min and max bound a number, a text and a list, and are ignored unless they are numbers', async () => {
    const { body } = await post('sizes', { age: 10, name: '😀', tags: ['a', 'b'], odd: 'x' }).expect(400);
    expect(body.list).toEqual([
      { field: 'age', message: ['Must be at most 9', 'MAX'] },
      { field: 'name', message: ['Must have at least 2 characters', 'MIN'] },
      { field: 'tags', message: ['Must have at most 1 item', 'MAX'] },
    ]);
    await add('sizes', { age: 1, name: '', tags: [] });
    const sizes = (await editor.read('GET /collections')).find(({ name }: any) => name === 'sizes');
    expect(sizes.fields.odd).toEqual({ type: 'text', label: 'Odd' });
  });

  test('a definition that was stored before min had a meaning refuses nothing new', async () => {
    const [{ id }] = await developer.read('GET /sites');
    const entries = documentsOf<{ _id: string; definition: string }>(
      site.parts.store,
      siteTable(id, 'collections'),
    );
    const definition = JSON.stringify({ fields: { age: { type: 'number', min: 18 } } });
    await entries.commit(entries.putting({ _id: 'earlier', definition }));
    expect(await add('earlier', { age: 3 })).toMatchObject({ age: 3 });

    const { warnings } = await site.change({
      'collections/earlier.json': { ...JSON.parse(definition), label: 'Earlier' },
    });
    expect(warnings.join()).toContain('must now obey the "min" and "max" of the field "age"');
    await site.operator.post('/rest/earlier').send({ age: 3 }).expect(400);
  });
});

test.each([
  [{ url: '/news/:slgu', fields: titled }, 'Did you mean "slug"?'],
  [{ url: '/:pin', fields: { pin: { hidden: true } } }, 'the hidden field "pin"'],
  [{ fields: { slug: { type: 'slug', from: 'name' } } }, 'fields.slug: "from" names'],
  [{ fields: { a: { type: 'group', fields: { b: { type: 'nope' } } } } }, 'fields.a.fields.b.type'],
  [
    { fields: { a: { type: 'blocks', blocks: { b: { fields: { c: { type: 'password' } } } } } } },
    'fields.a.blocks.b.fields.c: A password',
  ],
])('the definition %j is refused', (definition, message) => {
  expect(() => checkDefinition(definition)).toThrow(message);
});

test('generated types tell the types of block apart', () => {
  const blocks = { quote: { fields: { by: { type: 'lookup', collection: 'pages' } } }, rule: {} };
  expect(collectionTypes([{ name: 'pages', fields: { sections: { type: 'blocks', blocks } } }])).toContain(
    'sections?: ({ _type: "quote"; by?: PagesRecord[]; } | { _type: "rule"; })[];',
  );
});

import { describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const idOf = (n: number) => String(n).padStart(24, '0');
const context = (entries: object, body: string, frontMatter?: string) =>
  publicPage(`{{#context}}${JSON.stringify(entries, null, 1)}{{/context}}${body}`, frontMatter);
const shows = {
  localized: true,
  drafts: true,
  url: '/shows/:slug',
  access: { public: ['GET'] },
  fields: {
    title: { type: 'text', required: true },
    slug: { type: 'slug', from: 'title' },
    price: { type: 'number', shared: true, default: 0 },
    code: { type: 'text', shared: true, unique: true },
    tags: { type: 'lookup', collection: 'tags', many: true, shared: true },
  },
};
const name = { type: 'text', collate: true };

describe.each(storeKinds)('localized collections on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { locales: ['en', 'fr', 'sv'] },
    'collections/shows.json': shows,
    'collections/tags.json': {
      localized: true,
      drafts: true,
      url: '/tags/:slug',
      fields: {
        name,
        slug: { type: 'slug', from: 'name' },
        colour: { type: 'text', shared: true, required: true },
      },
    },
    'data/tags.json': [
      { _id: idOf(1), name: 'Comedy', colour: 'red' },
      { _id: idOf(2), name: 'Comédie', _locale: 'fr', _group: idOf(1) },
      { _id: idOf(3), name: 'Dance', colour: 'blue' },
    ],
    'collections/picks.json': {
      fields: {
        rows: { type: 'group', many: true, fields: { show: { type: 'lookup', collection: 'shows' } } },
      },
    },
    'collections/people.json': { localized: true, fields: { name } },
    'data/people.json': ['en', 'sv'].flatMap((_locale) =>
      ['Zoe', 'Åsa'].map((text) => ({ name: text, _locale })),
    ),
    'collections/home.json': {
      localized: true,
      single: true,
      fields: { phone: { type: 'text', shared: true } },
    },
    'collections/menu.json': { localized: true, sortable: true },
    'collections/notes.json': {
      localized: true,
      access: { public: ['POST'] },
      fields: { n: { type: 'number', shared: true } },
    },
    'collections/old.json': { drafts: true, fields: { slug: { type: 'slug', from: 'title' }, title: {} } },
    'collections/own.json': { fields: { _locale: { type: 'number' }, n: { type: 'number', shared: true } } },
    'pages/tag.hbs': context(
      {
        tag: { collection: 'tags', query: { slug: '{{pathparams.slug}}' }, as: 'one', required: true },
        bySlug: { collection: 'shows', query: { 'tags.slug': '{{pathparams.slug}}' }, as: 'count' },
      },
      '{{#context}}{ "byId": { "collection": "shows", "query": { "tags": "{{tag._id}}" } } }{{/context}}' +
        '{{bySlug}} {{#each byId}}{{_url}}:{{#each tags}}{{_url}},{{/each}}{{/each}}',
      'name: /tags/:slug',
    ),
    'pages/picks.hbs': context(
      { picks: { collection: 'picks' } },
      '{{#each picks}}{{#each rows}}{{#each show}}{{title}}:{{#each tags}}{{name}},{{/each}}{{/each}}{{/each}}{{/each}}',
    ),
    'pages/people.hbs': context(
      { people: { collection: 'people', hints: { $orderby: { name: 1 } } } },
      '{{#each people}}{{name}} {{/each}}',
    ),
    'hooks/people.js': `Cloud.get('/swedes', async (req, res) =>
      res.json((await Cloud.db.find('people', {}, { locale: 'sv', sort: 'name' }).toArray()).map(({ name }) => name)));`,
  });
  const send = async (
    method: 'post' | 'patch' | 'delete',
    path: string,
    body: object = {},
    status?: number,
  ) => {
    const response = await site.operator[method](`/rest/${path}`).send(body);
    if (status === undefined) expect(response.status, response.text).toBeLessThan(300);
    else expect(response.status, response.text).toBe(status);
    return response.body;
  };
  const post = (path: string, body?: object, status?: number) => send('post', path, body, status);
  const patch = (path: string, body: object, status?: number) => send('patch', path, body, status);
  const get = async (path: string) => (await site.operator.get(`/rest/${path}`).expect(200)).body;
  const page = async (path: string) => (await site.visitor.get(path).expect(200)).text.trim();
  const prices = async ({ _group }: any) =>
    (await get(`shows?q={"_group":"${_group}"}&sort=_locale`)).map(({ price }: any) => price);
  const french = ({ _group }: any, fields = {}) => ({ title: 'Titre', _locale: 'fr', _group, ...fields });
  const importRows = (path: string, rows: object[]) =>
    site.operator.post(`/rest/${path}`).type('application/json').send(JSON.stringify(rows));

  test('a record begins a group in the default language, and a translation joins it', async () => {
    const en = await post('shows', { title: 'Hamlet', price: 12, code: 'H' });
    expect(en).toMatchObject({ _locale: 'en', _group: en._id, slug: 'hamlet' });
    const fr = await post('shows', french(en, { title: 'Hamlet' }));
    expect(fr).toMatchObject({ _locale: 'fr', _group: en._id, slug: 'hamlet', price: 12, code: 'H' });
    expect((await post('shows', { title: 'Hamlet', _locale: 'fr' })).slug).toBe('hamlet-2');
    expect((await get('shows?locale=fr')).map(({ slug }: any) => slug)).toEqual(['hamlet', 'hamlet-2']);
    expect(await get('shows')).toHaveLength(3);

    for (const [body, status, text] of [
      [french(en), 409, 'already has a record in the language \\"fr\\"'],
      [{ title: 'x', _locale: 'de' }, 400, "is not one of the site's languages (en, fr, sv)"],
      [{ title: 'x', _locale: ['fr'] }, 400, "is not one of the site's languages"],
      [french({ _group: 'nothing' }), 400, 'has no group'],
      [{ title: 'x', _locale: 'fr', slug: 'hamlet' }, 400, 'UNIQUE'],
      [{ title: 'x', _locale: 'sv', code: 'H' }, 400, 'UNIQUE'],
    ] as const)
      expect(JSON.stringify(await post('shows', body, status))).toContain(text);
    await patch(`shows/${fr._id}`, { _locale: 'en', slug: 'other' }, 409);
    await patch(`shows/${fr._id}`, { $unset: { _locale: '' } }, 400);
    await post('shows/_drafts', french(en), 409);
    await site.operator.get('/rest/shows?locale=de').expect(400);

    expect((await send('delete', 'shows/*?locale=fr&q={"title":"Hamlet"}')).result).toHaveLength(2);
    expect(await get('shows')).toHaveLength(1);
  });

  test('of many concurrent translations one is stored, and concurrent changes leave shared fields equal', async () => {
    const en = await post('shows', { title: 'Race' });
    const tries = await Promise.all(
      ['', '/_drafts', '', '/_drafts', '', ''].map((path) =>
        site.operator.post(`/rest/shows${path}`).send(french(en)),
      ),
    );
    expect(tries.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409, 409, 409]);

    const original = await post('shows', { title: 'Sum' });
    const fr = await post('shows', french(original));
    await Promise.all([
      ...[original, fr, original, fr].map(({ _id }) => patch(`shows/${_id}`, { $inc: { price: 1 } })),
      post('shows', french(original, { _locale: 'sv' })),
    ]);
    expect(await prices(original)).toEqual([4, 4, 4]);
  });

  test('a shared field of a draft stays there until it is published, and a stale draft undoes nothing', async () => {
    const en = await post('shows', { title: 'Lear', price: 10 });
    const fr = await post('shows', french(en));
    const sv = await post('shows/_drafts', french(en, { _locale: 'sv' }));
    await patch(`shows/_drafts/${fr._id}`, { title: 'Le Roi Lear' });
    await patch(`shows/_drafts/${en._id}`, { price: 20 });
    expect(await prices(en)).toEqual([10, 10]);
    await post(`shows/_drafts/${en._id}/publish`);
    expect((await get(`shows/_drafts/${sv._id}`)).price).toBe(20);
    expect(await get('shows/_drafts?locale=sv')).toHaveLength(1);
    for (const { _id } of [fr, sv]) await post(`shows/_drafts/${_id}/publish`);
    expect(await prices(en)).toEqual([20, 20, 20]);

    await post(`shows/${fr._id}/_unpublish`);
    await send('delete', `shows/${en._id}`);
    await patch(`shows/${sv._id}`, { price: 30 });
    await post(`shows/_drafts/${fr._id}/publish`);
    await post(`shows/_trash/${en._id}/restore`);
    expect(await prices(en)).toEqual([30, 30, 30]);
  });

  test('a translation may be published before its original, and holds its language against the trash', async () => {
    const en = await post('shows/_drafts', { title: 'Early', price: 10 });
    const fr = await post('shows/_drafts', french(en, { price: 10 }));
    await post(`shows/_drafts/${fr._id}/publish`);
    await patch(`shows/${fr._id}`, { price: 15 });
    await post(`shows/_drafts/${en._id}/publish`);
    expect(await prices(en)).toEqual([15, 15]);

    await send('delete', `shows/${fr._id}`);
    await post('shows/_drafts', french(en));
    await post(`shows/_trash/${fr._id}/restore`, {}, 409);
  });

  test('pages, lookups and filters follow the language, and a new translation evicts a cached page', async () => {
    const en = await post('shows', { title: 'Cats', tags: [idOf(1), idOf(3)] });
    await post('picks', { rows: [{ show: en._id }] });
    for (let time = 0; time < 3; time++) expect(await page('/fr/picks')).toBe('Cats:Comédie,Dance,');
    await post('shows', french(en, { title: 'Chats' }));
    expect([await page('/picks'), await page('/fr/picks')]).toEqual([
      'Cats:Comedy,Dance,',
      'Chats:Comédie,Dance,',
    ]);
    const { slug } = await get(`tags/${idOf(2)}`);
    const inFrench = `1 /fr/shows/chats:/fr/tags/${encodeURIComponent(slug)},/tags/dance,`;
    expect(await page(`/fr/tags/${encodeURIComponent(slug)}`)).toBe(inFrench);
    expect(await page('/tags/comedy')).toBe('1 /shows/cats:/tags/comedy,/tags/dance,');
    await site.visitor.get('/fr/tags/comedy').expect(404);
    expect(await get('shows?locale=fr&q={"tags.name":"Comedy"}')).toEqual([]);
    expect(await get('shows?locale=fr&q={"tags.name":"Dance"}')).toHaveLength(1);
    const [tag] = await get(`tags?locale=fr&referencedby=true`);
    expect(tag._referencedby.shows.map(({ title }: any) => title)).toEqual(['Chats']);

    await post(`tags/${idOf(1)}/_unpublish`);
    expect(await page('/picks')).toBe('Cats:Dance,');
    expect(await page(`/fr/tags/${encodeURIComponent(slug)}`)).toBe(inFrench);
  });

  test('text sorts in the language of the request, in pages and in hooks', async () => {
    expect([await page('/people'), await page('/sv/people')]).toEqual(['Åsa Zoe', 'Zoe Åsa']);
    expect((await site.operator.get('/cloud/routes/swedes').expect(200)).body).toEqual(['Zoe', 'Åsa']);
  });

  test('a single collection has one record a language, and a sortable one has one order', async () => {
    const [en, sv] = await post('home', [{ phone: '1' }, { _locale: 'sv' }]);
    expect(sv).toMatchObject({ _group: en._id, phone: '1' });
    expect(await post('home', { _locale: 'fr' })).toMatchObject({ _group: en._id, phone: '1' });
    await post('home', { _locale: 'fr' }, 409);

    const [first, second] = await post('menu', [{ name: 'a' }, { name: 'b' }]);
    await post(
      'menu',
      [second, first].map(({ _group, name: text }) => ({ _group, _locale: 'fr', name: text })),
    );
    expect((await get('menu?locale=fr')).map((item: any) => item.name)).toEqual(['a', 'b']);
  });

  test("a visitor chooses a language, but cannot write into another's group", async () => {
    const theirs = await post('notes', { n: 1 });
    const { body } = await site.visitor
      .post('/rest/notes')
      .send({ n: 2, _locale: 'fr', _group: theirs._group })
      .expect(201);
    expect(body).toMatchObject({ _locale: 'fr', _group: body._id });
    expect((await get(`notes/${theirs._id}`)).n).toBe(1);
  });

  test('an import keeps shared fields equal, and matches a slug in the language of its row', async () => {
    const created = await importRows('shows/_import', [
      { title: 'Import', _locale: 'fr', _group: 'imported' },
      { title: 'Import', _group: 'imported', price: 5 },
    ]);
    expect(created.status, created.text).toBeLessThan(300);
    expect(await prices({ _group: 'imported' })).toEqual([5, 5]);
    const updated = await importRows('shows/_import?upsert=slug', [
      { slug: 'import', _locale: 'fr', title: 'Importé', price: 6 },
    ]);
    expect(updated.status, updated.text).toBeLessThan(300);
    expect(await get('shows?q={"_group":"imported"}&sort=_locale')).toMatchObject([
      { title: 'Import', price: 6 },
      { title: 'Importé', price: 6 },
    ]);
  });

  test('a collection that is not localized keeps its own fields, and ignores ?locale=', async () => {
    const [first] = await post('own', [
      { _locale: 7, _group: 'a', n: 1 },
      { _group: 'a', n: 2 },
    ]);
    expect((await get('own?locale=xx')).map(({ n }: any) => n)).toEqual([1, 2]);
    expect(await get('own?locale=fr')).toHaveLength(2);
    await expect(site.change({ 'collections/own.json': { localized: true } })).rejects.toThrow(
      `The _locale of ${first._id} is not a language code`,
    );
    await site.change({ 'collections/own.json': {} });
  });

  test('a field cannot become shared while translations differ in it', async () => {
    const fields = { ...shows.fields, title: { type: 'text', shared: true } };
    await expect(site.change({ 'collections/shows.json': { ...shows, fields } })).rejects.toThrow(
      '"title" cannot be shared',
    );
    await site.change({ 'collections/shows.json': shows });
  });

  test('all that a collection holds joins the default language, and no later setting relabels it', async () => {
    const [kept, deleted] = await post(
      'old',
      Array.from({ length: 210 }, (_, n) => ({ title: `Old ${n}` })),
    );
    await patch(`old/${kept._id}`, { title: 'Changed' });
    await send('delete', `old/${deleted._id}`);
    const draft = await post('old/_drafts', { title: 'Draft' });
    const before = await get(`old/${kept._id}?metafields=true`);
    const definition = { drafts: true, fields: { slug: { type: 'slug', from: 'title' }, title: {} } };

    await site.change({
      'site.json': { locales: ['fr', 'en', 'sv'] },
      'collections/old.json': { ...definition, localized: true },
    });
    await site.change({ 'site.json': { locales: ['en'] }, 'collections/old.json': definition });
    await site.change({ 'collections/old.json': { ...definition, localized: true } });
    await patch(`old/_drafts/${draft._id}`, { title: 'Still French' });
    await post(`old/_drafts/${draft._id}/publish`);
    await site.change({ 'site.json': { locales: ['en', 'fr'] } });

    const { title, slug, _changed, _version } = before;
    expect(await get(`old/${kept._id}?metafields=true`)).toMatchObject({
      ...{ title, slug, _changed, _version },
      _locale: 'fr',
      _group: kept._id,
    });
    expect((await get(`old/${kept._id}/_history`)).map(({ record }: any) => record._locale)).toEqual([
      'fr',
      'fr',
    ]);
    await post(`old/_trash/${deleted._id}/restore`);
    expect([(await get('old?locale=fr')).length, (await get('old?locale=en')).length]).toEqual([211, 0]);
  });
});

import { afterEach, describe, expect, test, vi } from 'vitest';
import { evaluator, valueOf } from '../../hooks/support.ts';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const context = (queries: object) => `{{#context}}${JSON.stringify(queries, null, 1)}{{/context}}`;
const idOf = (n: number) => `a${String(n).padStart(23, '0')}`;

const files = {
  'site.json': { home: 'index', settings: { sharedCacheSeconds: 60 } },
  'collections/news.json': {
    drafts: true,
    url: '/news/:slug',
    fields: {
      headline: { type: 'text', required: true },
      slug: { type: 'slug', from: 'headline' },
      rank: { type: 'number' },
      isListed: { type: 'bool', default: true },
      author: { type: 'lookup', collection: 'people' },
      memo: { type: 'text', hidden: true },
    },
  },
  'collections/people.json': { drafts: true, fields: { name: { type: 'text' } } },
  'collections/prices.json': { drafts: true },
  'collections/plain.json': {},
  'data/people.json': [{ _id: idOf(9), name: 'Ann' }],
  'data/news.json': ['One', 'Two', 'Three', 'Four'].map((headline, n) => ({
    _id: idOf(n + 1),
    headline,
    slug: headline.toLowerCase(),
    rank: (n + 1) * 10,
    author: idOf(9),
  })),
  'pages/index.hbs': publicPage(
    context({
      news: { collection: 'news', query: { isListed: true }, hints: { $orderby: { rank: 1 } } },
      total: { collection: 'news', query: { isListed: true }, as: 'count' },
    }) + '<p>{{#each news}}{{headline}},{{/each}} of {{total}}</p>',
  ),
  'pages/paged.hbs': publicPage(
    `{{#context}}{"news": {"collection": "news", "hints": {"$orderby": {"rank": -1}, "$max": 2, "$skip": {{parseInt params.skip}} } } }{{/context}}{{#each news}}{{headline}},{{/each}}`,
  ),
  'pages/post.hbs': publicPage(
    context({
      post: { collection: 'news', query: { slug: '{{pathparams.slug}}' }, as: 'one', required: true },
    }) + '<h1>{{post.headline}}</h1> by {{post.author.0.name}} {{{tojson post}}}',
    'name: /news/:slug',
  ),
  'pages/signed.hbs': publicPage(
    context({ total: { collection: 'news', query: { author: { $exists: true, $ne: [] } }, as: 'count' } }) +
      '{{total}}',
  ),
  'pages/tickets.hbs': publicPage(
    context({ prices: { collection: 'prices' } }) + '{{#each prices}}{{amount}}{{/each}}',
  ),
  'pages/links.hbs': publicPage(
    `<a href="/?a=1&amp;b=2#top">In</a><a href=tickets>Near</a><a href="https://example.org/">Out</a>` +
      `<a href="/.//example.org">Odd</a><a href="#top">Up</a><script>'<a href="/x">'</script>` +
      `<form action="/paged"></form><form method="post"></form>{{{tojson params}}}`,
  ),
  'pages/linked.hbs': publicPage(`<a href="/old" data-record="news/${idOf(3)}">Read</a>`),
  'pages/cached.hbs': publicPage('{{codehook "cache"}}Hello'),
  'pages/cache.js': `function onGET(req, res) { res.end({ headers: { 'Cache-Control': 'public, max-age=600' } }); }`,
  'pages/secret.hbs': 'For staff',
  'pages/404.hbs': context({ news: { collection: 'news' } }) + 'Try {{#each news}}{{headline}},{{/each}}',
  ...evaluator,
};

describe.each(storeKinds)('preview links on %s', (kind) => {
  const site = useSite(kind, files);
  afterEach(() => void vi.useRealTimers());

  async function preview(collection: string, id: string | undefined, fields: object) {
    const drafts = `/rest/${collection}/_drafts`;
    const saved = await (id ? site.operator.patch(`${drafts}/${id}`) : site.operator.post(drafts)).send(
      fields,
    );
    const draft = `${drafts}/${saved.body._id}`;
    const { body } = await site.operator.post(`${draft}/preview`).expect(200);
    const { origin, pathname, search } = new URL(body.url);
    expect(origin).toBe(site.url);
    const get = (path = pathname) =>
      site.visitor.get(path + (path.includes('?') ? `&${search.slice(1)}` : search));
    return { draft, pathname, search, get, text: async (path?: string) => (await get(path)).text };
  }

  test('a draft shows on its page and in lists, and never reaches a cache or a visitor', async () => {
    const published = '<p>One,Two,Three,Four, of 4</p>';
    for (let n = 0; n < 3; n++) await site.visitor.get('/').expect(published);
    await preview('news', idOf(2), { headline: 'Another draft' });
    const { get, text, pathname } = await preview('news', idOf(1), {
      headline: 'Uno',
      rank: 35,
      memo: 'Hush',
    });

    expect(pathname).toBe('/news/one');
    const page = await get().expect(200);
    expect(page.text).toContain('<h1>Uno</h1> by Ann');
    expect(page.text).not.toMatch(/Hush|pagehook:|data-pagehook/);
    expect(page.headers).toMatchObject({
      'cache-control': 'private, no-store',
      'x-robots-tag': expect.stringContaining('noindex'),
      'referrer-policy': 'same-origin',
    });
    for (let n = 0; n < 3; n++) {
      expect(await text('/')).toBe('<p>Two,Three,Uno,Four, of 4</p>');
      expect(await text('/nowhere')).toContain('Try Uno,');
    }
    await get('/cached').expect(200, 'Hello').expect('Cache-Control', 'private, no-store');

    await site.visitor.get('/').expect(published);
    await site.visitor.get('/nowhere').expect(404, /Try One,/);
    await site.visitor.get('/news/one').expect(200, /<h1>One/);
  });

  test('a draft leaves a query that it no longer matches', async () => {
    const { text } = await preview('news', idOf(3), { isListed: false });
    expect(await text('/')).toBe('<p>One,Two,Four, of 3</p>');
  });

  test('a new draft takes its place at every rank and offset', async () => {
    const { draft, text } = await preview('news', undefined, { headline: 'New' });
    for (let place = 0; place <= 4; place++) {
      await site.operator.patch(draft).send({ rank: 45 - place * 10 });
      const all = ['Four,', 'Three,', 'Two,', 'One,'].toSpliced(place, 0, 'New,');
      for (let skip = 0; skip <= 5; skip++)
        expect(await text(`/paged?skip=${skip}`)).toBe(all.slice(skip, skip + 2).join(''));
    }
    expect(await text('/')).toBe('<p>New,One,Two,Three,Four, of 5</p>');
  });

  test('a draft with no slug, a slug that is taken, or nothing at all has a page of its own', async () => {
    const twin = await preview('news', undefined, { headline: 'Four!' });
    expect(twin.pathname).toBe('/news/four-2');
    expect(await twin.text()).toContain('<h1>Four!</h1>');

    const empty = await preview('news', undefined, {});
    await empty.get().expect(200, /<h1><\/h1>/);
    await site.visitor.get(empty.pathname).expect(404);
    await site.operator.patch(empty.draft).send({ headline: 'Named at last' });
    await empty.get().expect(302).expect('Location', `/news/named-at-last${empty.search}`);
  });

  test('a record without an address is previewed on a page that shows it, also through a lookup', async () => {
    const price = await preview('prices', undefined, { amount: 12 });
    expect([price.pathname, await price.text()]).toEqual(['/tickets', '12']);

    await site.operator.post(`/rest/people/${idOf(9)}/_unpublish`).expect(200);
    const person = await preview('people', idOf(9), { name: 'Annie' });
    expect(await person.text()).toContain('by Annie');
    expect(await person.text('/signed')).toBe('4');
    await site.visitor.get('/signed').expect('0');
    await site.operator.post(`${person.draft}/publish`).expect(200);
  });

  test('links and GET forms stay in the preview, and no other site is given the token', async () => {
    const { text, search } = await preview('news', idOf(4), {});
    const [name, token] = search.slice(1).split('=');
    expect(await text('/links?q=1')).toBe(
      `<a href="/?a=1&amp;b=2&amp;${name}=${token}#top">In</a><a href="/tickets${search}">Near</a><a href="https://example.org/">Out</a>` +
        `<a href="/.//example.org">Odd</a><a href="#top">Up</a><script>'<a href="/x">'</script>` +
        `<form action="/paged"><input type="hidden" name="${name}" value="${token}"></form><form method="post"></form>{"q":"1"}`,
    );
  });

  test('a link to the record, as rich text holds one, follows the slug of its draft', async () => {
    const { text, search } = await preview('news', idOf(3), { slug: 'drei' });
    expect(await text('/linked')).toBe(`<a href="/news/drei${search.replace('=', '&#x3D;')}">Read</a>`);
  });

  test('a link opens no private page and no REST route, and only full access makes one', async () => {
    const { get, draft } = await preview('news', idOf(4), {});
    await get('/secret').expect(404);
    for (const path of ['/views/secret', '/rest/news', draft]) await get(path).expect(401);
    await site.visitor.post(`${draft}/preview`).expect(401);
    await site.operator.post('/rest/news/_drafts/nothing/preview').expect(404);
    await site.operator.post(`/rest/plain/_drafts/${idOf(1)}/preview`).expect(400);
  });

  test.each(['publish', 'discard'])('after a %s, a link shows no later draft', async (end) => {
    const { get, draft } = await preview('news', idOf(4), { rank: 41 });
    await (end === 'publish' ? site.operator.post(`${draft}/publish`) : site.operator.delete(draft)).expect(
      200,
    );
    await site.operator.patch(draft).send({ headline: 'Later' }).expect(200);
    await get().expect(302).expect('Location', '/news/four');
  });

  test('a link that is altered or has expired is refused', async () => {
    const { get, search } = await preview('news', idOf(4), {});
    await site.visitor.get(`/news/four${search.slice(0, -1)}`).expect(404, /expired/);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 7 * 86_400_000 + 1000 });
    await get().expect(404, /expired/);
  });

  test('a hook makes a link', async () => {
    const { url } = await valueOf(
      site,
      `const { _id } = await Cloud.drafts.create('news', { headline: 'By hook' });
       return Cloud.drafts.preview('news', _id);`,
    );
    await site.visitor.get(url).expect(200, /<h1>By hook/);
  });
});

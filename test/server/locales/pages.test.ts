import { beforeAll, describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const HELLO = '1'.repeat(24);
const ONLY = '3'.repeat(24);
const says = (name: string) => publicPage(`${name} {{request.locale}}`);
const SWITCHER =
  '{{#each request.locales}}{{code}}={{url}}{{#if current}}*{{/if}}{{#unless translated}}?{{/unless}} {{/each}}';

/** A template, and what it gives without a prefix and, if that differs, below /fr. */
const templates: [source: string, english: string, french?: string][] = [
  ['{{t "nav.home"}}', 'Home', 'Accueil'],
  ['{{t "nav.about"}}', 'About', 'À propos'],
  ['{{t "onlyEnglish"}} {{t "empty"}}', 'English Full'],
  ['{{t "no.such.key"}} {{t "constructor"}} [{{t nothing}}]', 'no.such.key constructor []'],
  [
    '{{t "items" count=0}}, {{t "items" count=1}}, {{t "items" count="2"}}',
    'None, 1 item, 2 items',
    '0 article, 1 article, 2 articles',
  ],
  ['{{t "items" count=2 locale="pl"}}, {{t "items" count=5 locale="pl"}}', '2 rzeczy, 5 rzeczy!'],
  ['{{t "seats" count=0}}', '0 seats'],
  ['{{t "hello" name="<b>{name}$&"}}', 'Hello &lt;b&gt;{name}$&amp;', 'Salut &lt;b&gt;{name}$&amp;'],
  ['{{t "hello"}}', 'Hello {name}', 'Salut {{ name }}'],
  ['<a href="{{t "link"}}">', '<a href="/a">', expect.not.stringContaining('javascript')],
  ['{{{t "html" name="<i>"}}}', '<b>&lt;i&gt;</b>', '<img src="x" />'],
  ['<p title="{{{t "quote"}}}">', '<p title="a">', expect.not.stringContaining('" onclick')],
  [
    '{{#context}}{"t": "mine", "list": [{"t": 1}]}{{/context}}{{t}} {{#each list as |t|}}{{t.t}}{{/each}}',
    'mine 1',
  ],
  ['{{moment "2030-04-30" format="LL"}}', '30 April 2030', '30 avril 2030'],
  ['{{url "/"}} {{url "about?a=1#b"}}', '/ /about?a&#x3D;1#b', '/fr/ /fr/about?a&#x3D;1#b'],
  [
    '{{url "/about" locale="pt-br"}} {{url "/fr/about" locale="en"}} {{url "/pl/about"}}',
    '/pt-BR/about /about /pl/about',
  ],
  [
    '{{url "/site.css"}} {{url "/guide/"}} {{url "/rest/news"}} {{url "/media/1"}} {{url "//a.example/b"}}',
    '/site.css /guide/ /rest/news /media/1 //a.example/b',
  ],
  [
    '{{#context}}{"tags": {"collection": "tags"}}{{/context}}{{url tags}} {{url tags locale="pl"}}',
    '/tags/jazz /pl/tags/jazz',
    '/fr/tags/jazz /pl/tags/jazz',
  ],
  [
    '{{#context}}{"news": {"collection": "news", "hints": {"$orderby": {"slug": 1}}}}{{/context}}{{url news}} {{url news locale="en"}} {{url news locale="fr"}} {{url news locale="pl"}} [{{url news locale="pl" fallback=false}}]',
    '/news/hello /news/hello /fr/news/bonjour /news/hello []',
    '/fr/news/bonjour /news/hello /fr/news/bonjour /news/hello []',
  ],
  [
    `<a href="/x" data-record="news/${HELLO}"></a><a href="/x" data-record="news/${ONLY}"></a>`,
    '<a href="/news/hello"></a><a href="/news/only"></a>',
    '<a href="/fr/news/bonjour"></a><a href="/news/only"></a>',
  ],
  [
    '{{#each request.locales}}{{name}} {{dir}},{{/each}}',
    'English ltr,Français ltr,Português (Brasil) ltr,Polski ltr,العربية rtl,',
  ],
];

describe.each(storeKinds)('a site in several languages, on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { locale: 'en-GB', locales: ['en', 'fr', 'pt-BR', 'pl', 'ar'] },
    'locales/en.json': {
      nav: { home: 'Home', about: 'About' },
      onlyEnglish: 'English',
      empty: 'Full',
      items: { zero: 'None', one: '{count} item', other: '{count} items' },
      seats: { one: '{count} seat', other: '{count} seats' },
      hello: 'Hello {name}',
      link: '/a',
      html: '<b>{name}</b>',
      quote: 'a',
    },
    'locales/fr.json': {
      'nav.home': 'Accueil',
      nav: { about: 'À propos' },
      empty: '',
      items: { one: '{count} article', other: '{count} articles' },
      hello: 'Salut {{ name }}',
      link: 'javascript:alert(1)',
      html: '<script>alert(1)</script><img src="x" onerror="alert(1)">',
      quote: '<b>" onclick="alert(1)</b>',
    },
    'locales/pt.json': { nav: { home: 'Início' } },
    'locales/pl.json': { 'items.few': '{count} rzeczy', 'items.many': '{count} rzeczy!' },
    'collections/tags.json': { url: '/tags/:slug', fields: { slug: { type: 'text' } } },
    'data/tags.json': [{ slug: 'jazz' }],
    'collections/news.json': {
      url: '/news/:slug',
      localized: true,
      drafts: true,
      fields: { slug: { type: 'slug' } },
    },
    'data/news.json': [
      { _id: HELLO, slug: 'hello' },
      { _id: ONLY, slug: 'only' },
    ],
    'pages/index.hbs': publicPage('home {{request.locale}} {{t "nav.home"}}'),
    'pages/about.hbs': says('about'),
    'pages/404.hbs': says('missing'),
    'pages/pl/404.hbs': says('own missing'),
    'pages/own.hbs': says('shared'),
    'pages/fr/own.hbs': says('own'),
    // So many tags send a render to a thread.
    'pages/long.hbs': publicPage(`${'{{nothing}}'.repeat(1000)}{{t "nav.home"}} {{request.locales.[1].url}}`),
    'pages/file.hbs': says('shared'),
    'pages/hooked.hbs': says('shared'),
    'pages/switch.hbs': publicPage(SWITCHER),
    'pages/fr/seul.hbs': publicPage(SWITCHER),
    'pages/article.hbs': publicPage(
      `{{#context}}{"found": {"collection": "news", "query": {"slug": "{{pathparams.slug}}"}, "required": true}}{{/context}}${SWITCHER}`,
      'name: /news/:slug',
    ),
    'pages/any.hbs': publicPage('any {{pathparams.a}} {{request.locale}}', 'name: /:a/any'),
    'pages/account.hbs': publicPage('{{#codehook code="guard"}}{{/codehook}}'),
    'pages/guard.js': 'function onGET(req, res) { res.end({ redirect: "/about?next=1" }); }',
    ...Object.fromEntries(templates.map(([source], index) => [`pages/row${index}.hbs`, publicPage(source)])),
    'public/site.css': 'css',
    'public/guide/index.html': 'guide',
    'public/fr/file': 'file',
    'hooks/index.js': `import { app } from 'codehooks-js';
      app.auth('/*', (req, res, next) => next());
      app.get('/fr/hooked', (req, res) => res.send('hook'));
      export default app.init();`,
  });
  beforeAll(() =>
    site.operator.post('/rest/news').send({ slug: 'bonjour', _locale: 'fr', _group: HELLO }).expect(201),
  );

  test.each([
    ['/', 200, 'home en Home'],
    ['/fr', 200, 'home fr Accueil'],
    ['/fr/', 200, 'home fr Accueil'],
    ['/pt-BR/', 200, 'home pt-BR Início'],
    ['/about', 200, 'about en'],
    ['/fr/about?locale=pl', 200, 'about fr'],
    ['/fr/views/about', 200, 'about fr'],
    ['/fr/long', 200, 'Accueil /fr/long'],
    ['/fr/own', 200, 'own fr'],
    ['/pl/own', 200, 'shared pl'],
    ['/french/any', 200, 'any french en'],
    ['/fr/x/any', 200, 'any x fr'],
    ['/french', 404, 'missing en'],
    ['/de/about', 404, 'missing en'],
    ['/fr/nothing', 404, 'missing fr'],
    ['/pl/nothing', 404, 'own missing pl'],
    ['/fr/any', 404, 'missing fr'],
    ['/fr/fr/own', 404, 'missing fr'],
    ['/fr/site.css', 404, 'missing fr'],
    ['/en/site.css', 404, 'missing en'],
    ['/fr/rest/any', 404, 'missing fr'],
    ['/switch', 200, 'en=/switch* fr=/fr/switch pt-BR=/pt-BR/switch pl=/pl/switch ar=/ar/switch '],
    ['/fr/seul', 200, 'en=/? fr=/fr/seul* pt-BR=/pt-BR/? pl=/pl/? ar=/ar/? '],
    ['/fr/news/bonjour', 200, 'en=/news/hello fr=/fr/news/bonjour* pt-BR=/pt-BR/? pl=/pl/? ar=/ar/? '],
    ['/news/only', 200, 'en=/news/only* fr=/fr/? pt-BR=/pt-BR/? pl=/pl/? ar=/ar/? '],
  ])('%s answers %i, from the cache too', async (path, status, text) => {
    const language = /^\/(fr|pt-BR|pl)(\/|$)/.exec(path)?.[1] ?? 'en';
    const get = () => site.visitor.get(path).set({ 'accept-language': 'pl', referer: `${site.url}/ar/` });
    await get().expect(status, text).expect('content-language', language);
    expect(await get()).toMatchObject({
      status,
      text,
      headers: { 'content-language': language, 'cache-status': expect.stringContaining('hit') },
    });
  });

  test("the site's own file and route win over a shared page", async () => {
    expect((await site.visitor.get('/fr/file').buffer()).body.toString()).toBe('file');
    await site.visitor.get('/fr/hooked').expect(200, 'hook');
    await site.visitor.get('/pl/hooked').expect(200, 'shared pl');
  });

  test.each([
    ['/en', 301, '/'],
    ['/en/about?a=1', 301, '/about?a=1'],
    ['/pt-br/about', 301, '/pt-BR/about'],
    ['/en//about', 301, '/about'],
    ['/account', 302, '/about?next=1'],
    ['/fr/account', 302, '/fr/about?next=1'],
  ])('%s redirects', async (path, status, location) => {
    expect(await site.visitor.get(path)).toMatchObject({ status, headers: { location } });
  });

  test.each(
    templates.map(([source, english, french = english], index) => [source, english, french, index] as const),
  )('%s', async (_source, english, french, index) => {
    expect((await site.visitor.get(`/row${index}`)).text).toEqual(english);
    expect((await site.visitor.get(`/fr/row${index}`)).text).toEqual(french);
  });

  test("a draft's preview is in its language", async () => {
    const draft = { slug: 'seule', _locale: 'fr', _group: ONLY };
    const { _id } = (await site.operator.post('/rest/news/_drafts').send(draft).expect(201)).body;
    const { pathname, search } = new URL(
      (await site.operator.post(`/rest/news/_drafts/${_id}/preview`)).body.url,
      site.url,
    );
    expect(pathname).toBe('/fr/news/seule');
    await site.visitor
      .get(pathname + search)
      .expect(200, /fr=\/fr\/news\/seule\*/)
      .expect('content-language', 'fr');
    await site.visitor.get('/news/only').expect(/fr=\/fr\/\?/);

    await site.operator.post(`/rest/news/_drafts/${_id}/publish`);
    await site.visitor.get('/news/only').expect(/fr=\/fr\/news\/seule /);
  });

  test('a changed string, and a changed list of languages, evict cached pages', async () => {
    await site.visitor.get('/fr/').expect('home fr Accueil');
    await site.change({ 'locales/fr.json': { nav: { home: 'Maison' } } });
    expect((await site.visitor.get('/fr/')).text).toBe('home fr Maison');

    await site.visitor.get('/nothing').expect('missing en');
    await site.change({ 'site.json': { locales: ['fr', 'en'] } });
    await site.visitor.get('/').expect('home fr Maison');
    await site.visitor.get('/en/').expect('home en Home');
    await site.visitor.get('/nothing').expect('missing fr');
    await site.visitor.get('/pl/own').expect(404, 'missing fr');
  });

  test.each([
    [[], 'List at least one language'],
    [['en', 'French'], 'Not a language code'],
    [['pt-BR', 'pt-br'], 'listed twice'],
  ])('the languages %j are refused', (locales, message) =>
    expect(site.change({ 'site.json': { locales } })).rejects.toThrow(message),
  );
});

describe('a site that lists no languages', () => {
  const site = useSite('sqlite', {
    'site.json': { locale: 'nl_BE' },
    'pages/index.hbs': publicPage(
      '{{#each request}}{{@key}} {{/each}}{{request.locale}} {{url "/a" locale="fr"}} {{t "hi"}}',
    ),
    'locales/nl.json': { hi: 'Dag' },
    'locales/fr.json': ['of another tool'],
    'locales/de.json': 'not JSON',
    'locales/fr/messages.po': 'msgid ""',
  });

  test('has no prefixes and no header, and keeps a folder of its own', async () => {
    const { text, headers } = await site.visitor.get('/');
    expect(text).toBe('path query nl-BE /a Dag');
    expect(headers).not.toHaveProperty('content-language');
    for (const path of ['/nl-BE', '/fr/', '/en']) await site.visitor.get(path).expect(404);
  });
});

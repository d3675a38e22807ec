import { describe, expect, test } from 'vitest';
import { publicPage, useSite, type TestSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const fields = { title: { type: 'text' }, slug: { type: 'text' }, seo: { type: 'seo' } };
const LOGIN = '{{#auth}}{"user": "a", "password": "b"}{{/auth}}';
const query = (collection: string, more = '') =>
  `{{#context}}{"post": {"collection": "${collection}", "query": {"slug": "{{pathparams.slug}}"${more}}, "as": "one", "required": true}}{{/context}}`;
const section = (name: string, source: string, more = '') => ({
  [`collections/${name}.json`]: { url: `/${name}/:slug`, drafts: true, fields },
  [`pages/${name}-item.hbs`]: publicPage(query(name, more) + source, `name: /${name}/:slug`),
});

async function pathsAt(site: TestSite, path = '/sitemap.xml') {
  const { text } = await site.visitor
    .get(path)
    .buffer()
    .expect(200)
    .expect('Content-Type', /^application\/xml/);
  return [...text.matchAll(/<loc>(.*?)<\/loc>/g)].map(([, url]) => url.replace(site.url, ''));
}

const creator = (site: TestSite) => async (name: string, body: object) =>
  (await site.operator.post(`/rest/${name}`).send(body).expect(201)).body;

describe.each(storeKinds)('the sitemap, on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': {},
    ...section('news', '{{seo post}}'),
    ...section('events', '', ', "status": "public"'),
    ...section('locked', LOGIN),
    ...section('partly', `{{#if post.isPaid}}${LOGIN}{{/if}}`),
    ...section('guarded', '{{#codehook code="guard.js"}}{{/codehook}}'),
    ...section('club', '{{seo post}}{{#if member}}{{post.title}}{{else}}Sign in{{/if}}'),
    ...section('teased', '{{post.title}}{{#if member}}More{{/if}}'),
    'collections/staff.json': { url: '/staff/:slug', fields },
    'pages/staff.hbs': '---\nname: /staff/:slug\n---\nPrivate',
    'collections/pages.json': { url: '/:slug', fields },
    'pages/page.hbs': publicPage('Any page', 'name: /:slug'),
    'pages/guard.js': 'function onGET(req, res) { res.end({ redirect: "/login" }); }',
    'pages/index.hbs': publicPage('{{#inherit "base"}}{{/inherit}}'),
    'pages/base.hbs': publicPage('{{include "menu"}}'),
    'pages/menu.hbs': publicPage('Menu'),
    'pages/help/faq/index.hbs': publicPage('Docs'),
    'pages/à & b.hbs': publicPage('Odd'),
    'pages/blocks/quote.hbs': publicPage('Quote'),
    'pages/404.hbs': publicPage('Not found'),
    'pages/feed.xml.hbs': publicPage('<feed/>'),
    'pages/lounge.hbs': publicPage('<h1>Lounge</h1>{{#if member}}Welcome{{else}}Please sign in{{/if}}'),
    'pages/visit.hbs': publicPage('<p>Find us</p>{{#if member}}Welcome back{{/if}}'),
    'collections/minutes.json': { url: '/minutes/:slug', access: { member: ['GET'] }, fields },
    'pages/private.hbs': 'Private',
    'pages/login.hbs': publicPage(LOGIN),
    'pages/account.hbs': publicPage('{{#codehook code="guard.js"}}{{/codehook}}'),
    'pages/thanks.hbs': publicPage('{{seo title="Thanks" noindex=true}}'),
  });
  const create = creator(site);

  test('lists what a visitor can see, each address once', async () => {
    for (const name of ['news', 'locked', 'partly', 'guarded', 'club', 'teased', 'staff', 'minutes'])
      await create(name, { title: 'First', slug: 'a' });
    await create('news', [
      { slug: 'a' },
      { slug: "<é&\u0001'>" },
      { slug: 'x'.repeat(3000) },
      { title: 'No slug' },
    ]);
    await create('news', { slug: 'hidden', seo: { noindex: true } });
    await create('news/_drafts', { slug: 'draft' });
    await create('events', [{ slug: 'closed' }, { slug: 'open', status: 'public' }]);
    await create('pages', [{ slug: 'thanks' }, { slug: 'about' }]);

    expect((await pathsAt(site)).sort()).toEqual([
      '/',
      '/%C3%A0%20%26%20b',
      '/about',
      '/events/open',
      '/help/faq/',
      '/news/%3C%C3%A9%26%01&apos;%3E',
      '/news/a',
      '/teased/a',
      '/visit',
    ]);
  });

  test('is validated by its ETag, and follows every write', async () => {
    const { etag } = (await site.visitor.get('/sitemap.xml')).headers;
    await site.visitor.get('/sitemap.xml').set('If-None-Match', etag).expect(304);
    const { _id, _changed } = await create('news', { slug: 'new' });
    const { text } = await site.visitor.get('/sitemap.xml').set('If-None-Match', etag).buffer().expect(200);
    expect(text).toContain(`/news/new</loc><lastmod>${_changed}</lastmod>`);
    await site.operator.post(`/rest/news/${_id}/_unpublish`).expect(200);
    expect(await pathsAt(site)).not.toContain('/news/new');
  });

  test("one request's Host does not reach another", async () => {
    const { text } = await site.visitor.get('/sitemap.xml').set('Host', 'other.test').buffer();
    expect(text).toContain('<loc>http://other.test/</loc>');
    expect(await pathsAt(site)).toContain('/');
  });

  test("a site's own route, file and page each win", async () => {
    await site.change({
      'hooks/index.js': `import { app } from 'codehooks-js';
        app.auth('/sitemap.xml', (req, res, next) => next());
        app.get('/sitemap.xml', (req, res) => res.send('route'));
        export default app.init();`,
      'pages/page.hbs': publicPage(query('pages'), 'name: /:slug'),
    });
    expect((await site.visitor.get('/sitemap.xml').buffer()).text).toBe('route');
    await site.change({ 'public/sitemap.xml': '<file/>' });
    expect((await site.visitor.get('/sitemap.xml').buffer()).text).toBe('<file/>');
    await site.change({ 'pages/sitemap.xml.hbs': publicPage('<page/>') });
    expect((await site.visitor.get('/sitemap.xml').buffer()).text).toBe('<page/>');
  });
});

describe.each(storeKinds)('a sitemap in two languages, on %s', (kind) => {
  const config = { locales: ['en', 'fr'], domains: ['example.com'] };
  const site = useSite(kind, { 'site.json': config, 'pages/index.hbs': publicPage('Home') });
  const create = creator(site);

  test('does not exist until a collection has a url', async () => {
    expect((await site.visitor.get('/sitemap.xml')).status).toBe(404);
  });

  test('links translations to each other', async () => {
    await site.change({
      'collections/shows.json': { url: '/shows/:slug', localized: true, fields },
      'collections/seats.json': { url: '/seats/:slug', fields },
    });
    const { _id: _group } = await create('shows', { slug: 'winter' });
    await create('shows', [{ slug: 'hiver', _locale: 'fr', _group }, { slug: 'alone' }]);
    const { text } = await site.visitor.get('/sitemap.xml').buffer();
    const linksOf = (path: string) =>
      [
        ...text
          .split('\n')
          .find((line) => line.includes(`.com${path}</loc>`))!
          .matchAll(/hreflang="(.*?)" href="https:\/\/example.com(.*?)"/g),
      ].map(([, language, href]) => `${language} ${href}`);
    const winter = ['en /shows/winter', 'fr /fr/shows/hiver', 'x-default /shows/winter'];
    expect(linksOf('/shows/winter')).toEqual(winter);
    expect(linksOf('/fr/shows/hiver')).toEqual(winter);
    expect(linksOf('/shows/alone')).toEqual([]);
    expect(linksOf('/fr/')).toEqual(['en /', 'fr /fr/', 'x-default /']);
  });

  test('is split into parts that hold every URL once', async () => {
    await site.change({
      'site.json': { locales: config.locales, settings: { limits: { sitemapUrls: 1200 } } },
    });
    await create(
      'seats',
      Array.from({ length: 700 }, (_, index) => ({ slug: `s${index}` })),
    );
    const parts = await pathsAt(site);
    expect(parts.map((path) => path.split('=')[1]).sort()).toEqual([
      'pages',
      'seats.1',
      'seats.2',
      'shows.1',
    ]);
    const listed = await Promise.all(parts.map((path) => pathsAt(site, path)));
    expect(listed.map(({ length }) => length).sort((a, b) => a - b)).toEqual([2, 3, 200, 1200]);
    expect(new Set(listed.flat()).size).toBe(1405);
    await site.visitor.get('/sitemap.xml?part=seats.3').expect(404);
  });
});

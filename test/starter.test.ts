import { describe, expect, test } from 'vitest';
import { migrateOldBlog } from './starter/old-blog.ts';
import { expectResponse, useSite, type Scenario } from './support/server.ts';
import { storeKinds } from './support/stores.ts';

const basic = (pair: string) => ({ authorization: `Basic ${btoa(pair)}` });

describe.each(storeKinds)('the starter site on %s', (kind) => {
  const site = useSite(kind, {}, { sites: [] });

  test.each<Scenario>([
    {
      name: 'home',
      path: '/',
      status: 200,
      present: ['Latest notes', 'Where the messages go'],
      absent: ['A door with'],
    },
    {
      name: 'the blog',
      path: '/blog',
      status: 200,
      present: ['8 posts', 'rel="next"'],
      absent: ['rel="prev"', 'Not every page'],
    },
    {
      name: 'its second page',
      path: '/blog?skip=6',
      status: 200,
      present: ['Not every page', 'rel="prev"'],
      absent: ['rel="next"'],
    },
    {
      name: 'a search',
      path: '/blog?q=ROBOTS',
      status: 200,
      present: ['1 post', 'Where the messages go'],
      absent: ['A door with'],
    },
    {
      name: 'an awkward search',
      path: '/blog?q=(%22%3Cb%3E%5Czzz',
      status: 200,
      present: ['No post fits'],
      absent: ['<b>'],
    },
    {
      name: 'a post',
      path: '/blog/make-it-yours',
      status: 200,
      present: ['<h2>What to change first</h2>', '<title>Make it yours | Fieldnotes</title>', 'srcset='],
    },
    {
      name: 'a page',
      path: '/about-this-site',
      status: 200,
      present: ['aria-current="page">About'],
      absent: ['noindex'],
    },
    {
      name: 'an author',
      path: '/authors/mira-okafor',
      status: 200,
      present: ['3 posts'],
      absent: ['A door with'],
    },
    { name: 'a tag', path: '/tags/data', status: 200, present: ['2 posts'], absent: ['A door with'] },
    {
      name: 'a search of posts and pages',
      path: '/search?q=menus',
      status: 200,
      present: ['2 results', '<mark>menu</mark>', '<h3><a href="/about-this-site">', 'noindex'],
    },
    { name: 'the year', path: '/contact', status: 200, present: [`© ${new Date().getUTCFullYear()}`] },
    {
      name: 'the sitemap',
      path: '/sitemap.xml',
      status: 200,
      present: ['/about-this-site<', '/blog/forms<', '/authors/jonas-lind<', '/tags/hooks<'],
      absent: ['/thanks', '/backstage', '/search'],
    },
    { name: 'a written redirect', path: '/feed', status: 301 },
    {
      name: 'a message with a mistake',
      method: 'post',
      path: '/cloud/routes/forms/contact',
      headers: { accept: 'text/html' },
      body: { email: 'me', message: 'Kept' },
      status: 400,
      present: ['Must be an email address', '>Kept</textarea>'],
    },
    { name: 'an unknown post', path: '/blog/nothing', status: 404, present: ['Off the map'] },
    { name: 'the layout, which is private', path: '/layout', status: 404, present: ['Off the map'] },
    { name: 'the codehook', path: '/numbers', status: 200, present: ['<dt>Posts</dt><dd>8</dd>'] },
    { name: "the codehook's source", path: '/numbers.js', status: 404, absent: ['onGET'] },
    {
      name: 'backstage, closed',
      path: '/backstage',
      headers: basic('guest:wrong'),
      status: 401,
      absent: ['drafts'],
    },
    {
      name: 'backstage, open',
      path: '/backstage',
      headers: basic('guest:lantern'),
      status: 200,
      present: ['drafts'],
    },
    { name: 'the route', path: '/cloud/routes/surprise', status: 302, absent: ['undefined'] },
  ])('serves $name', (scenario) => expectResponse(site, scenario));

  test('every link leads somewhere, and none leaves the site', async () => {
    const paths = new Set(['/']);
    for (const path of paths) {
      const { status, type, text } = await site.visitor.get(path).set(basic('guest:lantern')).redirects(1);
      expect(status, path).toBe(200);
      if (type !== 'text/html') continue;
      for (const [, link] of text.matchAll(/(?:href|src)="([^"#][^"]*)"/g)) {
        const url = new URL(link.replaceAll('&#x3D;', '=').replaceAll('&amp;', '&'), site.url + path);
        expect(url.origin).toBe(site.url);
        paths.add(url.pathname + url.search);
      }
    }
    expect([...paths]).toEqual(
      expect.arrayContaining([expect.stringMatching(/^\/site\.\w+\.css$/), '/blog/publishing', '/feed.xml']),
    );
  });

  test.each([
    ...[
      '/?',
      '/about-this-site?',
      '/blog?',
      '/blog?skip=6&',
      '/blog/forms?',
      '/authors/jonas-lind?',
      '/tags?',
      '/tags/pages?',
    ],
    ...['/search?q=the&', '/contact?', '/thanks?', '/feed.xml?', '/posts.json?', '/robots.txt?', '/nothing?'],
  ])('%s is served from the cache, whatever tracking parameter it has', async (path) => {
    const first = await site.visitor.get(`${path}fbclid=1`).set('host', 'localhost');
    const second = await site.visitor.get(`${path}utm_source=mail`).set('host', 'localhost');
    expect([second.headers['cache-status'], second.text]).toEqual([
      expect.stringContaining('; hit'),
      first.text,
    ]);
  });

  test('the menu follows a page that is renamed, unpublished or deleted', async () => {
    const { body: page } = await site.operator.post('/rest/pages').send({ title: 'Prices' }).expect(201);
    await site.operator.post('/rest/menu').send({ label: 'Our prices', page: page._id }).expect(201);
    await site.operator.patch(`/rest/pages/${page._id}`).send({ slug: 'fees' }).expect(200);
    await site.visitor.get('/').expect(/<a href="\/fees">Our prices/);
    await site.visitor.get('/prices').expect(301).expect('Location', '/fees');

    await site.operator.post(`/rest/pages/${page._id}/_unpublish`).expect(200);
    expect((await site.visitor.get('/')).text).not.toContain('Our prices');
    await site.operator.post(`/rest/pages/_drafts/${page._id}/publish`);
    await site.visitor.get('/').expect(/Our prices/);
    await site.operator.delete(`/rest/pages/${page._id}`).expect(200);
    expect((await site.operator.get('/rest/menu')).body).toHaveLength(3);
  });

  test("an editor's name for the site is in every page at once", async () => {
    const [{ _id }] = (await site.operator.get('/rest/site')).body;
    await site.operator.patch(`/rest/site/${_id}`).send({ siteName: 'Logbook' }).expect(200);
    const { text } = await site.visitor.get('/blog');
    expect(text).toContain('<title>Blog | Logbook</title>');
    expect(text).not.toContain('Fieldnotes');
  });

  test('the home page has one main heading, whatever its blocks are', async () => {
    const [{ _id, sections }] = (await site.operator.get('/rest/home')).body;
    const text = { _type: 'text', body: '<p>Welcome</p>' };
    for (const changed of [[], [text, ...sections], sections]) {
      await site.operator.patch(`/rest/home/${_id}`).send({ sections: changed }).expect(200);
      const page = (await site.visitor.get('/').expect(200)).text;
      expect(page.match(/<h1/g)).toHaveLength(1);
      expect(page.includes('<p>Welcome</p>')).toBe(changed.includes(text));
    }
  });

  test('a blog from WordPress shows at once', async () => {
    const { error, places } = await migrateOldBlog(site);
    expect([error, places('what they lack')]).toEqual([undefined, []]);
    await site.visitor
      .get('/blog/caf%C3%A9')
      .expect(200, /Inès Roy.*class="cover".*class="gallery".*srcset/s);
    await site.visitor
      .get('/club/team/')
      .redirects(1)
      .expect(200, /<h1>The team/);
    for (const path of ['/authors/ines', '/tags/walks', '/blog?skip=6', '/search?q=dawn'])
      await site.visitor.get(path).expect(200, /A long walk/);
    await site.visitor.get('/contact').expect(200, /<h1>Write to us.*<form/s);
    await site.visitor.get('/blog/unfinished').expect(404);
  });

  test('a message posted to the form comes back over REST', async () => {
    const message = { name: 'A visitor', email: 'v@example.com', message: 'Hello' };
    const posted = await site.visitor
      .post('/cloud/routes/forms/contact')
      .accept('text/html')
      .type('form')
      .send(message)
      .redirects(1);
    expect(posted.text).toContain('Your message has arrived');
    expect((await site.operator.get('/rest/contact')).body).toMatchObject([message]);
    await site.visitor.get('/rest/contact').expect(401);
  });

  test('a new post is in the feeds at once, whatever its title holds', async () => {
    const title = 'Salt & "pepper" <b> \\';
    await site.operator.post('/rest/posts').send({ title, slug: 'salt', date: '2030-01-02T03:04:05.000Z' });
    expect((await site.visitor.get('/posts.json')).body[0].title).toBe(title);

    const feed = await site.visitor.get('/feed.xml').buffer();
    expect(feed.type).toBe('application/rss+xml');
    expect(feed.text).toMatch(/^<\?xml /);
    expect(feed.text).toContain('<title>Salt &amp; &quot;pepper&quot; &lt;b&gt; \\</title>');
    expect(feed.text).toContain('<pubDate>Wed, 02 Jan 2030 03:04:05 +0000</pubDate>');
    expect(feed.text).toContain(`<link>${site.url}/blog/salt</link>`);
  });

  test('none of that has logged a warning', () => {
    expect(site.log.filter(({ level }) => level >= 40)).toEqual([]);
  });
});

import { Parser } from 'htmlparser2';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const query = (collection: string) =>
  `{{#context}}{"post": {"collection": "${collection}", "query": {"slug": "{{pathparams.slug}}"}, "as": "one", "required": true}}{{/context}}`;
const fields = {
  title: { type: 'text' },
  slug: { type: 'slug', from: 'title' },
  summary: { type: 'text', hidden: true },
  date: { type: 'date' },
  cover: { type: 'image', many: false },
  body: { type: 'richtext' },
  notes: { type: 'markdown' },
  sections: { type: 'blocks', blocks: { quote: { fields: { text: { type: 'text' } } } } },
  search: { type: 'seo' },
};

/** The tags as a crawler reads them, by name, property, `rel` or language. */
function headOf(html: string) {
  const head: Record<string, any> = {};
  let open = '';
  new Parser({
    onopentag(tag, { name, property, rel, hreflang, content, href }) {
      open = tag;
      head[hreflang ?? name ?? property ?? rel ?? tag] = content ?? href ?? '';
    },
    ontext: (text) => void (open && (head[open] += text)),
    onclosetag: () => void (open = ''),
  }).end(html);
  return { ...head, script: head.script && JSON.parse(head.script) } as Record<string, any>;
}

describe.each(storeKinds)('{{seo}}, on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': {
      locales: ['en', 'fr'],
      settings: { seo: { siteName: 'Lantern', description: 'A small theatre', image: '/card.png' } },
    },
    'collections/posts.json': { url: '/blog/:slug', fields },
    'collections/paid.json': { url: '/paid/:slug', fields },
    'collections/shows.json': { url: '/shows/:slug', drafts: true, localized: true, fields },
    'pages/layout.hbs': '<head>{{seo post}}</head>',
    'pages/post.hbs': publicPage(`${query('posts')}{{include "layout"}}`, 'name: /blog/:slug'),
    'pages/show.hbs': publicPage(`${query('shows')}{{seo post}}`, 'name: /shows/:slug'),
    'pages/paid.hbs': publicPage(
      `${query('paid')}{{seo post}}{{#if member}}{{{post.body}}}{{/if}}`,
      'name: /paid/:slug',
    ),
    'pages/index.hbs': publicPage('{{include "layout"}}'),
    'pages/contact.hbs': publicPage('{{seo title="Contact"}}'),
    'pages/docs/index.hbs': publicPage('{{seo title="Docs"}}'),
    'pages/list.hbs': publicPage('{{seo title="List" params="tag"}}{{params.skip}}'),
    'pages/thanks.hbs': publicPage('{{seo title="Thanks" noindex=true}}'),
    'pages/own.hbs': publicPage(
      '{{#context}}{"seo": {"a": "mine"}}{{/context}}{{seo.a}} {{#seo}}{{a}}{{/seo}}',
    ),
    'pages/404.hbs': '{{seo title="Not found"}}',
    'pages/titled.hbs': '{{seo title=title}}',
    'pages/heir.hbs': publicPage(
      '{{#inherit "titled"}}{{#block "title"}}{{params.title}}{{/block}}{{/inherit}}',
    ),
  });
  const head = async (path: string) => headOf((await site.visitor.get(path)).text);
  const create = async (name: string, record: object) =>
    (await site.operator.post(`/rest/${name}`).send(record).expect(201)).body;

  test('a page gets its title, the defaults, and its address in each language', async () => {
    expect(await head('/fr/contact')).toMatchObject({
      title: 'Contact | Lantern',
      description: 'A small theatre',
      canonical: `${site.url}/fr/contact`,
      en: `${site.url}/contact`,
      fr: `${site.url}/fr/contact`,
      'x-default': `${site.url}/contact`,
      'og:title': 'Contact',
      'og:image': `${site.url}/card.png`,
      'twitter:card': 'summary_large_image',
      script: { '@type': 'WebPage', inLanguage: 'fr' },
    });
    expect(await head('/')).toMatchObject({ title: 'Lantern', script: { '@type': 'WebSite' } });
  });

  test.each([
    ['/contact/?utm_source=x&fbclid=y&skip=5', '/contact'],
    ['/views/c%6fntact', '/contact'],
    ['/index', '/'],
    ['/fr', '/fr/'],
    ['/docs', '/docs/'],
    ['/docs/index', '/docs/'],
    ['/list?skip=0&gclid=1', '/list'],
    ['/list?skip=x', '/list'],
    ['/list?utm_medium=a&skip=020&tag=a%26b', '/list?tag=a%26b&skip=20'],
  ])('the canonical link of %s is %s', async (path, canonical) => {
    expect((await head(path)).canonical).toBe(site.url + canonical);
  });

  test.each([
    [{ body: '<h2>Act</h2><p>Fish &amp; <b>ch</b>ips</p><script>x()</script>' }, 'Act Fish & chips'],
    [{ notes: '# Act\n\nA [link](/x) and *more*' }, 'Act A link and more'],
    [{ sections: [{ _type: 'quote', text: 'To be' }] }, 'To be'],
    [{ summary: 'A hidden field' }, 'A small theatre'],
    [{ body: 'word '.repeat(100) }, `${'word '.repeat(32).trim()}…`],
  ])('%j is described as %s', async (record, description) => {
    const { slug } = await create('posts', { title: 'A post', ...record });
    expect((await head(`/blog/${slug}`)).description).toBe(description);
  });

  test("a layout's block is a title that is escaped only once", async () => {
    const title = `Q&A: <b> isn't "&amp;"`;
    expect(await head(`/heir?title=${encodeURIComponent(title)}`)).toMatchObject({ 'og:title': title });
  });

  test('no text breaks out of a tag or of the JSON-LD', async () => {
    const title = '"></title></script><!--<script>alert(1)</script> $& {site}';
    await create('posts', { title, slug: 'odd', date: '2026-03-01' });
    const { text } = await site.visitor.get('/blog/odd');
    expect(text.match(/<script|<!--/g)).toEqual(['<script']);
    expect(headOf(text)).toMatchObject({
      title: `${title} | Lantern`,
      'og:title': title,
      'og:type': 'article',
      script: { '@type': 'Article', headline: title, datePublished: '2026-03-01T00:00:00.000Z' },
    });
  });

  test("an editor's overrides win, on the next request", async () => {
    const png = await sharp({ create: { width: 8, height: 8, channels: 3, background: 'red' } })
      .png()
      .toBuffer();
    const upload = async () => (await site.operator.post('/media').attach('file', png, 'a.png')).body.ids[0];
    const [cover, image] = [await upload(), await upload()];
    const { _id } = await create('posts', { title: 'Plain', cover });
    expect((await head('/blog/plain'))['og:image']).toContain(`${site.url}/media/${cover}?w=`);

    const search = { title: 'Better', description: 'Mine', image, noindex: true };
    await site.operator.patch(`/rest/posts/${_id}`).send({ search }).expect(200);
    const tags = await head('/blog/plain');
    expect(tags).toMatchObject({ title: 'Better | Lantern', description: 'Mine', robots: 'noindex' });
    expect(tags['og:image']).toContain(image);
    await site.operator
      .patch(`/rest/posts/${_id}`)
      .send({ search: { noindex: 'maybe' } })
      .expect(400);
  });

  test('a record links to its published translations only', async () => {
    const { _id: _group } = await create('shows', { title: 'Winter' });
    const draft = await create('shows/_drafts', { title: 'Hiver', _locale: 'fr', _group });
    expect(await head('/shows/winter')).not.toHaveProperty('fr');
    await site.operator.post(`/rest/shows/_drafts/${draft._id}/publish`).expect(200);
    const links = { en: `${site.url}/shows/winter`, fr: `${site.url}/fr/shows/hiver` };
    expect(await head('/shows/winter')).toMatchObject({ ...links, canonical: links.en });
    expect(await head('/fr/shows/hiver')).toMatchObject({
      ...links,
      canonical: links.fr,
      'x-default': links.en,
    });
  });

  test('text that is shown only to members is not used', async () => {
    await create('paid', { title: 'Teaser', body: '<p>For members</p>' });
    expect((await site.visitor.get('/paid/teaser').expect(200)).text).not.toContain('For members');
  });

  test('the 404 page and one with noindex ask not to be indexed', async () => {
    expect((await head('/thanks')).robots).toBe('noindex');
    const missing = await head('/missing');
    expect(missing.robots).toBe('noindex');
    expect(missing).not.toHaveProperty('canonical');
  });

  test("a site's own variable called seo is still read", async () => {
    expect((await site.visitor.get('/own')).text).toBe('mine mine');
  });

  test('without a domain, each host has its own cached page', async () => {
    await site.visitor.get('/thanks').set('Host', 'other.test');
    await site.visitor.get('/thanks');
    const own = await site.visitor.get('/thanks?utm_source=mail').set('X-Forwarded-Proto', 'https');
    const other = await site.visitor.get('/thanks').set('Host', 'other.test');
    expect(headOf(own.text).canonical).toBe(`${site.url}/thanks`);
    expect(headOf(other.text).canonical).toBe('http://other.test/thanks');
    for (const { headers } of [own, other]) expect(headers['cache-status']).toContain('hit');
  });
});

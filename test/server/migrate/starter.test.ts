import { describe, expect, test } from 'vitest';
import { useSite } from '../../support/server.ts';
import { contentOf, meta, migrate, picture, redirectOf, wxr, zipOf, type Item } from './exports.ts';

const UPLOADS = '/wp-content/uploads';
const page = (id: number, slug: string, body = ''): Item => ({
  id,
  slug,
  body,
  type: 'page',
  link: `https://old.test/${slug}/`,
});

describe('migrating onto the starter', () => {
  const site = useSite('sqlite', {}, { sites: [] });
  const html = async (path: string) => (await site.visitor.get(path).expect(200)).text;

  test('reports only the pages that are hidden', async () => {
    const items = [
      page(1, 'contact', 'Ring the bell'),
      page(2, 'search'),
      page(3, 'media', 'Press kit'),
      page(4, 'crew'),
    ];
    const { places } = await migrate(site, 'wordpress', wxr(items));
    expect(places('hides it').map((place) => place.split(' ').at(-1))).toEqual(['/search']);
    expect(await html('/contact')).toContain('Ring the bell');
    expect(await html('/media-2')).toContain('Press kit');
  });

  test('brings the settings of SEO plug-ins, and follows their changes', async () => {
    const run = (...more: string[]) =>
      migrate(site, 'wordpress', wxr(more.map((text, index) => ({ id: 10 + index, more: text }))));
    const title = meta('_yoast_wpseo_title', 'Best of %%title%% %%page%% %%sep%% %%sitename%%');
    await run(
      title + meta('_yoast_wpseo_metadesc', 'Tea &amp; cake') + meta('_yoast_wpseo_meta-robots-noindex', 1),
      meta('rank_math_title', '%category% news') + meta('rank_math_description', '10% off, or 20%'),
    );
    let { live } = await contentOf(site);
    expect([live['post-10'].seo, live['post-11'].seo]).toEqual([
      { title: 'Best of Post 10', description: 'Tea & cake', noindex: true },
      { description: '10% off, or 20%' },
    ]);
    expect(await html('/blog/post-10')).toContain('<title>Best of Post 10');
    expect(await html('/sitemap.xml')).not.toContain('post-10');

    await run(title, '');
    ({ live } = await contentOf(site));
    expect([live['post-10'].seo, live['post-11'].seo]).toEqual([{ title: 'Best of Post 10' }, undefined]);
  });

  test('gives no guessable address to a file that only a private post shows', async () => {
    const images = (...names: string[]) => names.map((name) => `<img src="${UPLOADS}/${name}.png">`).join('');
    const cover = `<!-- wp:cover --><div class="wp-block-cover" style="background-image:url(${UPLOADS}/shared.png)"></div>`;
    const items = [
      { id: 20, status: 'private', body: images('plan', 'shared') },
      { id: 21, body: `${cover}[vimeo 4711]` },
    ];
    const media = { 'plan.png': await picture(), 'shared.png': await picture(50) };
    await migrate(site, 'wordpress', wxr(items), { media });
    const { live, drafts } = await contentOf(site);
    const [plan, shared] = drafts['post-20'].body.match(/\/media\/\w+/g);
    expect(live['post-21'].body).toContain(shared);
    expect(live['post-21'].body).toContain('player.vimeo.com/video/4711');
    const paths = [
      plan,
      '/media/plan.png',
      `${UPLOADS}/plan.png`,
      '/media/shared.png',
      `${UPLOADS}/shared.png`,
    ];
    expect(await Promise.all(paths.map((path) => redirectOf(site, path)))).toEqual([
      200,
      404,
      404,
      200,
      shared,
    ]);
  });

  test("takes Ghost's SEO settings from either table, and dates its old URLs in its time zone", async () => {
    const post = { status: 'published', html: '<p>Text</p>', published_at: '2019-05-31T22:00:00.000Z' };
    const data = {
      posts: [
        { ...post, id: 'a', slug: 'kyoto', title: 'Kyoto', meta_title: 'A week in Kyoto' },
        { ...post, id: 'b', slug: 'nara', title: 'Nara' },
        { ...post, id: 'c', slug: 'route', title: 'Route', type: 'page', custom_excerpt: 'By train' },
      ],
      posts_meta: [{ post_id: 'b', meta_description: 'Deer' }],
      settings: [
        { key: 'permalinks', value: '/:year/:month/:day/:slug/' },
        { key: 'active_timezone', value: 'Asia/Tokyo' },
      ],
    };
    const { notes } = await migrate(site, 'ghost', JSON.stringify({ data }));
    expect(notes).toEqual([]);
    expect(await html('/blog/kyoto')).toContain('<title>A week in Kyoto');
    expect(await html('/blog/nara')).toContain('name="description" content="Deer"');
    expect(await html('/route')).toContain('name="description" content="By train"');
    expect(await redirectOf(site, '/2019/06/01/nara/')).toBe('/blog/nara');
  });

  test("reads Eleventy's declarations, indexes and anchors", async () => {
    const source = await zipOf({
      'content/404.md': '---\npermalink: 404.html\n---\nLost',
      'content/colophon.md':
        '---js\n// The menu\nconst nav = {\n  key: "C",\n}; // Last\nlet title = "Type; ink"\n---\nSet by hand',
      'content/blog/soon.md': '---js\nconst title = "Soon";\nconst draft = true;\n---\nText',
      'content/blog/maybe.md': '---js\nconst draft = isLocal();\n---\nText',
      'content/diary/ferry/ferry.md':
        '---\ndate: 2020-01-01\n---\n[Down](#the-way-back)\n\n## Out\n\n## The way back\n\n## Fares {#cost}',
    });
    const { places } = await migrate(site, 'markdown', source);
    const [posts, pages] = [await contentOf(site), await contentOf(site, 'pages')];
    expect([pages.live.colophon.title, posts.drafts.soon.title]).toEqual(['Type; ink', 'Soon']);
    expect([pages.live['404'], posts.live.maybe]).toEqual([undefined, undefined]);
    expect(places('cannot be read')).toEqual([expect.stringContaining('maybe.md')]);
    expect(await redirectOf(site, '/diary/ferry/')).toBe('/blog/ferry');
    expect(posts.live.ferry.body).toContain(
      '<h2>Out</h2>\n<h2 id="the-way-back">The way back</h2>\n<h2 id="cost">Fares</h2>',
    );
  });

  test('redirects from the URL that Hugo made of a name with spaces', async () => {
    const files = { 'hugo.toml': '', 'content/post/Low Tide/index.md': '---\ntitle: Ebb\n---\nText' };
    await migrate(site, 'markdown', await zipOf(files));
    expect(await redirectOf(site, '/post/low-tide/')).toBe('/blog/low-tide');
  });

  test("understands what themes add to Jekyll, and Hugo's other names for embeds", async () => {
    const text = [
      '<div markdown="1" class="note">\n**Mind** ![](steps.png)\n</div>',
      '* Contents\n{:toc}',
      "{% include embed/youtube.html id='abcdefghijk' %}",
      '{% include video id="12" provider="vimeo" %}',
      '{% include figure image_path="/assets/quay.png" caption="The quay" %}',
      '{{< vimeo_simple 34 >}} {{< twitter user="ada" id="56" >}}',
    ].join('\n\n');
    const source = await zipOf({
      '_config.yml': 'title: Harbour',
      '_data/authors.yml': 'Ada:\n  name: Ada Quill',
      'index.markdown': '---\nlayout: home\n---\n',
      'assets/more/steps.png': await picture(),
      'assets/quay.png': await picture(),
      '_posts/2020-01-01-quay.md': `---\nauthor: Ada\ntitle: Rope &amp; <tar>\nmedia_subpath: /assets/more\n---\n${text}`,
    });
    const { counts } = await migrate(site, 'markdown', source);
    expect([counts.pages.created, counts.files.created]).toEqual([0, 2]);
    expect((await contentOf(site)).live.quay).toMatchObject({
      title: 'Rope & <tar>',
      body: expect.stringContaining('<strong>Mind</strong> <img src="/media/'),
    });
    const shown = await html('/blog/quay');
    for (const part of [
      'Ada Quill',
      'embed/abcdefghijk',
      'video/12',
      'video/34',
      'The quay',
      'ada/status/56',
    ])
      expect(shown).toContain(part);
    expect(shown).not.toContain('<li>Contents');
  });
});

describe('a dry run', () => {
  const fields = { venue: { type: 'text', required: true }, date: { type: 'datetime', required: true } };
  const site = useSite('sqlite', { 'collections/posts.json': { fields } });

  test('foresees the posts that lack a required field', async () => {
    const source = wxr([{ id: 1 }]);
    const dry = await migrate(site, 'wordpress', source, { query: { dryRun: true } });
    expect(dry.places('required field')).toEqual(['export:4 "Post 1": venue']);
    expect(dry.counts).toEqual((await migrate(site, 'wordpress', source)).counts);
  });
});

import { beforeAll, describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { contentOf, meta, migrate, picture, redirectOf, wxr, type Item } from './exports.ts';

const UPLOADS = 'https://old.test/wp-content/uploads/2020/03';
const attachment = (id: number, file: string, more = ''): Item => ({
  ...{ id, type: 'attachment', status: 'inherit' },
  more: `<wp:attachment_url>${UPLOADS}/${file}</wp:attachment_url>${more}`,
});
const youtube =
  '<iframe src="https://www.youtube-nocookie.com/embed/abcdefghijk" title="Video" width="560" height="315" loading="lazy" allowfullscreen></iframe>';

const bodies: [name: string, given: string, stored: string][] = [
  [
    'implied paragraphs',
    'One\ntwo<br />\nthree\n\nFour & <b>five</b>\n<ul>\n<li>a</li>\n</ul>',
    '<p>One<br>two<br>three</p>\n<p>Four &amp; <b>five</b></p>\n<ul>\n<li>a</li>\n</ul>',
  ],
  [
    'code',
    '<pre>a\n\n[b c="d"]</pre>\n[code lang="js"]a < b[/code]',
    '<pre>a\n\n[b c="d"]</pre>\n<pre><code class="language-js">a &lt; b</code></pre>',
  ],
  [
    'blocks',
    '<!-- wp:paragraph -->\n<p>One\ntwo</p>\n<!-- /wp:paragraph -->\n\n<!-- wp:latest-posts /-->',
    '<p>One\ntwo</p>',
  ],
  [
    'script',
    '<p onclick="a()">Hi <a href="javascript:a()">there</a></p><script>a()</script>',
    '<p>Hi <a>there</a></p>',
  ],
  [
    'a caption',
    '[caption id="a" align="alignleft"]<img src="/wp-content/uploads/2020/03/stage-300x200.png" srcset="a 1x" alt="S" /> The <i>stage</i>[/caption]',
    '<figure class="alignleft"><img src="/media/STAGE?w=1600" alt="S"><figcaption>The <i>stage</i></figcaption></figure>',
  ],
  [
    'a gallery',
    '[gallery ids="900"]',
    '<div class="gallery"><figure><img src="/media/STAGE?w=1600" alt="A stage"></figure></div>',
  ],
  ['a bare video', 'See:\n\nhttps://youtu.be/abcdefghijk', `<p>See:</p>\n<p>${youtube}</p>`],
  [
    'an embed',
    '<!-- wp:embed --><figure class="wp-block-embed"><div class="wp-block-embed__wrapper">\nhttps://social.test/1\n</div></figure><!-- /wp:embed -->',
    '<figure class="wp-block-embed"><a href="https://social.test/1">https://social.test/1</a></figure>',
  ],
  ['shortcodes', '[box color="red"]Kept [sic][/box] [[gallery]]', '<p>Kept [sic] [gallery]</p>'],
  [
    'a link by number',
    '<a href="http://www.old.test/?p=1#top">a</a>',
    '<p><a href="/blog/post-1#top">a</a></p>',
  ],
  [
    'a link of an older style',
    '<a href="//old.test/2020/03/04/post-1">a</a>',
    '<p><a href="/blog/post-1">a</a></p>',
  ],
  ['a link to a page', '<a href="/about/team/">a</a>', '<p><a href="/about-team">a</a></p>'],
  ['a link to the home page', '<a href="https://old.test/">a</a>', '<p><a href="/">a</a></p>'],
  ['a link to a private post', '<a href="https://old.test/?p=20">a</a>', '<p><a href="/?p=20">a</a></p>'],
  [
    'a link elsewhere',
    '<a href="https://other.test/?p=1&amp;a">a</a>',
    '<p><a href="https://other.test/?p=1&amp;a">a</a></p>',
  ],
];

const withheld: Item[] = [
  { id: 20, status: 'private' },
  { id: 21, more: '<wp:post_password>sesame</wp:post_password>' },
  { id: 22, status: 'pending' },
  { id: 23, status: 'draft', date: '0000-00-00 00:00:00' },
  { id: 24, status: 'in-review' },
  { id: 25, body: '[restrict]For members[/restrict]' },
  { id: 26, more: meta('_members_access_role', 'subscriber') },
  { id: 27, status: 'future' },
  {
    id: 28,
    status: 'future',
    date: '2999-01-01 00:00:00',
    more: '<wp:post_password>sesame</wp:post_password>',
  },
];

const items: Item[] = [
  { id: 2, status: 'draft', slug: 'post-1', link: 'https://old.test/?p=2' },
  {
    ...{ id: 1, title: 'Fish & chips &amp;amp; <em>peas</em>' },
    more: `<category domain="post_tag" nicename="food">Food</category><category domain="category" nicename="uncategorized">Uncategorized</category>${meta('_thumbnail_id', 900)}${meta('_wp_old_slug', 'first')}${meta('mood', 'calm')}<wp:comment><wp:comment_content>Hi</wp:comment_content></wp:comment>`,
  },
  { id: 3, slug: 'caf%c3%a9' },
  { id: 4, title: '', slug: '', link: 'https://old.test/?p=4' },
  { id: 5, status: 'future', date: '2999-01-01 09:00:00' },
  { id: 6, status: 'trash' },
  { id: 7, type: 'product' },
  { id: 8, type: 'page', slug: 'team', link: 'https://old.test/about/team/' },
  { id: 9, type: 'page', slug: 'team', link: 'https://old.test/team/' },
  { id: 10, link: 'https://other.test/an-article' },
  ...withheld,
  ...bodies.map(([, body], index) => ({ id: 100 + index, body })),
  attachment(900, 'stage.png', meta('_wp_attachment_image_alt', 'A stage')),
  attachment(901, 'lost.png'),
  attachment(902, 'secret.png', '<wp:post_parent>20</wp:post_parent>'),
];

describe.each(storeKinds)('migrating from WordPress on %s', (kind) => {
  const site = useSite(kind, { 'pages/team.hbs': publicPage('Our own') });
  let result: Awaited<ReturnType<typeof migrate>>;
  let posts: Awaited<ReturnType<typeof contentOf>>;
  let stage: Buffer;
  const run = (given = items, query = {}) =>
    migrate(site, 'wordpress', wxr(given), {
      media: { 'uploads/2020/03/stage.png': stage, 'uploads/2020/03/secret.png': stage },
      query,
    });

  beforeAll(async () => {
    stage = await picture();
    const dry = await run(items, { dryRun: true });
    expect((await site.operator.get('/rest/posts')).status).toBe(404);
    expect((await site.operator.get('/media')).body).toEqual([]);
    result = await run();
    expect(result.error).toBeUndefined();
    expect(dry.counts).toEqual(result.counts);
    posts = await contentOf(site);
  });

  test('a post arrives with its author, its tags and its featured image', async () => {
    expect(posts.live['post-1']).toMatchObject({
      title: 'Fish & chips & peas',
      date: '2020-03-04T10:00:00.000Z',
    });
    const { author, tags } = posts.live['post-1'];
    expect([author].flat()).toMatchObject([{ name: 'Inès Roy', slug: 'ines' }]);
    expect(JSON.stringify(author)).not.toContain('@');
    expect(tags).toMatchObject([{ name: 'Food', slug: 'food' }]);
    const { body: files } = await site.operator.get('/media');
    expect(files).toMatchObject([{ origname: 'stage.png', alt: 'A stage' }]);
    expect(JSON.stringify(posts.live['post-1'].cover)).toContain(files[0]._id);
  });

  test.each(bodies.map((row, index) => [...row, 100 + index] as const))(
    'converts %s',
    (_name, _given, stored, id) => {
      expect(posts.live[`post-${id}`].body.replace(/[\da-f]{24}/g, 'STAGE')).toBe(stored);
    },
  );

  test('what was not public is a draft, and only a public post is scheduled', async () => {
    for (const { id } of withheld) {
      expect(posts.live).not.toHaveProperty(`post-${id}`);
      expect(posts.drafts).toHaveProperty(`post-${id}`);
    }
    expect(JSON.stringify(posts)).not.toMatch(/sesame|post-6|post-7/);
    const { collections } = site.parts.sites.siteOf(
      (await site.parts.registry.current()).byId.values().next().value!,
    );
    expect(await collections.schedules.list({ kind: 'key' }, 'posts', { skip: 0, max: 10 })).toMatchObject([
      { id: posts.drafts['post-5']._id, action: 'publish', at: '2999-01-01T09:00:00.000Z' },
    ]);
  });

  test('a public post keeps its slug, and the others find one', async () => {
    expect(posts.drafts['post-1-2'].title).toBe('Post 2');
    expect(posts.live['café'].title).toBe('Post 3');
    expect(posts.live['untitled-4'].title).toBe('Untitled');
    expect((await contentOf(site, 'pages')).live).toMatchObject({
      team: { title: 'Post 9' },
      'about-team': { title: 'Post 8' },
    });
  });

  test.each([
    ['/2020/03/post-1/', '/blog/post-1'],
    ['/2020/03/first/', '/blog/post-1'],
    ['/?p=1', '/blog/post-1'],
    ['/2020/03/caf%C3%A9/', '/blog/caf%C3%A9'],
    ['/?page_id=8', '/about-team'],
    ['/author/ines/', '/authors/ines'],
    ['/tag/food/', '/tags/food'],
    ['/wp-content/uploads/2020/03/stage.png', expect.stringMatching(/^\/media\//)],
    ['/2020/03/post-20/', 404],
    ['/2020/03/post-5/', 404],
  ])('%s leads to %s', async (path, target) => {
    expect(await redirectOf(site, path)).toEqual(target);
  });

  test.each([
    ['Comments', 'export:5 "Fish & chips & peas": 1'],
    ['Custom fields', ': mood'],
    ['trash', 'export:9 "Post 6"'],
    ['"product"', '"Post 7"'],
    ['password-protected', '"Post 21"'],
    ['shortcode [box]', '[box color="red"]'],
    ['"latest-posts"', '"Post 102"'],
    ['HTML that an editor may not add', '<script>'],
    ['not in the media folder', 'lost.png'],
    ['may be private', 'secret.png'],
    ['No page of this site', 'posts: /blog/:slug'],
    ['already has a page', '"Post 9": /team'],
  ])('the report names %s', (message, place) => {
    expect(result.places(message).join('\n')).toContain(place);
  });

  test('a second run changes nothing', async () => {
    const { counts } = await run();
    expect(Object.values(counts).map(({ created, updated }) => created + updated)).toEqual([0, 0, 0, 0, 0]);
    expect(await contentOf(site)).toEqual(posts);
  });

  test('a later export updates only what no editor has touched', async () => {
    await site.operator
      .patch(`/rest/posts/${posts.live['post-100']._id}`)
      .send({ title: 'Edited' })
      .expect(200);
    await site.operator
      .patch(`/rest/posts/_drafts/${posts.live['post-101']._id}`)
      .send({ title: 'Begun' })
      .expect(200);
    await site.operator.delete(`/rest/posts/${posts.live['post-102']._id}`).expect(200);
    const { counts, places } = await run([
      ...[100, 101, 102, 103].map((id) => ({ id, title: 'Later' })),
      { id: 104, status: 'private' },
      { id: 22 },
      { id: 5, status: 'draft' },
    ]);
    const { live, drafts } = await contentOf(site);
    expect(counts.posts).toEqual({ created: 0, updated: 4, unchanged: 3, failed: 0 });
    expect(places('changed here too')).toHaveLength(2);
    expect([live['post-100'].title, drafts['post-101'].title, live['post-103'].title]).toEqual([
      'Edited',
      'Begun',
      'Later',
    ]);
    expect(live['post-103'].body).toBeUndefined();
    expect(['post-102', 'post-104', 'post-22', 'post-5'].filter((slug) => slug in live)).toEqual(['post-22']);
  });
});

describe('a file that is no whole export', () => {
  const site = useSite('sqlite', { 'site.json': {} });
  const whole = wxr([{ id: 1 }, { id: 2, status: 'private' }]);

  test.each([
    ['wordpress', whole.slice(0, -60), 'export:5: The file is cut short'],
    ['wordpress', whole.replace('</channel></rss>', ''), 'The file is cut short'],
    ['wordpress', whole.replace('</item>', ''), 'export:4: The <item> that begins here is damaged'],
    [
      'wordpress',
      '<rss><channel>\n<item><title>A feed</title></item></channel></rss>',
      'export:2: This is not a WordPress export',
    ],
    ['wordpress', '{"db":[]}', 'not a WordPress export'],
    ['wordpress', 'PK\x03\x04', 'export cannot be read as a zip'],
    ['ghost', whole, 'export:1: This is not a Ghost export'],
    ['ghost', '{"data":{"posts":[\n{"title":"A"},\n{"tit', 'export:3: The file is cut short'],
    [
      'ghost',
      '{"data":{"posts":[\n{"title":A}]}}',
      'export:2: The record that begins here is not valid JSON',
    ],
    ['ghost', '{"name":"a-package"}', 'holds no posts'],
    ['markdown', whole, 'holds no Markdown'],
  ])('is refused, and nothing is written: %s %#', async (from, source, message) => {
    expect((await migrate(site, from, source)).error).toContain(message);
    await site.operator.get('/rest/posts').expect(404);
  });

  test('a migration needs full access, and refuses an unknown option', async () => {
    await site.visitor.post('/rest/_migrate?from=ghost').expect(401);
    const { status, text } = await site.operator.post('/rest/_migrate?from=ghost&dryrun=true');
    expect([status, text]).toEqual([400, expect.stringContaining('dryrun')]);
  });
});

import { beforeAll, describe, expect, test } from 'vitest';
import { useSite } from '../../support/server.ts';
import { contentOf, migrate, picture, redirectOf } from './exports.ts';

const post = (slug: string, fields: object = {}) => ({
  ...{ id: slug, slug, title: slug, status: 'published', visibility: 'public', type: 'post' },
  ...{ published_at: '2021-05-06T07:00:00.000Z', html: '<p>Text</p>', ...fields },
});
const gated = (nonMember: boolean, text: string) =>
  `<!--kg-gated-block:begin nonMember:${nonMember} memberSegment:"status:free" --><p>${text}</p><!--kg-gated-block:end-->`;

const mobiledoc = {
  markups: [['a', ['href', '__GHOST_URL__/about/']], ['em']],
  atoms: [['soft-return', '', {}]],
  cards: [
    ['markdown', { markdown: '## Two' }],
    ['email', { html: 'Secret' }],
    ['nft', {}],
  ],
  sections: [
    [
      1,
      'p',
      [
        [0, [0, 1], 2, 'a < b'],
        [1, [], 0, 0],
      ],
    ],
    [3, 'ul', [[[0, [], 0, 'c']]]],
    [10, 0],
    [10, 1],
    [10, 2],
  ],
};
const lexical = {
  root: {
    children: [
      { type: 'extended-heading', tag: 'h2', children: [{ type: 'extended-text', text: 'One', format: 3 }] },
      { type: 'html', html: 'Secret', visibility: { web: { nonMember: false } } },
      { type: 'codeblock', code: '<b>', language: 'html' },
    ],
  },
};

const data = {
  api_keys: [{ secret: 'Secret' }],
  posts: [
    post('first', {
      feature_image: '__GHOST_URL__/content/images/2021/05/a.png',
      html: `<img src="__GHOST_URL__/content/images/size/w600/2021/05/a.png">${gated(false, 'Secret')}${gated(true, 'Open')}`,
    }),
    post('about', { type: 'page' }),
    post('mobiledoc', { html: null, mobiledoc: JSON.stringify(mobiledoc) }),
    post('lexical', { html: null, lexical: JSON.stringify(lexical) }),
    post('broken', { html: null, lexical: '{' }),
    ...['members', 'paid', 'tiers'].map((visibility) => post(visibility, { visibility })),
    ...['draft', 'sent'].map((status) => post(status, { status })),
    post('email'),
    post('later', { status: 'scheduled', published_at: '2999-01-01 00:00:00' }),
  ],
  posts_meta: [{ post_id: 'email', email_only: 1 }],
  posts_tags: [1, 2].map((id) => ({ post_id: 'first', tag_id: id })),
  posts_authors: [{ post_id: 'first', author_id: 1 }],
  tags: [
    { id: 1, slug: 'news', name: 'News' },
    { id: 2, slug: 'hash-secret', name: '#Secret', visibility: 'internal' },
  ],
  users: [
    { id: 1, slug: 'tam', name: 'Tam', bio: 'Writes', email: 'Secret', password: 'Secret' },
    { id: 2, slug: 'staff', name: 'Secret' },
  ],
};

describe('migrating from Ghost', () => {
  const site = useSite('sqlite', { 'site.json': {} });
  let result: Awaited<ReturnType<typeof migrate>>;
  let posts: Awaited<ReturnType<typeof contentOf>>;
  beforeAll(async () => {
    const media = { 'images/2021/05/a.png': await picture() };
    result = await migrate(site, 'ghost', JSON.stringify({ db: [{ meta: {}, data }] }), { media });
    posts = await contentOf(site);
  });

  test('only what anyone could read is published', async () => {
    expect(Object.keys(posts.live).sort()).toEqual(['first', 'lexical', 'mobiledoc']);
    expect(result.states).toEqual({ published: 5, scheduled: 1, draft: 6 });
    const others = await Promise.all(['pages', 'authors', 'tags'].map((name) => contentOf(site, name)));
    expect(others.map(({ live }) => Object.keys(live))).toEqual([['about'], ['tam'], ['news']]);
    expect(JSON.stringify([posts, others])).not.toContain('Secret');
  });

  test('an image and its smaller copy are one file, and the old addresses redirect', async () => {
    expect(result.counts.files).toMatchObject({ created: 1, failed: 0 });
    expect(posts.live.first.body).toMatch(/^<img src="\/media\/\w{24}\?w=1600"><p>Open<\/p>$/);
    expect([await redirectOf(site, '/first/'), await redirectOf(site, '/tag/news/')]).toEqual([
      '/blog/first',
      '/tags/news',
    ]);
  });

  test("a post with no HTML is rendered from its editor's document", () => {
    expect(posts.live.mobiledoc.body).toBe(
      '<p><a href="/about"><em>a &lt; b</em></a><br></p>\n<ul><li>c</li></ul>\n<h2>Two</h2>',
    );
    expect(posts.live.lexical.body).toBe(
      '<h2><em><strong>One</strong></em></h2><pre><code class="language-html">&lt;b&gt;</code></pre>',
    );
    expect(result.places('The card "nft"')).toEqual(['export:1 "mobiledoc"']);
    expect(result.places('cannot be converted')).toEqual(['export:1 "broken"']);
  });

  test('an early export has no wrapper, numbers for dates, and Markdown', async () => {
    const early = {
      id: 7,
      slug: 'early',
      title: 'Early',
      status: 'published',
      markdown: '*Hi*',
      page: 0,
      published_at: 1400000000000,
    };
    const settings = [{ key: 'permalinks', value: '/:year/:month/:day/:slug/' }];
    await migrate(site, 'ghost', JSON.stringify({ data: { posts: [early], settings } }, null, 2));
    expect((await contentOf(site)).live.early).toMatchObject({
      body: '<p><em>Hi</em></p>',
      date: '2014-05-13T16:53:20.000Z',
    });
    expect(await redirectOf(site, '/2014/05/13/early/')).toBe('/blog/early');
  });

  test('nothing of a site behind a password is published', async () => {
    await migrate(
      site,
      'ghost',
      JSON.stringify({ data: { posts: [post('locked')], settings: [{ key: 'is_private', value: 'true' }] } }),
    );
    expect((await contentOf(site)).drafts).toHaveProperty('locked');
  });
});

import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runCommand } from '../../support/process.ts';
import { key, useSite, writeFiles } from '../../support/server.ts';
import { contentOf, migrate, picture, redirectOf, zipOf } from './exports.ts';

const file = (frontMatter: string, text = 'Text') => `---\n${frontMatter}\n---\n${text}\n`;

describe('migrating a folder of Markdown', () => {
  const site = useSite('sqlite', { 'site.json': { timezone: 'Europe/Oslo' } });

  test('Jekyll', async () => {
    const source = await zipOf({
      'blog/_config.yml': 'permalink: pretty\nexclude: [notes]',
      'blog/README.md': '# Read me',
      'blog/about.md': file('title: About\npermalink: /about-us/'),
      'blog/notes/plan.md': file('title: Plan'),
      'blog/assets/a.png': await picture(),
      'blog/_drafts/idea.md': file('title: Idea'),
      'blog/_posts/2020-01-02-one.md': file(
        'title: 1.10\ncategories: news local\nredirect_from: /uno/\nmood: calm',
        '![A]({{ site.baseurl }}/assets/a.png) [b]({% post_url 2020-01-03-two %}){% comment %}Secret{% endcomment %}{% include ad.html %}\n\n{% highlight js %}\n{% raw %}{{ a }}{% endraw %}\n{% endhighlight %}',
      ).replaceAll('\n', '\r\n'),
      'blog/_posts/2020-01-03-two.markdown': `\ufeff${file('title: Two\ndate: 2020-01-03 23:30:00 -0500')}`,
      'blog/_posts/2020-01-04-hidden.md': file('published: false'),
      'blog/_posts/2999-01-01-later.md': file('title: Later'),
      'blog/_posts/2020-01-05-bad.md': file('title: A\ndraft: true: b'),
    });
    const { places, states } = await migrate(site, 'markdown', source);
    const [posts, pages] = [await contentOf(site), await contentOf(site, 'pages')];
    expect(
      [posts.live, posts.drafts, pages.live, pages.drafts].map((records) => Object.keys(records).sort()),
    ).toEqual([['one', 'two'], ['hidden', 'idea', 'later'], ['about'], ['plan']]);
    expect(states.scheduled).toBe(1);
    expect(posts.live.one).toMatchObject({
      title: '1.10',
      date: '2020-01-01T23:00:00.000Z',
      tags: [{ name: 'news' }, { name: 'local' }],
    });
    expect(posts.live.one.body.replace(/\w{24}/, 'ID')).toBe(
      '<p><img src="/media/ID?w=1600" alt="A"> <a href="/blog/two">b</a></p>\n<pre><code class="language-js">{{ a }}\n</code></pre>',
    );
    expect(posts.live.two.date).toBe('2020-01-04T04:30:00.000Z');
    for (const path of ['/news/local/2020/01/02/one/', '/uno/'])
      expect(await redirectOf(site, path)).toBe('/blog/one');
    expect([await redirectOf(site, '/2020/01/03/two/'), await redirectOf(site, '/about-us/')]).toEqual([
      '/blog/two',
      '/about',
    ]);
    expect(places('cannot be read')[0]).toContain('_posts/2020-01-05-bad.md:3:');
    expect(places('"include"')[0]).toContain('{% include ad.html %}');
    expect(places('front matter has no field')).toContain('_posts/2020-01-02-one.md: mood');
  });

  test('Hugo', async () => {
    const source = await zipOf({
      'hugo.toml': 'baseURL = "https://hugo.test/"\n[permalinks]\nposts = "/:year/:slug/"',
      'archetypes/default.md': file('title: Archetype'),
      'content/contact.md': '{\n  "title": "Contact",\n  "date": "2020-01-01"\n}\nWrite',
      'content/posts/_index.md': file('title: Posts', ''),
      'content/posts/trip/index.md': `+++\ntitle = "A trip"\ndate = 2020-06-01T10:00:00\naliases = ["/old-trip"]\n+++\n{{< figure src="a.png" caption="Sea" >}}\n\n[c]({{< ref "contact.md#map" >}}) [d](https://hugo.test/contact/) \`{{</* x */>}}\``,
      'content/posts/trip/a.png': await picture(50),
      'content/posts/other/a.png': await picture(60),
      'content/posts/wip.md': '+++\ntitle = "WIP"\nDraft = true\n+++\n',
      'content/posts/gone.md': file('title: Gone\nexpiryDate: 2001-01-01'),
      'content/posts/offer.md': file('title: Offer\nexpiryDate: 2999-01-01'),
      'content/posts/closed/_index.md': file('cascade:\n  draft: true', ''),
      'content/posts/closed/inside.md': file('title: Inside'),
    });
    await migrate(site, 'markdown', source);
    const { live, drafts } = await contentOf(site);
    const [id] = /\w{24}/.exec(live.trip.body)!;
    expect(live.trip.body).toBe(
      `<figure><img src="/media/${id}?w=1600" alt=""><figcaption>Sea</figcaption></figure><p><a href="/contact#map">c</a> <a href="/contact">d</a> <code>{{&lt; x &gt;}}</code></p>`,
    );
    expect((await site.visitor.get(`/media/${id}`)).body).toEqual(await picture(50));
    expect(live.trip.date).toBe('2020-06-01T08:00:00.000Z');
    expect(['wip', 'gone', 'inside', 'offer', 'default'].filter((slug) => slug in live)).toEqual(['offer']);
    expect(Object.keys(drafts)).toEqual(expect.arrayContaining(['wip', 'gone', 'inside']));
    for (const path of ['/2020/a-trip/', '/old-trip'])
      expect(await redirectOf(site, path)).toBe('/blog/trip');
  });
});

describe('pagehook migrate', () => {
  const site = useSite('sqlite', {
    'collections/posts.json': {
      url: '/news/:slug',
      fields: {
        title: { type: 'text', max: 10 },
        slug: { type: 'slug' },
        date: { type: 'date' },
        cover: { type: 'text' },
        body: { type: 'markdown' },
        tags: { type: 'text', many: true },
      },
    },
  });
  const command = (...args: string[]) => runCommand(['migrate', ...args, '--url', site.url, '--key', key]);

  test("sends Eleventy's folder and its media, and fits a collection that exists", async () => {
    const root = writeFiles({
      'site/posts/posts.json': { tags: ['posts', 'Diary'] },
      'site/posts/été.md': file(
        'title: Été\ndate: 2020-07-01\nimage: /img/a.png',
        '**Hi** ![a](/img/a.png "A") [b](./long.md) `[c](./long.md)`\n\n![b](../../outside.png) ![c](/img/link.png)\n\n<script>a()</script>',
      ),
      'site/posts/long.md': file('title: A title that is too long'),
      'site/posts/wip.md': file('draft: true'),
      'media/img/a.png': await picture(),
      'outside.png': await picture(),
    });
    symlinkSync(join(root, 'outside.png'), join(root, 'media/img/link.png'));
    const args = ['markdown', join(root, 'site'), '--media', join(root, 'media')];
    const { code, stdout, stderr } = await command(...args);
    expect([code, stderr]).toEqual([0, '']);
    expect(stdout).toContain('link.png is left out');
    expect(stdout).toContain('posts: 3 new\n');
    expect(stdout).toContain('files: 1 new, 2 left behind');
    expect(stdout).toMatch(/could not be published, and is a draft.*\n {2}posts\/long.md/);

    const { live, drafts } = await contentOf(site);
    expect(Object.keys(drafts).sort()).toEqual(['long', 'wip']);
    expect(live['été']).toMatchObject({ date: '2020-07-01T00:00:00.000Z', tags: ['Diary'] });
    expect(live['été'].body).toBe(
      `**Hi** ![a](${live['été'].cover}?w=1600 "A") [b](/news/long) \`[c](./long.md)\`\n\n![b](../../outside.png) ![c](/img/link.png)`,
    );
    expect((await command(...args, '--dry-run')).stdout).toMatch(/posts: 0 new.*Dry run/s);
  });

  test('names what is wrong', async () => {
    expect(await command('ghost', 'none.json')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('There is no file or folder none.json'),
    });
    const wrong = join(writeFiles({ 'é (1).json': '{"db":[\n' }), 'é (1).json');
    expect(await command('ghost', wrong)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('é (1).json:2: The file is cut short'),
    });
  });
});

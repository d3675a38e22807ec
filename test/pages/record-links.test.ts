import escape from 'lodash/escape.js';
import { describe, expect, test } from 'vitest';
import { useAdminApi } from '../support/admin.ts';
import { publicPage, useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';

const NEWS = '{{#context}}{"news": {"collection": "news"}}{{/context}}';

describe.each(storeKinds)('links to records in rich text, on %s', (kind) => {
  const fields = { title: { type: 'text' }, slug: { type: 'text' } };
  const site = useSite(kind, {
    'collections/shows.json': { url: '/shows/:slug', fields },
    'collections/secrets.json': { url: '/secrets/:slug', editors: false, fields },
    'collections/news.json': { fields: { body: { type: 'richtext' } } },
    'data/shows.json': [{ title: 'Hamlet', slug: 'hamlet' }, { title: 'Hamlet, with no address' }],
    'data/secrets.json': [{ title: 'Hamlet', slug: 'hamlet' }],
    'pages/feed.rss.hbs': publicPage(`${NEWS}<a>{{#each news}}{{body}}{{/each}}</a>`),
    'pages/feed.json.hbs': publicPage(`${NEWS}["{{#each news}}{{body}}{{/each}}"]`),
    'pages/link.hbs': publicPage('<a href="{{url params.to}}">'),
    'pages/news.hbs':
      '---\npublic: true\n---\n{{#context}}{"news": {"collection": "news"}}{{/context}}{{#each news}}{{{body}}}{{/each}}',
  });
  const { read } = useAdminApi(site, 'editor');

  test('a cached page follows the record as it moves and goes', async () => {
    const targets = await read('GET /link-targets', { search: 'hamlet' });
    expect(targets).toMatchObject([{ href: '/shows/hamlet', text: 'Hamlet', collectionLabel: 'Shows' }]);
    const own = '<a href="/own" data-record="news/1">b</a>';
    const body = `<a href="/shows/hamlet" data-record="${targets[0].record}">a</a>${own}`;
    await read('POST /record', { collection: 'news', fields: { body } });
    async function expectPage(link: string): Promise<void> {
      for (let visit = 0; visit < 3; visit++) expect((await site.visitor.get('/news')).text).toBe(link + own);
    }

    await expectPage('<a href="/shows/hamlet">a</a>');
    await site.operator.patch(`/rest/${targets[0].record}`).send({ slug: 'the "$&" prince' }).expect(200);
    await expectPage('<a href="/shows/the%20%22%24%26%22%20prince">a</a>');
    const moved = `<a href="/shows/the%20%22%24%26%22%20prince">a</a>${own}`;
    expect((await site.visitor.get('/feed.json')).body).toEqual([moved]);
    expect((await site.visitor.get('/feed.rss').buffer()).text).toBe(`<a>${escape(moved)}</a>`);
    await site.operator.delete(`/rest/${targets[0].record}`).expect(200);
    await expectPage('<a>a</a>');
  });

  test('url gives no script link, whatever a field holds', async () => {
    expect((await site.visitor.get('/link?to=javascript:go()').expect(200)).text).not.toContain(
      'javascript:',
    );
  });

  test("the text of an editor's attribute cannot become an attribute", async () => {
    const { _id } = (await site.operator.post('/rest/shows').send({ slug: 'lear' })).body;
    const attributes = 'title="a href=" class="b onclick=go() c"';
    const body = `<a ${attributes} href="/old" data-record="shows/${_id}">a</a>`;
    await read('POST /record', { collection: 'news', fields: { body } });
    expect((await site.visitor.get('/news')).text).toContain(`<a ${attributes} href="/shows/lear">a</a>`);
  });
});

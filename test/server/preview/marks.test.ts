import { describe, expect, test } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const QUERIES = `{{#context}}{
  "post": {"collection": "news", "as": "one"},
  "menu": {"collection": "menu"},
  "words": {"collection": "words", "as": {"type": "map", "key": "key"} },
  "costs": {"collection": "costs", "as": "one"}
}{{/context}}`;

/** Each collection has one record, with this id. */
const ID = 'a00000000000000000000001';

const post = {
  headline: 'Hamlet',
  slug: 'hamlet',
  body: 'A *play*',
  day: '2031-03-04',
  tags: ['old', 'long'],
  author: [ID],
  dates: [{ hall: 'Main' }, { hall: 'Studio' }],
  sections: [{ _type: 'quote', text: 'To be' }],
};

/** A template, and its preview with each mark written as `[path|text]` or `@path`. */
const CASES: [name: string, template: string, expected: string][] = [
  ['text', '<h1>{{post.headline}}</h1>', '<h1>[headline|Hamlet]</h1>'],
  ['Markdown', '{{markdown post.body}}', '[body|<p>A <em>play</em></p>]\n'],
  ['a block of Markdown', '{{#markdown}}# {{post.headline}}{{/markdown}}', '[headline|<h1>Hamlet</h1>]\n'],
  ['a date', '{{moment post.day format="D MMMM"}}', '[day|4 March]'],
  ['nested helpers', '{{_ "toUpper" (_ "trim" post.headline)}}', '[headline|HAMLET]'],
  ['lookup', '{{lookup post "headline"}}', '[headline|Hamlet]'],
  ['a looked-up record', '{{post.author.0.name}}', '[people/name|Ann]'],
  [
    'a list of texts',
    '{{#each post.tags as |tag|}}{{this}}{{tag}} {{/each}}',
    '[tags|old][tags|old] [tags|long][tags|long] ',
  ],
  [
    'a repeater',
    '{{#each post.dates}}<li>{{hall}}</li>{{/each}}',
    '[dates.0|<li>[dates.0.hall|Main]</li>][dates.1|<li>[dates.1.hall|Studio]</li>]',
  ],
  [
    'a partial',
    '{{#*inline "item"}}{{label}} {{text}}{{/inline}}{{> item menu.[0] text=post.headline}}',
    '[menu/label|Home] [headline|Hamlet]',
  ],
  ['an include with fields', '{{include "card" menu.[0] wide=true}}', '[menu/|<b>[menu/label|Home]</b>]'],
  ['blocks', '{{blocks post.sections}}', '[sections.0|<q>[sections.0.text|To be]</q>]'],
  ['a link to a record', '<a href="{{url post}}">More</a>', '<a href="/news/hamlet" @>More</a>'],
  ['a map of settings', '{{words.motto}}', '[words/value|Encore]'],
  [
    'attributes',
    '<img alt="{{post.headline}} > 1" src="/{{post.slug}}.png"/><a href=/{{post.slug}}/>x</a>',
    '<img alt="Hamlet > 1" src="/hamlet.png" @slug/><a href=/hamlet/ @slug>x</a>',
  ],
  [
    'places that take no mark',
    '<title>{{post.headline}}</title><script>f("{{post.slug}}")</script><style>.{{post.slug}}{}</style><textarea>{{post.slug}}</textarea><!-- {{post.slug}} -->',
    '<title>Hamlet</title><script>f("hamlet")</script><style>.hamlet{}</style><textarea>hamlet</textarea><!-- hamlet -->',
  ],
  [
    'a block that the layout shows and computes with',
    '{{#inherit "layout"}}{{#block "title"}}{{post.headline}}{{/block}}{{/inherit}}',
    '<title>Hamlet</title><meta content="Hamlet" @headline><h1>[headline|Hamlet]</h1>HAMLET [menu/label|Home]',
  ],
  [
    'values that are computed with',
    '{{#ifCond (include "card" menu.[0]) "==" "<b>Home</b>"}}{{post.slug}}{{/ifCond}}' +
      '{{#context}}{"same": {"collection": "news", "query": {"slug": "{{post.slug}}"}, "as": "count"} }{{/context}}{{same}}',
    '[slug|hamlet]1',
  ],
  ['a collection that is closed to editors', '{{costs.amount}}', '5'],
  [
    'a page that is rendered on a thread',
    `${'{{post.none}}'.repeat(1000)}{{post.author.0.name}}{{words.motto}}`,
    '[people/name|Ann][words/value|Encore]',
  ],
];

function legible(html: string) {
  const nameOf = (encoded: string) =>
    JSON.parse(decodeURIComponent(encoded)).join('/').replace(`/${ID}`, '').replace('news/', '');
  return html
    .replace(/<!--pagehook:(.*?)-->/g, (_, origin) => `[${nameOf(origin)}|`)
    .replaceAll('<!--/pagehook-->', ']')
    .replace(/data-pagehook="(.*?)"/g, (_, origin) => `@${nameOf(origin)}`);
}

describe.each(storeKinds)("the admin's preview of a record on %s", (kind) => {
  const site = useSite(kind, {
    'site.json': { home: 'index' },
    'collections/news.json': {
      url: '/news/:slug',
      fields: {
        headline: { type: 'text', required: true },
        slug: { type: 'slug', from: 'headline' },
        body: { type: 'markdown' },
        html: { type: 'richtext' },
        day: { type: 'date' },
        author: { type: 'lookup', collection: 'people' },
        dates: { type: 'group', many: true, fields: { hall: { type: 'text' } } },
        sections: { type: 'blocks', blocks: { quote: { fields: { text: { type: 'text' } } } } },
      },
    },
    'collections/costs.json': { editors: false, drafts: true },
    'collections/words.json': { editors: 'read', drafts: true },
    'data/news.json': [{ _id: ID, ...post }],
    'data/people.json': [{ _id: ID, name: 'Ann' }],
    'data/menu.json': [{ _id: ID, label: 'Home' }],
    'data/words.json': [{ _id: ID, key: 'motto', value: 'Encore' }],
    'data/costs.json': [{ _id: ID, amount: 5 }],
    'pages/card.hbs': '<b>{{label}}</b>',
    'pages/blocks/quote.hbs': '<q>{{text}}</q>',
    'pages/layout.hbs':
      '<title>{{{title}}}</title><meta content="{{title}}"><h1>{{{title}}}</h1>{{_ "toUpper" title}} {{menu.0.label}}',
    'pages/index.hbs': publicPage(`${QUERIES}{{#each menu}}{{label}};{{/each}}`),
    'pages/post.hbs': publicPage(
      '{{#context}}{"post": {"collection": "news", "query": {"slug": "{{pathparams.slug}}"}, "as": "one", "required": true} }{{/context}}{{post.headline}}{{{post.html}}}',
      'name: /news/:slug',
    ),
    'pages/measured.hbs': publicPage(
      `${QUERIES}{{#inherit "ruler"}}{{#block "a"}}{{post.slug}}{{/block}}{{/inherit}}`,
    ),
    'pages/ruler.hbs': '{{a.length}} {{a}}',
    'pages/feed.xml': publicPage(`${QUERIES}<a>{{post.slug}}</a>`),
    'pages/broken.hbs': publicPage('{{include "gone"}}'),
    ...Object.fromEntries(
      CASES.map(([, template], n) => [`pages/case${n}.hbs`, publicPage(QUERIES + template)]),
    ),
  });
  const { api, read } = useAdminApi(site, 'editor');
  const preview = (input: object) =>
    read('POST /record/preview', { collection: 'news', id: ID, fields: post, ...input });

  test.each(CASES.map(([name, , expected], n) => ({ name, expected, address: `/case${n}` })))(
    'marks $name, and changes nothing else',
    async ({ address, expected }) => {
      const { html } = await preview({ address });
      expect(legible(html)).toBe(expected);
      const unmarked = html.replace(/<!--\/?pagehook.*?-->| data-pagehook=".*?"/g, '');
      await site.visitor.get(address).expect(200, unmarked);
    },
  );

  test('a page that marks would change is shown without them', async () => {
    expect((await preview({ address: '/measured' })).html).toBe('6 hamlet');
  });

  test('shows unsaved fields, sanitized, and stores nothing', async () => {
    const fields = { headline: 'Lear', html: '<p onclick="steal()">Hi</p>' };
    for (const id of [ID, 'new']) {
      const { address, html } = await preview({ id, fields });
      expect(address).toBe('/news/lear');
      expect(html.replace(/<!--.*?-->/g, '')).toBe('Lear<p>Hi</p>');
    }
    expect((await site.operator.get('/rest/news')).body).toMatchObject([{ headline: 'Hamlet' }]);
  });

  test('shows a record that has no address on the home page', async () => {
    const { address, html } = await preview({ collection: 'menu', id: 'new', fields: { label: 'Visit' } });
    expect([address, html.replace(/<!--.*?-->/g, '')]).toEqual(['/', 'Home;Visit;']);
  });

  test.each([
    ['/views/card', 'missing'],
    ['/rest/news', 'missing'],
    ['/feed.xml', 'file'],
    ['/broken', 'failed'],
  ])('gives an editor nothing of %s', async (address, kind) => {
    expect(await preview({ address })).toEqual({ address, kind });
  });

  test('obeys the setting editors', async () => {
    await site.operator.patch(`/rest/costs/_drafts/${ID}`).send({}).expect(200);
    await site.operator.patch(`/rest/words/_drafts/${ID}`).send({}).expect(200);
    await api('POST /record/preview', { collection: 'costs', id: ID, fields: {} }).expect(403);
    await api('POST /draft/preview-link', { collection: 'costs', id: ID }).expect(403);
    expect(await preview({ collection: 'words', id: ID, fields: {} })).toMatchObject({ kind: 'page' });
    await api('POST /draft/preview-link', { collection: 'words', id: ID }).expect(403);
  });
});

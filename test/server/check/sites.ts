import { publicPage, type Files } from '../../support/server.ts';

const context = (entries: object) => `{{#context}}${JSON.stringify(entries)} {{/context}}`;
const posts = context({ posts: { collection: 'posts' } });

/** What both sites below are built on. */
const base: Files = {
  'site.json': { locales: ['en', 'fr'], domains: ['example.com'] },
  'locales/en.json': { nav: { home: 'Home', more: 'More' }, items: { one: 'An item', other: 'Items' } },
  'locales/fr.json': { nav: { home: 'Accueil' }, items: { other: 'Articles' } },
  'collections/authors.json': { fields: { name: { type: 'text' }, site: { type: 'text' } } },
  'collections/contact.json': { form: {} },
  'collections/posts.json': {
    url: '/blog/:slug',
    fields: {
      title: { type: 'text' },
      slug: { type: 'slug', from: 'title' },
      body: { type: 'markdown' },
      author: { type: 'lookup', collection: 'authors' },
      place: { type: 'group', fields: { city: { type: 'text' } } },
      sections: { type: 'blocks', blocks: { quote: { fields: { text: { type: 'text' } } } } },
    },
  },
  'data/posts.json': [{ title: 'First' }, { title: 'Second' }],
  'data/notes.json': [{ anything: 1 }],
  'pages/index.hbs': publicPage('<h1 id="welcome">Home</h1>'),
  'pages/about.hbs': publicPage('About'),
  'pages/private.hbs': 'Private',
  'pages/order.hbs': '---\nname: /orders/:id\n---\n',
  'pages/shell.hbs': '{{#block "title"}}{{/block}}{{{content}}}',
  'collections/signups.json': { form: {}, fields: { email: { type: 'email' } } },
  'pages/blocks/quote.hbs': '{{text}}',
  'pages/post.hbs': publicPage(
    `${context({ post: { collection: 'posts', query: { slug: '{{pathparams.slug}}' }, as: 'one', required: true } })}{{markdown post.body}}`,
    'name: /blog/:slug',
  ),
  'public/logo.svg': '<svg/>',
  'redirects.json': [
    { from: '/old', to: '/about' },
    { from: '/older', to: '/gone' },
  ],
  'hooks/routes.js': `Cloud.get('/hello', (req, res) => res.send('Hi'));`,
};

const pagesOf = (sources: string[]): Files =>
  Object.fromEntries(sources.map((source, index) => [`pages/case-${index}.hbs`, publicPage(source)]));

/** Each is a page of its own: its source, the rule, the text at which the finding points, and a part of the message. */
export const faults: [source: string, rule: string, at: string, says: string][] = [
  [context({ a: { collection: 'post' } }), 'unknown-collection', '"post"', 'Did you mean "posts"?'],
  [
    `{{#if params.x}}${context({ a: { collection: 'nope' } })}{{/if}}`,
    'unknown-collection',
    '"nope"',
    '"nope"',
  ],
  [context({ a: { collection: 'posts', qeury: {} } }), 'invalid-query', '"a"', 'Did you mean "query"?'],
  [
    context({ a: { collection: 'posts', query: { $or: [{ slgu: 'a' }] } } }),
    'unknown-field',
    '"slgu"',
    '"slug"?',
  ],
  [
    context({ a: { collection: 'posts', query: { 'author.nme': 'a' } } }),
    'unknown-field',
    '"author.nme"',
    '"authors"',
  ],
  [
    context({ a: { collection: 'posts', hints: { $orderby: { _craeted: 1 } } } }),
    'unknown-field',
    '"_craeted"',
    '"_created"?',
  ],
  [`${posts}{{#each posts}}{{titel}}{{/each}}`, 'unknown-field', 'titel', 'Did you mean "title"?'],
  [
    `${posts}{{#each posts as |p|}}{{#each p.author}}{{../subtitle}}{{/each}}{{/each}}`,
    'unknown-field',
    '../subtitle',
    '"posts"',
  ],
  [
    `${posts}{{#posts}}{{#with place}}{{citty}}{{/with}}{{/posts}}`,
    'unknown-field',
    'citty',
    'The field "place"',
  ],
  [`${posts}{{#each posts}}{{author.name}}{{/each}}`, 'unknown-field', 'author.name', 'This is a list'],
  [
    `${context({ a: { collection: 'posts', as: 'page' } })}{{#if a.data.[0].bdy}}{{/if}}`,
    'unknown-field',
    'a.data',
    '"body"?',
  ],
  ['a {{include "abuot"}}', 'unknown-page', '{{include', 'Did you mean "about"?'],
  ['{{#inherit "frame"}}{{/inherit}}', 'unknown-page', '{{#inherit', '"frame" does not exist'],
  ['a {{momnet 1}}', 'unknown-helper', '{{momnet', 'Did you mean "moment"?'],
  ['a {{t "nav.hom"}}', 'unknown-string', '{{t', 'Did you mean "nav.home"?'],
  ['<a href="/abuot">', 'broken-link', '/abuot', 'Did you mean "/about"?'],
  ['<a href="nowhere">', 'broken-link', 'nowhere', 'matches no page'],
  ['<a href="https://example.com/nowhere">', 'broken-link', 'https', 'matches no page'],
  ['{{#if member}}<a href="{{url "/acount"}}">{{/if}}', 'broken-link', '{{url', '"/acount"'],
  ['<a href="/private">', 'broken-link', '/private', 'is not public'],
  ['<a href="/orders/1">', 'broken-link', '/orders', 'pages/order.hbs, which is not public'],
  [
    '<form method="post" action="/cloud/routes/forms/signups"><input name="emial">',
    'unknown-field',
    'emial',
    '"email"?',
  ],
  ['<a href="/blog/third">', 'broken-link', '/blog', 'finds no record'],
  ['<a href="/older">', 'broken-link', '/older', 'redirects to "/gone"'],
  ['<a href="/cloud/routes/helo">', 'broken-link', '/cloud', 'Did you mean "/cloud/routes/hello"?'],
  [`${posts}{{#each posts}}<a href="/blogs/{{slug}}">{{/each}}`, 'broken-link', '/blogs', '"/blogs/first"'],
  [
    '<form method="post" action="/cloud/routes/forms/contacts">',
    'unknown-collection',
    '/cloud',
    '"contact"?',
  ],
  ['<form method="post" action="/cloud/routes/forms/posts">', 'broken-link', '/cloud', 'has no "form"'],
  ['<form method="post" action="/about">', 'broken-link', '/about', 'takes no POST'],
  ['<img src="/logo.png">', 'missing-file', '/logo', '"/logo.png"'],
  ['<img srcset="/logo.svg 1x, /big.svg 2x">', 'missing-file', '/big', '"/big.svg"'],
  ['<img src="{{asset "/lgo.svg"}}">', 'missing-file', '{{asset', 'Did you mean "/logo.svg"?'],
  ['<style>a { background: url("/bg.png") }</style>', 'missing-file', '/bg', '"/bg.png"'],
];

export const advisories: typeof faults = [
  [`${posts}{{#each post}}{{/each}}`, 'unknown-variable', 'post}', 'Did you mean "posts"?'],
  ['{{pathparams.slug}}', 'unknown-variable', 'pathparams', 'no parameter ":slug"'],
  [
    '{{#inherit "shell"}}{{#block "contents"}}{{/block}}{{/inherit}}',
    'unused-block',
    '{{#block',
    '"content"?',
  ],
  ['a {{t "nav.more"}}', 'untranslated-string', '{{t', 'locales/fr.json'],
  ['<a href="/#welcom">', 'broken-anchor', '/#', 'Did you mean "welcome"?'],
];

export const faultySite: Files = {
  ...base,
  ...pagesOf([...faults, ...advisories].map(([source]) => source)),
  'data/posts.json': '[\n{ "title": "First" },\n{ "title": "Second", "body": "See [this](/lost)." }\n]',
  'collections/menu.json': {
    fields: { post: { type: 'lookup', collection: 'psts' } },
    form: { page: 'abot' },
  },
  'pages/blocks/quote.hbs': '{{txet}}',
  'pages/card.hbs': '\n{{this.sulg}}',
  'pages/list.hbs': publicPage(`${posts}{{#each posts}}{{include "card"}}{{blocks sections}}{{/each}}`),
  'pages/random.hbs': publicPage('\n{{_ "random" 1 6}}'),
  'pages/unlinked.hbs': publicPage(
    `${context({ a: { collection: 'posts', query: { slug: '{{pathparams.slug}}' }, as: 'one', required: true } })}\n{{#if a}}{{blocks a.title}}{{/if}}`,
    'name: /print/:slug',
  ),
  'public/css/site.css': '/* url(old.png) */\na { background: url(../logo.svg), url(dot.png) }',
  'hooks/count.js': `\nCloud.get('/count', () => Cloud.db.count('postss'));`,
};

/** Everything here works, though much of it looks like a mistake. */
export const soundSite: Files = {
  ...base,
  ...pagesOf([
    `${context({ notes: { collection: 'notes', query: { any: 1 } } })}{{#each notes}}{{whatever}}{{/each}}`,
    `${posts}{{#each posts}}{{_id}}{{_url}}{{@index}}{{settings.a}}{{posts.length}}{{author.[0].name}}{{views}}{{/each}}`,
    `${posts}${context({ authors: { collection: 'authors' } })}{{#each posts}}{{include "either" wide=true}}{{/each}}{{#each authors}}{{include "either"}}{{/each}}`,
    `${posts}{{#each posts}}{{#each sections}}{{text}}{{_type}}{{/each}}<a href="{{url this}}">{{/each}}`,
    `${context({ a: { collection: 'posts', hints: { $groupby: ['title'], $aggregate: ['COUNT:title'] } } })}{{#each a}}{{other}}{{/each}}`,
    `${context({ a: { collection: 'stock' } })}{{#each a}}{{price}}{{colour}}{{/each}}`,
    '{{#inherit "shell"}}{{#block "title"}}{{/block}}{{#block "a"}}{{/block}}{{#block "content"}}{{{a}}}{{/block}}{{/inherit}}',
    '<form method="post" action="/cloud/routes/forms/signups"><input name="email"><input name="email2"></form>',
    '{{t "items" count=2}}{{t params.key}}',
    ...[
      '/fr/about',
      '/en/about',
      '/about/',
      '/fr',
      '/old',
      '/cloud/routes/hello',
      '/api/time',
      '/staff',
      '/views/private',
      '/blog/first?page=2#top',
      '/sitemap.xml',
      '/admin',
      '/auth/logout',
      '/rest/posts.csv',
      '/media/0123456789abcdef01234567',
      '/static/logo.svg',
      '{{asset "/logo.svg"}}',
      '/docs',
      '/#welcome',
      '#',
      '',
      'mailto:a@example.com',
      '//other.example/x',
      'https://other.example/x',
      '/caf%C3%A9',
    ].map((address) => `<a href="${address}">`),
    '<form method="post" action="{{url "/cloud/routes/forms/contact"}}"></form><form method="post" action="/fr/auth/login">',
    '<!-- <a href="/no"> --><script>"<a href=/no>"</script><template><img src="/no"></template>',
    '{{! <a href="/no"> }}{{#markdown}}`<a href="/no">`{{/markdown}}<img srcset="data:image/png;base64,AAAA 1x">',
    '<a href="?page={{_ "add" (parseInt params.page 0) 1}}">Next</a>',
  ]),
  'collections/stock.json': { fields: { code: { type: 'text' } } },
  'data/stock.json': [{ code: 'a', price: 1 }],
  'pages/either.hbs': '{{this.title}}{{this.name}}{{this.wide}}',
  'pages/café.hbs': publicPage('Café'),
  'pages/staff.hbs': publicPage('{{#auth}}{ "user": "a", "password": "b" }{{/auth}}'),
  'public/docs/index.html': '<!doctype html><img src="../logo.svg">',
  'hooks/views.js': `Cloud.before('created', 'posts', (req, res) => { req.object.set('views', 0); res.success(); });
    Cloud.get('/post', () => Cloud.db.insertOne('post', {}).then(() => Cloud.db.count('post')));`,
  'hooks/api.js': `import { app } from 'codehooks-js'; app.get('/api/time', (req, res) => res.json({})); export default app.init();`,
};

import { describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const shop = `{{#context}}{"tea": {"collection": "teas", "query": {"name": "{{pathparams.name}}"}, "as": "one", "required": true} }{{/context}}tea {{tea.name}}`;

describe.each(storeKinds)('addresses on %s', (kind) => {
  const site = useSite(kind, {
    'pages/index.html': publicPage('home'),
    'pages/a/docs/index.hbs': publicPage('docs'),
    'pages/a/docs/api/index.html.hbs': publicPage('api'),
    'pages/a/secret/index.hbs': 'secret',
    'pages/a/named.hbs': publicPage('named'),
    'pages/a/named/index.hbs': publicPage('hidden'),
    'pages/a/filed/index.hbs': publicPage('hidden'),
    'pages/a/hooked/index.hbs': publicPage('hidden'),
    'pages/help.hbs': publicPage('help {{pathparams.lang}}', 'name: /:lang/help/index'),
    'pages/lang.hbs': publicPage('lang {{pathparams.lang}}', 'name: /:lang'),
    'pages/tea.hbs': publicPage(shop, 'name: /shop/:name'),
    'pages/shop/sale/index.hbs': publicPage('sale'),
    'pages/exact.txt.hbs': publicPage('page'),
    'pages/book.hbs': publicPage('book [{{pathparams.lang}}] {{form.errors.name}}', 'name: /:lang/book'),
    'collections/bookings.json': {
      fields: { name: { type: 'text', required: true } },
      form: { page: '/:lang/book' },
    },
    'data/teas.json': [{ name: 'assam' }],
    'hooks/index.js': `import { app } from 'codehooks-js';
      app.auth('/a/*', (req, res, next) => next());
      app.get('/a/hooked', (req, res) => res.send('hook'));
      export default app.init();`,
    'public/exact.txt': 'file',
    'public/robots.txt': 'robots',
    'public/a/filed/index.html': 'filed',
    'public/manual/index.html': 'manual',
    'public/views/own.txt': 'own',
    'public/own.txt': 'other',
  });
  const textAt = async (path: string) => (await site.visitor.get(path).expect(200)).text;

  test.each([
    ['/', 'home'],
    ['/a/docs', 'docs'],
    ['/a/docs/', 'docs'],
    ['/a/docs/index', 'docs'],
    ['/a/docs/api/', 'api'],
    ['/fr/help', 'help fr'],
    ['/a/named/', 'named'],
    ['/a/filed/', 'filed'],
    ['/a/hooked', 'hook'],
    ['/shop/assam', 'tea assam'],
    ['/shop/sale', 'sale'],
    ['/fr', 'lang fr'],
    ['/robots.txt', 'robots'],
    ['/manual/', 'manual'],
    ['/exact.txt', 'page'],
    ['/views/robots.txt', 'robots'],
    ['/views/static/exact.txt', 'file'],
    ['/views/own.txt', 'own'],
  ])('%s is %j, from the cache too', async (path, text) => {
    expect([await textAt(path), await textAt(path)]).toEqual([text, text]);
  });

  test('a private index page needs a key', async () => {
    await site.visitor.get('/a/secret').expect(404);
    await site.visitor.get('/views/a/secret/').expect(401);
    expect((await site.operator.get('/views/a/secret/')).text).toBe('secret');
  });

  test('a cached page gives way to a new file or record at its address', async () => {
    expect(await textAt('/new.txt')).toBe('lang new.txt');
    await site.change({ 'public/new.txt': 'new' });
    expect(await textAt('/new.txt')).toBe('new');
    expect(await textAt('/shop/sale')).toBe('sale');
    await site.operator.post('/rest/teas').send({ name: 'sale' }).expect(201);
    expect(await textAt('/shop/sale')).toBe('tea sale');
  });

  test("a refused post has its page's parameters, each time that it is refused", async () => {
    const form = '/cloud/routes/forms/bookings';
    const post = (referer: string, cookie = '') =>
      site.visitor
        .post(form)
        .type('form')
        .set({ accept: 'text/html', referer, cookie })
        .send({ name: '' })
        .expect(400);
    const first = await post(`${site.url}/fr/book?from=menu`);
    expect(first.text).toMatch(/^book \[fr\] \w/);
    const [cookie] = first.get('set-cookie')![0].split(';');
    expect((await post(site.url + form, cookie)).text).toContain('[fr]');
    expect((await post(`${site.url}/nl/book`, cookie)).text).toContain('[nl]');
    for (const referer of ['https://other.example/de/book', `${site.url}/%E0/book`, `${site.url}/de`]) {
      expect((await post(referer)).text).toContain('[]');
    }
  });
});

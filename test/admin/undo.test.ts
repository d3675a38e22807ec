import { beforeAll, describe, expect, test } from 'vitest';
import { useAdminApi } from '../support/admin.ts';
import { button, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { publicPage, useSite } from '../support/server.ts';

describe.runIf(hasChromium)('Undo after a delete', () => {
  const site = useSite('sqlite', {
    'pages/about.hbs': publicPage('About'),
    'hooks/hello.js': "Cloud.get('/hello', (req, res) => res.json('hello'));",
    'public/notes.txt': 'Notes',
    'collections/contact.json': { fields: { name: { type: 'text' } }, form: {} },
    'data/contact.json': [{ name: 'Zoe' }],
  });
  const open = useBrowser(site);
  const { read } = useAdminApi(site);

  beforeAll(async () => {
    const page = await read('GET /page', { name: 'about' });
    const fields = { ...page.fields, source: 'A draft' };
    await read('PUT /page', { at: page.at, version: page.version, fields, as: 'draft' });
    await read('PUT /flag', { name: 'beta', value: { roles: ['staff'] } });
    await read('PUT /key-value', { key: 'cart', value: 'long '.repeat(100), ttlMs: 9e6 });
    await read('PUT /secret', { name: 'TOKEN', value: 'hush-hush' });
    await read('POST /domain', { domain: 'shop.test' });
    await read('POST /member', { email: 'ann@example.com', roles: [], password: 'correct horse' });
  });

  async function readPage() {
    const page = await read('GET /page', { name: 'about' });
    return [page?.published, page?.fields];
  }

  async function readKey() {
    const entry = await read('GET /key-value', { key: 'cart' });
    return [entry?.value, entry?.msLeft > 8e6];
  }

  async function readConfig() {
    const { registry } = site.parts;
    const config = (await registry.current()).fallback!;
    return [config.domains, registry.envOf(config)];
  }

  const readNames = async (collection: string) =>
    (await site.operator.get(`/rest/${collection}?h={"$fields":{"name":1,"email":1}}`)).body;

  test.each([
    ['/pages?name=about', 'Delete page', 'Delete page', readPage],
    ['/pages?name=about', 'Discard draft', 'Discard draft', readPage],
    ['/hooks?path=hello.js', 'Delete file', 'Delete file', () => read('GET /hook', { path: 'hello.js' })],
    ['/files?path=notes.txt', 'Delete file', 'Delete file', () => read('GET /file', { path: 'notes.txt' })],
    ['/flags', 'Delete beta', 'Delete flag', () => read('GET /flags')],
    ['/key-values', 'Delete cart', 'Delete key', readKey],
    ['/secrets', 'Delete TOKEN', 'Delete secret', readConfig],
    ['/domains', 'Remove shop.test', 'Remove domain', readConfig],
    ['/members', 'Delete ann@example.com', 'Delete member', () => readNames('customers')],
    ['/forms/contact', 'Delete this submission', 'Delete submission', () => readNames('contact')],
  ])('%s: %s', async (path, start, confirm, readState) => {
    const before = await readState();
    const tab = await open(path);
    await button(tab, start).click();
    await button(tab.getByRole('dialog'), confirm).click();
    await button(tab, 'Undo').waitFor();
    expect(await readState()).not.toEqual(before);
    await button(tab, 'Undo').click();
    await expect.poll(readState).toEqual(before);
  });

  test('does not overwrite what was saved since', async () => {
    const tab = await open('/files?path=notes.txt');
    await button(tab, 'Delete file').click();
    await button(tab.getByRole('dialog'), 'Delete file').click();
    await button(tab, 'Undo').hover();
    await read('PUT /file', { at: null, version: '', path: 'notes.txt', source: 'Newer' });
    await button(tab, 'Undo').click();
    await expectText(tab.getByRole('status'), 'nothing was undone');
    await site.visitor.get('/notes.txt').expect(200, 'Newer');
  });
});

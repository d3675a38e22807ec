import { describe, expect, test } from 'vitest';
import { signIn } from '../../support/admin.ts';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { usersOf } from '../site-folder/support.ts';

const route = (text: string) => `Cloud.get('/x', (req, res) => res.send('${text}'));`;

describe.each(storeKinds)("a site's history on %s", (kind) => {
  const site = useSite(kind, {
    'site.json': { name: 'shop', env: { TOKEN: 'first-secret' } },
    'pages/index.hbs': publicPage('one'),
    'hooks/a.js': route('one'),
    'public/a.txt': 'one',
    'public/logo.png': Buffer.from([137, 0, 1]),
    'collections/c.json': { access: { public: ['GET'] } },
  });
  const admin = () => usersOf(site.url);
  const revisionsOf = async (path: string) => (await admin().read('GET /history', { path })).revisions;
  const restoreFirst = async (path: string, options = {}) =>
    admin().read('POST /history/restore', { id: (await revisionsOf(path)).at(-1).id, ...options });

  test.each([
    { path: 'hooks/a.js', url: '/cloud/routes/x', lose: () => admin().saveHook('a.js', route('two')) },
    { path: 'hooks/a.js', url: '/cloud/routes/x', lose: () => admin().saveHook('a.js') },
    { path: 'pages/index.hbs', url: '/', lose: () => admin().savePage('index') },
    { path: 'public/a.txt', url: '/a.txt', lose: () => admin().saveFile('a.txt', 'two') },
    { path: 'public/logo.png', url: '/logo.png', lose: () => admin().saveFile('logo.png') },
    {
      path: 'collections/c.json',
      url: '/rest/c',
      lose: () => admin().changeDefinition('c', (saved) => delete saved.access),
    },
    {
      path: 'collections/c.json',
      url: '/rest/c',
      lose: () => admin().read('DELETE /collection', { name: 'c' }),
    },
  ])('brings back $path (%#)', async ({ path, url, lose }) => {
    const served = async () => {
      const { status, text, body } = await site.visitor.get(url);
      return { status, text, body };
    };
    const before = await served();
    await lose();
    expect(await served()).not.toEqual(before);
    await restoreFirst(path);
    expect(await served()).toEqual(before);
  });

  test('says who made each change, and gives the versions to compare', async () => {
    const { api } = await signIn(site, 'developer');
    await api('PUT /file', { at: null, version: '', path: 'b.txt', source: 'one' }).expect(200);
    await site.change({ 'public/b.txt': 'two' });
    await admin().saveFile('b.txt', 'three');

    const revisions = await revisionsOf('public/b.txt');
    expect(revisions.map(({ author }: any) => author)).toEqual([
      'api',
      'site folder',
      'developer@example.com',
    ]);
    expect((await api('GET /history/revision', { id: revisions[1].id })).body.sides).toMatchObject({
      previous: { text: 'one' },
      revision: { text: 'two' },
      current: { text: 'three' },
    });
  });

  test('settings are for administrators, and their secrets go back on request without being shown', async () => {
    const env = async () => site.parts.registry.envOf(await site.parts.sites.named('shop'));
    await admin().read('PUT /secret', { name: 'TOKEN', value: 'second-secret' });
    await admin().changeSettings({ title: 'New' });
    const [{ id }] = await revisionsOf('site.json');
    const { api } = await signIn(site, 'developer');
    await api('GET /history/revision', { id }).expect(403);
    await api('POST /history/restore', { id }).expect(403);
    const texts = (await admin().historyOf('site.json')).join();
    expect(texts).toContain('"TOKEN": "(secret, value 2)"');
    expect(texts).not.toMatch(/(first|second)-secret/);

    await restoreFirst('site.json');
    expect((await admin().read('GET /settings')).value.settings).toEqual({});
    expect(await env()).toEqual({ TOKEN: 'second-secret' });
    await restoreFirst('site.json', { withSecrets: true });
    expect(await env()).toEqual({ TOKEN: 'first-secret' });
  });

  test('a restore is checked as a push is', async () => {
    await admin().saveHook('lib/b.js', 'export const b = 1;');
    await admin().saveHook('uses.js', `import './lib/b.js';`);
    await admin().saveHook('uses.js');
    await admin().saveHook('lib/b.js');
    const [removal, saved] = await revisionsOf('hooks/uses.js');
    expect((await admin().api('POST /history/restore', saved).expect(422)).body.message).toContain(
      'hooks/uses.js:1',
    );
    await admin().api('POST /history/restore', removal).expect(400);
  });

  test('old versions of a large file expire, and any but the newest can be erased', async () => {
    const versionAt = async (index: number) => {
      const { id } = (await revisionsOf('public/large.txt'))[index];
      return (await site.parts.sites.siteOf(await site.parts.sites.named('shop')).history.get(id))!;
    };
    const isStored = ({ blob }: { blob?: string }) =>
      site.parts.store.blobs
        .read(blob!)
        .toArray()
        .then(Boolean, () => false);
    await site.change({ 'public/large.txt': 'x'.repeat(3_000_000) });
    const large = await versionAt(0);
    for (const text of ['1', '2', '3', '4']) await admin().saveFile('large.txt', text);
    expect(await isStored(large)).toBe(true);
    await admin().saveFile('large.txt', '5');
    expect(await isStored(large)).toBe(false);

    const [newest, erased] = [await versionAt(0), await versionAt(1)];
    await admin().api('DELETE /history/revision', { id: newest._id }).expect(409);
    await admin().read('DELETE /history/revision', { id: erased._id });
    expect([await admin().historyOf('public/large.txt'), await isStored(erased)]).toEqual([
      ['5', '3', '2', '1'],
      false,
    ]);
  });
});

import { cpSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createUsers } from '../../../../data/auth/users.ts';
import { everything } from '../../../../data/query/tree.ts';
import { registryTablesOf } from '../../../../data/sites/site-entry.ts';
import { recordsTable, serverTable, termsTable } from '../../../../data/store/tables.ts';
import { adminApi, signInOnSite } from '../../../support/admin.ts';
import { listenTo } from '../../../support/events.ts';
import { key, publicPage, startSite, writeFiles } from '../../../support/server.ts';
import { freshLocation, hasMongo, scratchFolder, storeKinds } from '../../../support/stores.ts';
import { makeCertificate } from '../../../support/tls.ts';
import { usersOf } from '../../site-folder/support.ts';
import { copySite } from '../../staging/support.ts';
import { main, shop, site, startBoth, storedSiteIds } from './support.ts';

const host = { host: 'shop.test' };

describe.each(storeKinds)('deleting a site on %s', (kind) => {
  test('takes it off the web at once, and can be undone', async () => {
    const server = await startBoth(kind);
    await server.operator.post('/rest/books').set(host).send({ title: 'Emma' }).expect(201);
    await server.visitor.get('/').set(host).expect('the shop');
    const stream = await listenTo(`${server.url}/realtime`, { ...host, 'x-apikey': key });
    expect(stream.response.statusCode).toBe(200);
    const user = await signInOnSite(server, 'editor', 'shop');

    expect(await site(server, 'delete', 'shop')).toContain('add --yes');
    expect(await site(server, 'delete', 'main', '--yes')).toContain('failed: "main" is the default site');
    expect(await site(server, 'delete', 'shop', '--yes')).toContain('Deleted the site "shop"');
    await stream.closed;
    for (const path of ['/', '/logo.txt', '/rest/books', '/admin'])
      await server.visitor.get(path).set(host).expect(404);
    await user.api('GET /sites').expect(200, []);
    expect(await site(server, 'list')).toBe('main  (default)');
    expect(await site(server, 'list', '--deleted')).toMatch(/^shop .* will be erased on/);
    expect(await site(server, 'delete', 'main', '--yes')).toContain('failed: "main" is the only site');

    expect(await site(server, 'undelete', 'shop')).toBe('The site "shop" is back.');
    await server.visitor.get('/rest/books').set(host).expect(200, /Emma/);
    await user.api('GET /sites').expect(200, /shop/);
  });

  test('takes its staging copies along, through an undo and to erasure', async () => {
    const server = await startBoth(kind);
    const copy = await copySite(server.url, 'shop', 'trial');
    await copySite(server.url, 'trial', 'discarded');
    await site(server, 'delete', 'discarded', '--yes');
    await copy.visitor.get('/').expect('the shop');

    expect(await site(server, 'delete', 'shop', '--yes')).toContain('copy "trial" was deleted with it');
    await copy.visitor.get('/').expect(404);
    expect(await site(server, 'undelete', 'trial')).toContain('failed: A staging copy needs its live site');
    await site(server, 'undelete', 'shop');
    await copy.visitor.get('/').expect('the shop');
    expect(await site(server, 'list')).not.toContain('discarded');

    await site(server, 'delete', 'shop', '--yes');
    await site(server, 'erase', 'shop', '--yes');
    const { id } = await server.parts.sites.named('main');
    await expect.poll(() => storedSiteIds(server), { timeout: 20_000 }).toEqual([id]);
  });

  test('frees its name and domains for a site that inherits nothing, and an undo says so', async () => {
    const server = await startBoth(kind);
    await server.operator.post('/rest/books').set(host).send({ title: 'Emma' }).expect(201);
    const user = await signInOnSite(server, 'editor', 'shop');
    await site(server, 'delete', 'shop', '--yes');
    expect((await usersOf(server.url).push(writeFiles(shop))).error).toBeUndefined();
    await server.visitor.get('/rest/books').set(host).expect(200, []);
    await user.api('GET /sites').expect(200, []);
    expect((await usersOf(server.url).push(server.folders[1])).error).toContain('belongs to a deleted site');
    await expect(server.applyFolder(server.folders[1])).rejects.toThrow('has been deleted');

    const refusal = await site(server, 'undelete', 'shop');
    expect(refusal).toContain('The site "shop" already exists.');
    expect(refusal).toContain('The domain shop.test now belongs to the site "shop".');
    expect(await site(server, 'undelete', 'shop', 'old', '--skip-taken-domains')).toContain('"old" is back');
    await site(server, 'default', 'old');
    await server.visitor.get('/rest/books').expect(200, /Emma/);
  });

  test('erases its tables, blobs, certificate and roles once 30 days are over, at the next start too', async () => {
    const location = freshLocation(kind);
    const first = await startBoth(kind, shop, location);
    await first.parts.certificates.supply('shop.test', makeCertificate(['shop.test']));
    const { email } = await signInOnSite(first, 'editor', 'shop');
    const [kept, { id }] = [await first.parts.sites.named('main'), await first.parts.sites.named('shop')];
    expect(await first.parts.store.blobs.list(id, 10)).toHaveLength(1);
    // SQLite empties tables of this size on a thread.
    const documents = Array.from({ length: 5100 }, (_, index) => ({
      _id: `a${10_000 + index}`,
      terms: ['word'],
    }));
    for (const table of [recordsTable(id, 'books'), termsTable(id, 'large')])
      await first.parts.store.write([{ kind: 'insert', table, documents }]);
    await site(first, 'delete', 'shop', '--yes');
    const { deleted } = registryTablesOf(first.parts.store);
    await deleted.commit(
      deleted.updating({ filter: everything }, (each) => ({ ...each, deletedAt: 0, eraseAt: 1 })),
    );
    await first.close();

    const server = await startSite(kind, {}, { ...location, sites: [] });
    onTestFinished(server.close);
    const { store, registry } = server.parts;
    await expect
      .poll(async () => (await registry.current()).deleted.get(id)?.eraseAt, { timeout: 20_000 })
      .toBeNull();
    expect(await storedSiteIds(server)).toEqual([kept.id]);
    expect(await store.blobs.list(id, 10)).toEqual([]);
    expect(await store.count(serverTable('certificates'), everything)).toBe(0);
    expect((await createUsers(store).get(email))?.sites).toEqual({});
    expect(await site(server, 'undelete', 'shop')).toBe('failed: The site "shop" has been erased.');
    await server.visitor.get('/').set(host).expect(404);
    await server.visitor.get('/').expect('the main site');
    expect((await server.parts.sites.namedOrNew('shop')).id).not.toBe(id);
  });
});

test.runIf(hasMongo)('a deletion reaches another node of mongodb', async () => {
  const location = freshLocation('mongodb');
  const one = await startBoth('mongodb', shop, location);
  const other = await startSite('mongodb', {}, { ...location, sites: [] });
  onTestFinished(other.close);
  await other.visitor.get('/').set(host).expect('the shop');
  const stream = await listenTo(`${other.url}/realtime`, { ...host, 'x-apikey': key });
  await site(one, 'delete', 'shop', '--yes');
  await stream.closed;
  await other.visitor.get('/').set(host).expect(404);
  expect(other.parts.sites.running()).toHaveLength(1);
});

describe('at the next start,', () => {
  async function restart(before: { close: () => Promise<void> }, data: string, sites: string[]) {
    await before.close();
    const server = await startSite('sqlite', {}, { data, sites });
    onTestFinished(server.close);
    return server;
  }

  test('a deleted starter does not come back', async () => {
    const data = scratchFolder();
    const first = await startSite('sqlite', {}, { data, sites: [] });
    const second = await restart(first, data, [writeFiles(main)]);
    await site(second, 'delete', 'starter', '--yes');
    expect(await site(await restart(second, data, []), 'list')).toBe('main  (default)');
  });

  test('the folders keep to a rename, a chosen default and a deletion', async () => {
    const data = scratchFolder();
    const first = await startBoth('sqlite', shop, { data });
    await site(first, 'rename', 'shop', 'store');
    expect(await site(first, 'default', 'store')).toContain('"main" has no domain');
    await site(first, 'delete', 'main', '--yes');
    writeFiles({ 'pages/index.hbs': publicPage('changed') }, first.folders[1]);

    const second = await restart(first, data, first.folders);
    expect(await site(second, 'list')).toBe('store  (default)  shop.test');
    expect(second.logText()).toContain('was renamed to "store"');
    expect(second.logText()).toContain('the site "main" has been deleted');
    await site(second, 'undelete', 'main');

    const moved = scratchFolder();
    cpSync(first.folders[1], moved, { recursive: true });
    const third = await restart(second, data, [first.folders[0], moved]);
    expect(await site(third, 'list')).toBe('main\nstore  (default)  shop.test');
    await third.visitor.get('/').expect('changed');
  });
});

test('a folder with an old name makes no twin, and overwrites no other site', async () => {
  const server = await startBoth('sqlite');
  const { push, pull, read } = usersOf(server.url);
  const files = { 'site.json': { name: 'blog' }, 'pages/index.hbs': publicPage('the blog') };
  await read('POST /site', { name: 'blog' });
  const checkout = writeFiles(files);
  await push(checkout);
  expect(await site(server, 'rename', 'blog', 'shop')).toBe('failed: The site "shop" already exists.');
  await site(server, 'rename', 'blog', 'journal');

  for (const isNameReused of [false, true]) {
    if (isNameReused) await site(server, 'rename', 'shop', 'blog');
    for (const folder of [checkout, writeFiles(files)])
      expect((await push(folder)).error).toContain('renamed to "journal"');
    expect((await pull(checkout)).error).toContain('renamed to "journal"');
  }
  expect((await push(checkout, { name: 'journal' })).output).toContain('"journal" is up to date');
  await site(server, 'delete', 'journal', '--yes');
  expect((await push(writeFiles({ ...files, 'site.json': { name: 'journal' } }))).error).toContain(
    'has been deleted',
  );
  await server.visitor.get('/').expect('the main site');
  await server.visitor.get('/').set(host).expect('the shop');
});

test("a limited developer's site can be the default only with --admin-host", async () => {
  for (const adminHost of [undefined, 'admin.test']) {
    const server = await startBoth('sqlite', shop, { adminHost });
    const { id } = await server.parts.sites.named('shop');
    await createUsers(server.parts.store).create('dev@example.com', 'a long password', null, {
      [id]: 'developer',
    });
    const output = await site(server, 'default', 'shop');
    expect(output).toMatch(adminHost ? /is the default site/ : /^failed.*dev@example.com.*--admin-host/);
  }
});

test("only the operator's key manages sites", async () => {
  const server = await startBoth('sqlite');
  const { body } = await adminApi(server.url, { 'x-apikey': key })('POST /key', { name: 'Own' }).expect(200);
  await server.visitor.get('/rest/_sites/all').expect(401);
  const refusal = await server.visitor.get('/rest/_sites/all').set('x-apikey', body.key).expect(403);
  expect(refusal.text).not.toContain('shop');
});

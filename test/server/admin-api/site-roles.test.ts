import supertest from 'supertest';
import { beforeAll, describe, expect, test } from 'vitest';
import { createUsers } from '../../../data/auth/users.ts';
import { adminApi, cookieOf, password, signIn, signInOnSite, type AdminApi } from '../../support/admin.ts';
import { runCommand } from '../../support/process.ts';
import { key, useSite, writeFiles } from '../../support/server.ts';
import { freshLocation, storeKinds } from '../../support/stores.ts';
import { usersOf } from '../site-folder/support.ts';

const rival = { name: 'rival', domains: ['rival.example'] };
const own = { name: 'own', domains: ['own.example'] };

describe.each(storeKinds)('roles on single sites, on %s', (kind) => {
  const location = freshLocation(kind);
  const site = useSite(kind, { 'site.json': rival }, location);
  const operator = (name: string) => adminApi(site.url, { 'x-apikey': key }, name);
  let api: AdminApi;
  let cookie: string;
  beforeAll(async () => {
    await site.applyFolder(writeFiles({ 'site.json': own, 'collections/notes.json': {} }));
    ({ api, cookie } = await signInOnSite(site, 'administrator', 'own'));
  });

  async function saveSettings(as: AdminApi, changes: object) {
    const { value, version } = (await as('GET /settings').expect(200)).body;
    return as('PUT /settings', { ...value, settings: { ...value.settings, ...changes }, version });
  }

  test('the list of sites holds only their own, and a call that names none goes to it', async () => {
    const { body } = await api('GET /sites').expect(200);
    expect(body).toMatchObject([{ name: 'own', isDefault: true, role: 'administrator', warning: null }]);
    expect((await adminApi(site.url, { cookie })('GET /collections')).body).toMatchObject([
      { name: 'notes' },
    ]);
  });

  test.each(['rival', 'rivel', 'unknown'])('the site "%s" is not known to them', async (name) => {
    const { body } = await adminApi(site.url, { cookie }, name)('GET /collections').expect(404);
    expect(body.message).toBe(`There is no site named "${name}".`);
    await adminApi(site.url, {}, name)('GET /session').expect(200);
  });

  test("they cannot touch another site's certificate, or tell its domain from an unused one", async () => {
    for (const domain of ['rival.example', 'unused.example']) {
      const { body } = await api('DELETE /certificate', { domain }).expect(404);
      expect(body.message).toBe(`${domain} is not one of the site's domains.`);
    }
    await api('DELETE /certificate', { domain: 'own.example' }).expect(200);
  });

  test.each([
    ['settings.limits', { limits: { hookMs: 999_999 } }],
    ['settings.allowHosts', { allowHosts: ['internal.example'] }],
  ])('they cannot change %s, by the form or by restoring a revision', async (name, changes) => {
    expect((await saveSettings(api, changes)).body.message).toContain(
      `${name}: Only an administrator of the`,
    );

    expect((await saveSettings(operator('own'), changes)).status).toBe(200);
    expect((await saveSettings(api, { title: name })).status).toBe(200);
    const { revisions } = (await api('GET /history', { path: 'site.json' })).body;
    expect((await api('POST /history/restore', { id: revisions[2].id })).body.message).toContain(name);
    await operator('own')('POST /history/restore', { id: revisions[2].id }).expect(200);
  });

  test('an API key that they make, or that it makes, cannot claim a domain or learn who has it', async () => {
    const first = (await api('POST /key', { name: 'deploy' }).expect(200)).body.key;
    const { domains } = await site.parts.sites.named('own');
    const second = await supertest(site.url)
      .post('/rest/_keys')
      .set({ host: domains[0]!, 'x-apikey': first });
    // The command reaches the site at the server's own address only while it is the default.
    await site.parts.registry.makeDefault((await site.parts.sites.named('own')).id);
    const push = (sent: string, domain: string) =>
      usersOf(site.url).push(writeFiles({ 'site.json': { ...own, domains: [...own.domains, domain] } }), {
        key: sent,
        force: 'conflicts',
      } as object);

    for (const sent of [first, second.body.key])
      for (const domain of ['rival.example', 'unused.example'])
        expect((await push(sent, domain)).error).toContain(
          'domains: Only an administrator of the whole server',
        );
    const agencyKey = (await operator('own')('POST /key', { name: 'agency' })).body.key;
    expect((await push(agencyKey, 'rival.example')).error).toContain('rival.example is not available.');
    await site.parts.registry.makeDefault((await site.parts.sites.named('rival')).id);
  });

  test("work on their site is in its own log, and never in the default site's", async () => {
    const logOf = async (name: string) => (await operator(name)('GET /log').expect(200)).text;
    const { id } = await site.parts.sites.named('own');
    await operator('own')('PUT /site/quota', { id, megabytes: 1 }).expect(200);
    await supertest(site.url)
      .post('/admin/api/media')
      .set({ origin: site.url, cookie, 'content-type': 'application/octet-stream' })
      .query({ input: JSON.stringify({ name: 'big.bin', type: 'application/octet-stream' }) })
      .send(Buffer.alloc(1_000_001))
      .expect(507);
    await operator('own')('PUT /site/quota', { id, megabytes: null }).expect(200);
    const folder = writeFiles({ 'site.json': { name: 'third', domains: ['third.example'] } });
    const linesOfPushes = async () => (await logOf('rival')).split('POST /rest/_site').length;
    const before = await linesOfPushes();
    expect((await usersOf(site.url).push(folder)).error).toBeUndefined();
    expect(await linesOfPushes()).toBe(before);
    const paths = ['/rest/notes/_export', '/cloud/runs'];
    for (const path of paths)
      await supertest(site.url).get(path).query({ site: 'own' }).set('x-apikey', key).expect(200);

    for (const text of ['storage quota', ...paths]) {
      await expect.poll(() => logOf('own')).toContain(text);
      expect(await logOf('rival')).not.toContain(text);
    }
  });

  test("a key of theirs cannot pass for the operator's in the audit log", async () => {
    const made = (await api('POST /key', { name: 'operator key' }).expect(200)).body;
    const headers = { host: 'own.example', 'x-apikey': made.key };
    await supertest(site.url).post('/rest/_keys').set(headers).expect(201);
    const { body } = await supertest(site.url).get('/rest/_audit?max=1').set(headers).expect(200);
    expect(body).toMatchObject([{ action: 'key.create', by: `operator key (key ${made.id.slice(0, 8)})` }]);
  });

  test("on the site that shares the admin's origin, a role above editor is refused", async () => {
    const developer = await signInOnSite(site, 'developer', 'rival');
    await developer.api('GET /collections').expect(200);
    expect((await developer.api('GET /pages').expect(403)).body.message).toContain('--admin-host');
    expect((await developer.api('GET /keys').expect(403)).body.message).toBe(
      'This needs the role administrator.',
    );
    expect((await developer.api('GET /sites')).body).toMatchObject([
      { role: 'editor', warning: expect.stringContaining('--admin-host') },
    ]);
  });

  test('the higher of two roles holds, and a role that is taken away ends at once', async () => {
    const { id } = await site.parts.sites.named('own');
    const administrator = (await signIn(site)).api;
    const email = 'both@example.com';
    await administrator('POST /user', {
      email,
      password,
      role: 'editor',
      sites: { [id]: 'developer' },
    }).expect(200);
    const headers = { cookie: cookieOf(await adminApi(site.url)('POST /session', { email, password })) };
    await adminApi(site.url, headers, 'own')('GET /pages').expect(200);
    await adminApi(site.url, headers, 'rival')('GET /pages').expect(403);

    await administrator('PATCH /user', { email, role: null, sites: {} }).expect(200);
    await adminApi(site.url, headers, 'own')('GET /collections').expect(404);
    expect((await adminApi(site.url, headers)('GET /collections')).text).toContain('no role on any site');
    await administrator('PATCH /user', { email, sites: { nowhere: 'editor' } }).expect(400);
    await administrator('PATCH /user', { email: 'administrator@example.com', role: null }).expect(409);
  });

  test('the admin opens their live site, even if the id of its staging copy sorts first', async () => {
    const { store, registry, sites } = site.parts;
    const live = await sites.named('own');
    const staging = { of: live.id, copiedAt: new Date().toISOString(), switchedOnAt: {} };
    await store.write([
      registry.saving({ ...live, id: '000000000000', name: 'own-copy', domains: [], staging }),
    ]);
    expect((await api('GET /sites').expect(200)).body).toMatchObject([
      { name: 'own', isDefault: true },
      { name: 'own-copy', isDefault: false },
    ]);
  });

  test('pagehook user sets the sites of one role, and leaves the others', async () => {
    const store = ['--data', location.data, ...(location.db ? ['--db', location.db] : [])];
    const user = (...flags: string[]) => runCommand(['user', 'cy@example.com', ...flags, ...store]);

    expect((await user('--role', 'editor', '--sites', 'own,rival')).stdout).toContain(
      'Made the user cy@example.com, editor of "own", editor of "rival".',
    );
    expect((await user('--role', 'developer', '--sites', 'rival')).stdout).toMatch(
      /editor of "own", developer of "rival"\.\n.*--admin-host/,
    );
    expect((await user('--role', 'editor', '--sites', 'onw')).stderr).toContain(
      'There is no site named "onw".',
    );
    await user('--role', 'author');
    const { role, sites } = (await createUsers(site.parts.store).get('cy@example.com'))!;
    expect([role, sites]).toEqual(['author', {}]);
  });
});

describe('with --admin-host', () => {
  const site = useSite('sqlite', { 'site.json': own }, { adminHost: '127.0.0.1' });

  test('a developer of the default site has that role', async () => {
    const { api } = await signInOnSite(site, 'developer', 'own');
    expect((await api('GET /pages')).status).toBe(200);
  });
});

import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { auditTable } from '../../../data/audit/entry.ts';
import { createUsers } from '../../../data/auth/users.ts';
import { documentsOf } from '../../../data/store/documents.ts';
import { adminRoutes } from '../../../server/admin-api/routes/index.ts';
import { adminApi, cookieOf, password, signIn, signInOnSite, type RouteName } from '../../support/admin.ts';
import { runCommand } from '../../support/process.ts';
import { key as operatorKey, startSite, useSite, writeFiles } from '../../support/server.ts';
import { freshLocation, hasMongo, scratchFolder, storeKinds } from '../../support/stores.ts';
import { challengeFor, codeFor, enrol, signInWithCode } from '../../support/two-factor.ts';

describe.each(storeKinds)('two-factor sign-in on %s', (kind) => {
  const site = useSite(kind, { 'site.json': {} }, { trustProxy: ['loopback'] });
  let count = 0;
  async function newUser() {
    const email = `user-${++count}@example.com`;
    const before = await signIn(site, 'editor', email);
    return { email, before: before.api, ...(await enrol(site.url, before.api)) };
  }
  const statusOf = async (email: string, code?: string) =>
    (await signInWithCode(site.url, email, code)).status;
  const actionsOn = async (email: string) =>
    (await documentsOf<any>(site.parts.store, auditTable('server')).list())
      .filter(({ target }) => target === email)
      .map(({ action }) => action);

  test('the setup link does not sign in a user who has a second factor', async () => {
    const { email } = await newUser();
    const token = new URL(site.adminUrl).hash.slice(1);
    const response = await adminApi(site.url)('POST /setup', { token, email, password }).expect(200);
    expect([cookieOf(response), Object.keys(response.body)]).toEqual(['', ['challenge']]);
    expect(await actionsOn(email)).toContain('user.role');
  });

  test('a key takes the password, and has no effect until its own session confirms it', async () => {
    const email = 'careful@example.com';
    const { api } = await signIn(site, 'editor', email);
    await api('POST /two-factor/key', { password: 'wrong' }).expect(400, /not your password/);
    const { key, uri } = (await api('POST /two-factor/key', { password }).expect(200)).body;
    expect(new URL(uri).searchParams.get('secret')).toBe(key);
    await api('POST /two-factor', { code: codeFor(key, 5) }).expect(400, /code is wrong/);
    const other = await signIn(site, 'editor', email);
    await other.api('POST /two-factor', { code: codeFor(key) }).expect(409);

    await enrol(site.url, api);
    await other.api('GET /sites').expect(401);
  });

  test('the password gives only a challenge, and the code a session', async () => {
    const { email, key, firstCode } = await newUser();
    const nobody = adminApi(site.url);
    const first = await nobody('POST /session', { email, password }).expect(200);
    expect([cookieOf(first), Object.keys(first.body)]).toEqual(['', ['challenge']]);
    const { challenge } = first.body;
    await adminApi(site.url, { cookie: `pagehook_admin=${challenge}` })('GET /sites').expect(401);
    for (const code of [firstCode, codeFor(key, 4), '', 'äöüäöü'])
      await nobody('POST /session/code', { challenge, code }).expect(401);

    const code = codeFor(key, 1).replace(/.../, '$& ');
    const cookie = cookieOf(await nobody('POST /session/code', { challenge, code }).expect(200));
    await adminApi(site.url, { cookie })('GET /sites').expect(200);
    await nobody('POST /session/code', { challenge, code }).expect(403);
    expect((await actionsOn(email)).slice(-6)).toEqual([
      'user.two-factor-on',
      ...Array(4).fill('user.sign-in-failed'),
      'user.sign-in',
    ]);
  });

  test('a code and a recovery code each work once, when sent several times at once', async () => {
    const { email, key, recoveryCodes, api } = await newUser();
    for (const code of [codeFor(key, 1), recoveryCodes[0]?.toUpperCase()]) {
      const challenges = await Promise.all([1, 2, 3].map(() => challengeFor(site.url, email)));
      const answers = await Promise.all(
        challenges.map((challenge) => adminApi(site.url)('POST /session/code', { challenge, code })),
      );
      expect(answers.map(({ status }) => status).sort()).toEqual([200, 401, 401]);
    }
    await api('GET /two-factor').expect(200, {
      factor: { recoveryCodesLeft: 9, isKeyReadable: true },
      isRequired: false,
    });
  });

  test('guesses are limited for the account, from any address and with any challenge', async () => {
    const { email, key } = await newUser();
    const challenge = await challengeFor(site.url, email);
    const guesses = Array.from({ length: 12 }, (_, index) =>
      adminApi(site.url, { 'x-forwarded-for': `192.0.2.${index}` })('POST /session/code', {
        challenge,
        code: codeFor(key, 9),
      }),
    );
    expect((await Promise.all(guesses)).map(({ status }) => status).sort()).toEqual([
      ...Array(10).fill(401),
      429,
      429,
    ]);
    expect(await statusOf(email, codeFor(key, 1))).toBe(429);
  });

  test('a new password keeps the second factor and this session, and voids a challenge', async () => {
    const { email, key, api } = await newUser();
    const challenge = await challengeFor(site.url, email);
    const cookie = cookieOf(await api('PUT /password', { current: password, password }).expect(200));
    await adminApi(site.url, { cookie })('GET /sites').expect(200);
    await adminApi(site.url)('POST /session/code', { challenge, code: codeFor(key, 1) }).expect(403);
    expect(await statusOf(email, codeFor(key, 1))).toBe(200);
    expect(await actionsOn(email)).toContain('user.password');
  });

  test('new recovery codes and turning it off take the password', async () => {
    const { email, api, before, recoveryCodes: old } = await newUser();
    await api('POST /two-factor/recovery-codes', { password: 'wrong' }).expect(400);
    await api('DELETE /two-factor', { password: 'wrong' }).expect(400);
    const { recoveryCodes } = (await api('POST /two-factor/recovery-codes', { password }).expect(200)).body;
    expect([await statusOf(email, old[0]), await statusOf(email, recoveryCodes[0])]).toEqual([401, 200]);

    await api('DELETE /two-factor', { password }).expect(200);
    await api('GET /sites').expect(200);
    await before('GET /sites').expect(401);
    await (await signIn(site, 'editor', email)).api('GET /sites').expect(200);
    expect(await actionsOn(email)).toEqual(
      expect.arrayContaining(['user.recovery-codes', 'user.two-factor-off']),
    );
  });

  test('neither the store nor the log holds a key or a recovery code', async () => {
    const { email, key, recoveryCodes } = await newUser();
    await statusOf(email, recoveryCodes[0]);
    const { store } = site.parts;
    const tables = await Promise.all(
      (await store.listTables()).map((table) => documentsOf(store, table).list()),
    );
    const everything = JSON.stringify([tables, site.log]).replaceAll('-', '');
    expect(everything).toContain('recoveryHashes');
    for (const secret of [key, ...recoveryCodes])
      expect(everything).not.toContain(secret.replaceAll('-', ''));
  });

  test("a new user with a removed user's address has no second factor", async () => {
    const { email } = await newUser();
    await createUsers(site.parts.store).remove(email);
    const { api } = await signIn(site, 'editor', email);
    expect((await api('GET /two-factor').expect(200)).body.factor).toBeNull();
  });

  describe('for administrators', () => {
    let boss: Awaited<ReturnType<typeof enrol>>;
    beforeAll(async () => {
      for (const name of ['own', 'rival'])
        await site.applyFolder(writeFiles({ 'site.json': { name, domains: [`${name}.example`] } }));
      const { api } = await signInOnSite(site, 'administrator', 'own');
      await api('PUT /two-factor/site-rule', { isRequired: true }).expect(409, /your own two-factor/);
      boss = await enrol(site.url, api, 'own');
    });

    test("a site's rule leaves its signed-in users nothing but the set-up, and spares others", async () => {
      const { api } = await signInOnSite(site, 'developer', 'own');
      const outsider = await signInOnSite(site, 'editor', 'rival');
      await boss.api('PUT /two-factor/site-rule', { isRequired: true }).expect(200);
      onTestFinished(async () => void (await boss.api('PUT /two-factor/site-rule', { isRequired: false })));

      await outsider.api('GET /sites').expect(200);
      expect((await api('GET /session')).body.needsTwoFactor).toBe(true);
      for (const [name, { needs }] of Object.entries(adminRoutes)) {
        if (needs === 'nothing' || name === 'POST /two-factor/key' || name === 'POST /two-factor') continue;
        expect((await api(name as RouteName, {}).expect(403)).body.name, name).toBe('TwoFactorRequired');
      }
      const enrolled = await enrol(site.url, api);
      await enrolled.api('GET /pages').expect(200);
      await enrolled.api('DELETE /two-factor', { password }).expect(409, /required of you/);
    });

    test("the server's rule covers everyone, and a reset user must set it up again", async () => {
      const root = await enrol(site.url, (await signIn(site)).api);
      const { email, api } = await newUser();
      await root.api('PUT /two-factor/server-rule', { isRequired: true }).expect(200);
      await root.api('POST /two-factor/reset', { email: 'administrator@example.com' }).expect(409);
      await root.api('POST /two-factor/reset', { email }).expect(200);
      await api('GET /sites').expect(401);
      const again = await signIn(site, 'editor', email);
      await again.api('GET /sites').expect(403);
      expect(await actionsOn(email)).toContain('user.two-factor-reset');

      await adminApi(site.url, { 'x-apikey': operatorKey })('PUT /two-factor/server-rule', {
        isRequired: false,
      }).expect(200);
      await again.api('GET /sites').expect(200);
      expect(await actionsOn('the server')).toEqual(['two-factor.require', 'two-factor.waive']);
    });

    test('a reset link gives a new password, and neither a session nor a way round the code', async () => {
      const { email } = await newUser();
      const operator = adminApi(site.url, { 'x-apikey': operatorKey });
      const { link } = (await operator('POST /user/reset-link', { email }).expect(200)).body;
      const used = await adminApi(site.url)('POST /password-reset/use', {
        token: link.split('#')[1],
        password,
      });
      expect([used.status, cookieOf(used)]).toEqual([200, '']);
      expect(await challengeFor(site.url, email)).toEqual(expect.any(String));
    });

    test("a site's administrator is refused a reset in the same words, whatever other roles the user has", async () => {
      const { id: own } = await site.parts.sites.named('own');
      const { id: rival } = await site.parts.sites.named('rival');
      const rows = [
        ['inside', { [own]: 'editor' }],
        ['shared', { [own]: 'editor', [rival]: 'author' }],
        ['outside', { [rival]: 'editor' }],
      ] as const;
      for (const [name, sites] of rows) {
        const email = `${name}@example.com`;
        await createUsers(site.parts.store).create(email, password, null, sites);
        const { api } = await enrol(site.url, (await signIn(site, 'editor', email)).api);
        const refused = await boss.api('POST /two-factor/reset', { email }).expect(403);
        expect(refused.body.message).toBe('This needs the role administrator on the whole server.');
        await api('GET /sites').expect(200);
      }
      const { text } = await boss.api('GET /two-factor/users').expect(200);
      expect(text).toContain('{"email":"shared@example.com","isOn":true}');
      expect(text).not.toMatch(/outside|rival|user-1/);
    });
  });
});

test.runIf(hasMongo)('a code works once across two nodes on mongodb', async () => {
  const { db } = freshLocation('mongodb');
  const first = await startSite('mongodb', { 'site.json': {} }, { db });
  onTestFinished(() => first.close());
  const second = await startSite('mongodb', {}, { db, data: scratchFolder(), sites: [] });
  onTestFinished(() => second.close());
  const { key } = await enrol(first.url, (await signIn(first)).api);

  const code = codeFor(key, 1);
  const challenges = await Promise.all(
    [first, second].map(({ url }) => challengeFor(url, 'administrator@example.com')),
  );
  const answers = [second, first].map(({ url }, index) =>
    adminApi(url)('POST /session/code', { challenge: challenges[index], code }),
  );
  expect((await Promise.all(answers)).map(({ status }) => status).sort()).toEqual([200, 401]);
});

test('without the encryption key, a recovery code and "pagehook user" are the ways back in', async () => {
  const { data } = freshLocation('sqlite');
  const email = 'administrator@example.com';
  const earlier = await startSite(
    'sqlite',
    { 'site.json': {} },
    { data, secret: 'the secret that will be lost' },
  );
  const { key, recoveryCodes } = await enrol(earlier.url, (await signIn(earlier)).api);
  await earlier.close();
  const site = await startSite('sqlite', {}, { data, sites: [], secret: 'another secret altogether' });
  onTestFinished(() => site.close());

  const refused = await signInWithCode(site.url, email, codeFor(key, 1));
  expect([refused.status, refused.body.message]).toEqual([
    409,
    expect.stringContaining('--reset-two-factor'),
  ]);
  const api = adminApi(site.url, {
    cookie: cookieOf(await signInWithCode(site.url, email, recoveryCodes[0])),
  });
  expect((await api('GET /two-factor')).body.factor.isKeyReadable).toBe(false);

  const reset = (address: string) => runCommand(['user', address, '--reset-two-factor', '--data', data]);
  expect((await reset('typo@example.com')).stderr).toContain('There is no user typo@example.com.');
  expect((await reset(email)).stdout).toContain('two-factor sign-in is reset');
  await api('GET /sites').expect(401);
  await (await signIn(site)).api('GET /sites').expect(200);
});

import { describe, expect, onTestFinished, test } from 'vitest';
import { auditTable } from '../../../data/audit/entry.ts';
import { createSessions } from '../../../data/auth/sessions.ts';
import { hashOfToken, newToken } from '../../../data/auth/tokens.ts';
import { createUsers } from '../../../data/auth/users.ts';
import { createKeyValues } from '../../../data/key-values.ts';
import { documentsOf } from '../../../data/store/documents.ts';
import { serverTable } from '../../../data/store/tables.ts';
import { adminApi, cookieOf, password, signIn, type AdminApi } from '../../support/admin.ts';
import { key, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { enrol } from '../../support/two-factor.ts';

describe.each(storeKinds)("a user's sessions on %s", (kind) => {
  const site = useSite(kind, { 'site.json': {} });
  const expiring = () => createKeyValues(site.parts.store, serverTable('expiring'));
  const listOf = async (api: AdminApi) => (await api('GET /sessions').expect(200)).body;
  const grantOf = async (email: string) => ({
    email,
    passwordSet: (await createUsers(site.parts.store).get(email))?.passwordSet ?? '',
  });

  /** A session as releases without the list stored it. */
  async function oldSession(email: string) {
    const token = newToken();
    const value = JSON.stringify(await grantOf(email));
    await expiring().set(hashOfToken(token), value, { keyspace: 'sessions', ttlMs: 3_600_000 });
    return { token, api: adminApi(site.url, { cookie: `pagehook_admin=${token}` }) };
  }

  test('the list tells them apart without a token, and only their owner can end one', async () => {
    const email = 'ann@example.com';
    const here = await signIn(site, 'editor', email);
    const userAgent = 'Phone '.repeat(100).trim();
    const cookie = cookieOf(
      await adminApi(site.url, { 'user-agent': userAgent })('POST /session', { email, password }),
    );
    const there = adminApi(site.url, { cookie });
    const stranger = await signIn(site, 'administrator');

    const list = await listOf(here.api);
    expect(list).toMatchObject({
      total: 2,
      sessions: [
        { isCurrent: true },
        { isCurrent: false, userAgent: userAgent.slice(0, 300), address: '127.0.0.1' },
      ],
    });
    const token = cookie.split('=')[1] ?? '';
    for (const secret of [token.slice(-16), hashOfToken(token).slice(0, 16)])
      expect(JSON.stringify(list)).not.toContain(secret);

    const { id } = list.sessions[1];
    await stranger.api('DELETE /sessions/one', { id }).expect(404);
    await there('GET /sites').expect(200);
    await here.api('DELETE /sessions/one', { id }).expect(200);
    await there('GET /sites').expect(401);
    await adminApi(site.url, { 'x-apikey': key })('GET /sessions').expect(400, /an API key has none/);

    await here.api('DELETE /session').expect(200);
    const entries = await documentsOf<any>(site.parts.store, auditTable('server')).list();
    expect(entries.filter(({ by }) => by === email).map(({ action }) => action)).toEqual([
      'user.sign-in',
      'user.sign-in',
      'user.sessions-end',
      'user.sign-out',
    ]);
  });

  test('a session of an earlier release is valid, is listed, keeps its expiry, and can be ended', async () => {
    const email = 'bob@example.com';
    const { api } = await signIn(site, 'editor', email);
    const [used, idle] = [await oldSession(email), await oldSession(email)];
    const others = await oldSession('administrator@example.com');
    await used.api('GET /sites').expect(200);
    const addresses = async () => (await listOf(api)).sessions.map(({ address }: any) => address);
    await expect.poll(addresses).toEqual(['127.0.0.1', '127.0.0.1', null]);
    const stored = await expiring().get(hashOfToken(used.token), { keyspace: 'sessions' });
    expect(stored?.expiresAt).toBeLessThan(Date.now() + 3_700_000);

    await api('DELETE /sessions/others').expect(200);
    for (const ended of [used, idle]) await ended.api('GET /sites').expect(401);
    await others.api('GET /sites').expect(200);

    const late = await oldSession(email);
    const enrolled = await enrol(site.url, api);
    await late.api('GET /sites').expect(401);
    expect((await listOf(enrolled.api)).total).toBe(1);
  });

  test('a request writes nothing', async () => {
    const { api } = await signIn(site, 'editor', 'cat@example.com');
    const written: string[] = [];
    onTestFinished(
      site.parts.store.subscribe((change) => change.kind !== 'reset' && written.push(...change.ids)),
    );
    for (let times = 0; times < 5; times++) await listOf(api);
    await api('DELETE /session').expect(200);
    expect(written.filter((id) => id.startsWith('user-sessions'))).toHaveLength(1);
  });

  test('the list is bounded, and signing out reaches those that it leaves out', async () => {
    const email = 'dan@example.com';
    const { api } = await signIn(site, 'editor', email);
    const sessions = createSessions(site.parts.store, expiring());
    const grant = await grantOf(email);
    await Promise.all(
      Array.from({ length: 110 }, () => sessions.start(grant, { address: '', userAgent: '' }, [])),
    );
    const { sessions: listed, total } = await listOf(api);
    expect([listed.length, total, listed[0].isCurrent]).toEqual([100, 111, true]);
    await api('DELETE /sessions/others').expect(200);
    expect((await listOf(api)).total).toBe(1);
  });
});

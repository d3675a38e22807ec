import { describe, expect, test } from 'vitest';
import type { ListedEntry } from '../../../data/audit/log.ts';
import { adminApi, cookieOf, password } from '../../support/admin.ts';
import { runCommand } from '../../support/process.ts';
import { key, useSite, writeFiles } from '../../support/server.ts';
import { freshLocation, scratchFolder } from '../../support/stores.ts';

describe('accounts in the audit logs', () => {
  const location = freshLocation('sqlite');
  const site = useSite('sqlite', { 'site.json': { name: 'shop' } }, location);
  const visitor = () => adminApi(site.url);
  const command = async (...args: string[]) =>
    expect(await runCommand([...args, '--data', location.data])).toMatchObject({ code: 0 });

  /** The entries about one user, the oldest first, in a site's log or the server's. */
  async function about(target: string, name?: string) {
    const api = adminApi(site.url, { 'x-apikey': key }, name);
    const { body } = await api(name ? 'GET /audit' : 'GET /server/audit', { target }).expect(200);
    return (body.entries as ListedEntry[]).map(({ action, by, via }) => `${action} ${by} ${via}`).reverse();
  }

  test('the first administrator sets up, changes their password and signs out', async () => {
    const email = 'owner@example.com';
    const token = new URL(site.adminUrl).hash.slice(1);
    const first = await visitor()('POST /setup', { token, email, password }).expect(200);
    const changed = await adminApi(site.url, { cookie: cookieOf(first) })('PUT /password', {
      current: password,
      password: 'another password',
    }).expect(200);
    await adminApi(site.url, { cookie: cookieOf(changed) })('DELETE /session').expect(200);
    const expected = ['user.create', 'user.sign-in', 'user.password', 'user.sign-out'];
    expect([...new Set(await about(email))]).toEqual(expected.map((action) => `${action} ${email} admin`));
  });

  test("a user of one site is in that site's log and the server's, and in no other", async () => {
    const email = 'client@example.com';
    await site.applyFolder(writeFiles({ 'site.json': { name: 'client', domains: ['client.example'] } }));
    await command('user', email, '--role', 'editor', '--sites', 'client', '--password', password);
    await visitor()('POST /session', { email, password: 'a wrong guess' }).expect(401);
    await visitor()('POST /session', { email, password }).expect(200);
    const expected = [
      'user.create operator cli',
      'user.sign-in-failed visitor site',
      `user.sign-in ${email} admin`,
    ];
    expect(await about(email, 'client')).toEqual(expected);
    expect(await about(email)).toEqual(expected);
    expect(await about(email, 'shop')).toEqual([]);
  });

  test("an address that is nobody's is not recorded", async () => {
    await visitor()('POST /session', { email: 'stranger@example.com', password }).expect(401);
    expect(await about('stranger@example.com')).toEqual([]);
    expect(await about('an unknown user')).toEqual(['user.sign-in-failed visitor site']);
    expect(await about('an unknown user', 'shop')).toEqual([]);
  });

  test('a backup by the command line is recorded', async () => {
    await command('backup', `${scratchFolder()}/all.tar.gz`);
    expect(await about('all.tar.gz')).toEqual(['backup.create operator cli']);
  });
});

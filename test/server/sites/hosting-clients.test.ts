import { join } from 'node:path';
import { expect, test } from 'vitest';
import { adminApi, cookieOf } from '../../support/admin.ts';
import { runCommand, spawnServer } from '../../support/process.ts';
import { key } from '../../support/server.ts';
import { freshLocation, scratchFolder } from '../../support/stores.ts';

test('the steps of docs/how-to/hosting-clients.md end with a client who sees only their own site', async () => {
  const location = freshLocation('sqlite');
  const server = await spawnServer(location, ['--admin-host', 'admin.example.com']);
  async function pagehook(...args: string[]) {
    const { code, stdout, stderr } = await runCommand(args, { PAGEHOOK_URL: server.url, PAGEHOOK_KEY: key });
    expect(code, stderr).toBe(0);
    return stdout;
  }

  const atAdmin = { host: 'admin.example.com', origin: 'http://admin.example.com' };
  const operator = adminApi(server.url, { ...atAdmin, 'x-apikey': key });
  await operator('POST /site', { name: 'theatre', domains: ['theatre.example'] }).expect(200);
  const folder = join(scratchFolder(), 'theatre');
  await pagehook('init', folder);
  await pagehook('push', folder);
  expect(await pagehook('site', 'list')).toMatch(/starter[^]*theatre.*theatre\.example/);
  await server.visitor.get('/').set('host', 'theatre.example').expect(200);

  const email = 'publicist@theatre.example';
  const printed = await pagehook(
    'user',
    email,
    '--role',
    'editor',
    '--sites',
    'theatre',
    '--data',
    location.data,
  );
  const password = /Password: (\S+)/.exec(printed)?.[1];
  const cookie = cookieOf(
    await adminApi(server.url, atAdmin)('POST /session', { email, password }).expect(200),
  );
  const api = (site?: string) => adminApi(server.url, { ...atAdmin, cookie }, site);

  expect((await api()('GET /sites')).body).toMatchObject([{ name: 'theatre', role: 'editor' }]);
  await api('theatre')('GET /records', { collection: 'posts' }).expect(200);
  await api('starter')('GET /records', { collection: 'posts' }).expect(404);
});

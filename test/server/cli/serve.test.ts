import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runCommand, spawnServer } from '../../support/process.ts';
import { key, publicPage, writeFiles } from '../../support/server.ts';
import { freshLocation, scratchFolder, storeKinds } from '../../support/stores.ts';

describe.each(storeKinds)('pagehook serve on %s', (kind) => {
  test('the first start serves the starter site and prints a key, once', async () => {
    const location = freshLocation(kind);
    const first = await spawnServer(location, [], {});
    const [, printed] = /Full-access key: (\w+)/.exec(first.output())!;
    await first.visitor.get('/healthz').expect(200);
    await first.visitor
      .post('/cloud/routes/forms/contact')
      .send({ email: 'a@example.com', message: 'Hi' })
      .expect(201);
    expect(await first.stop()).toBe(0);
    for (const file of readdirSync(location.data)) {
      expect(readFileSync(join(location.data, file)).includes(printed)).toBe(false);
    }

    const second = await spawnServer(location, [], {});
    expect(second.output()).not.toContain('key');
    expect((await second.visitor.get('/rest/contact').set('x-apikey', printed)).body).toMatchObject([
      { message: 'Hi' },
    ]);
  });

  test('SIGTERM finishes the requests in flight', async () => {
    const location = freshLocation(kind);
    const server = await spawnServer(location);
    const headers = { 'x-apikey': key, 'content-type': 'application/json', expect: '100-continue' };
    const inFlight = request(`${server.url}/rest/late`, { method: 'POST', headers });
    await once(inFlight, 'continue');

    const stopped = server.stop('SIGTERM');
    await expect.poll(server.output).toContain('finishing the requests in flight');
    const [response] = await once(inFlight.end('{"n": 1}'), 'response');
    expect(response.resume().statusCode).toBe(201);
    expect(await stopped).toBe(0);
    expect((await (await spawnServer(location)).operator.get('/rest/late')).body).toMatchObject([{ n: 1 }]);
  });

  test('every answered write survives kill -9', async () => {
    const location = freshLocation(kind);
    const server = await spawnServer(location);
    const answered: string[] = [];
    const writeUntilKilled = async () => {
      for (;;) {
        const response = await server.operator
          .post('/rest/log')
          .send({})
          .catch(() => undefined);
        if (response?.status !== 201) return;
        if (answered.push(response.body._id) === 200) server.child.kill('SIGKILL');
      }
    };
    await Promise.all(Array.from({ length: 10 }, writeUntilKilled));

    const { body } = await (await spawnServer(location)).operator.get('/rest/log');
    expect(answered.length).toBeGreaterThanOrEqual(200);
    expect(body.map((record: any) => record._id)).toEqual(expect.arrayContaining(answered));
  });

  test('--watch applies each save, and outlives a bad one', async () => {
    const folder = writeFiles({ 'pages/index.hbs': publicPage('one'), 'data/notes.json': [{ a: 1 }] });
    const server = await spawnServer(freshLocation(kind), ['--site', folder, '--watch']);
    const textAt = (path: string) => async () => (await server.visitor.get(path)).text;

    writeFiles({ 'pages/index.hbs': publicPage('{{#if}') }, folder);
    await expect.poll(server.output).toContain('pages/index.hbs:4');
    expect(await textAt('/')()).toBe('one');
    writeFiles({ 'pages/index.hbs': publicPage('two'), 'public/new/a.txt': 'three' }, folder);
    await expect.poll(textAt('/')).toBe('two');
    await expect.poll(textAt('/new/a.txt')).toBe('three');
    writeFiles({ 'data/notes.json': [{ a: 1 }, { a: 2 }] }, folder);
    await expect.poll(server.output).toContain('data/notes.json: Seed data is loaded only once.');
    expect(await server.stop()).toBe(0);
  });
});

test('a variable stands for its flag', async () => {
  const folder = writeFiles({ 'pages/index.hbs': publicPage('mine') });
  const server = await spawnServer(freshLocation('sqlite'), [], { PAGEHOOK_SITE: folder, PAGEHOOK_DB: '' });
  expect((await server.visitor.get('/')).text).toBe('mine');
  await spawnServer(freshLocation('sqlite'), [], { PAGEHOOK_WATCH: 'false' });
});

test('a port in use is named, and does not use up the first key', async () => {
  const { port } = new URL((await spawnServer(freshLocation('sqlite'))).url);
  const location = freshLocation('sqlite');
  const { code, stderr } = await runCommand(['serve', '--data', location.data], { PAGEHOOK_PORT: port });
  expect([code, stderr]).toEqual([1, expect.stringContaining(`${port}: the port is in use`)]);
  expect((await spawnServer(location, [], {})).output()).toContain('Full-access key');
});

test('a second server on a SQLite folder is refused, though a command may work beside the first', async () => {
  const location = freshLocation('sqlite');
  const first = await spawnServer(location);
  const { code, stderr } = await runCommand(['serve', '--port', '0', '--data', location.data]);
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/^pagehook: .*another Pagehook server is using.*\n$/),
  ]);
  expect(await runCommand(['user', 'a@example.com', '--data', location.data])).toMatchObject({ code: 0 });
  await first.operator.post('/rest/notes').send({}).expect(201);
});

test.each([
  { args: () => ['serve', '--port', 'abc'], cause: 'whole number' },
  { args: () => ['serve', '--watch'], cause: '--site' },
  { args: () => ['serve', '--site', 'nowhere'], cause: 'nowhere is not a folder' },
  { args: () => ['serve', '--site', scratchFolder()], cause: 'is not a site folder' },
  { args: () => ['serve', '--site', writeFiles({ 'pages/a.hbs': '\n{{#if}' })], cause: 'pages/a.hbs:2' },
  { args: () => ['serve', '--db', 'postgres://127.0.0.1/a'], cause: 'mongodb://' },
  {
    args: () => ['serve', '--data', join(writeFiles({ file: '' }), 'file', 'data')],
    cause: 'not a directory',
  },
  { args: () => ['serve', '--tls-cert', 'a.pem'], cause: 'go together' },
  { args: () => ['serve', '--tls-cert', 'a.pem', '--tls-key', 'b.pem'], cause: 'Cannot use a.pem' },
  { args: () => ['serve', '--acme-email', 'a@example.com'], cause: 'Add --acme' },
  { args: () => ['serve', '--smtp-url', 'mail.example.com'], cause: 'smtps://' },
  { args: () => ['serv'], cause: 'Did you mean serve' },
])('fails in one line that says $cause', async ({ args, cause }) => {
  const { code, stderr } = await runCommand(args(), { PAGEHOOK_PORT: '0' });
  expect(code).toBe(1);
  expect(stderr).toMatch(/^pagehook: [^\n]+\n$/);
  expect(stderr).toContain(cause);
});

import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../support/machine.ts';
import { runCommand } from '../../support/process.ts';
import { key, publicPage, startSite, writeFiles, type Files } from '../../support/server.ts';
import { freshLocation, scratchFolder, storeKinds } from '../../support/stores.ts';

const route = (text: string) =>
  `Cloud.get('/x', (req, res) => res.send('${text}' + (process.env.TOKEN ?? '')));`;

describe.each(storeKinds)('commands for a running server on %s', (kind) => {
  async function start(files: Files, options = {}) {
    const site = await startSite(kind, files, options);
    onTestFinished(site.close);
    return {
      ...site,
      run: (...args: string[]) => runCommand(args, { PAGEHOOK_URL: site.url, PAGEHOOK_KEY: key }),
      textAt: async (path: string, host = 'localhost') =>
        (await site.visitor.get(path).set('host', host)).text,
    };
  }

  test('a push is live on the next request, all of it or nothing', async () => {
    const site = await start({
      'pages/index.hbs': publicPage('one'),
      'pages/old.hbs': publicPage(''),
      'hooks/a.js': route('one'),
    });
    const served = async () => [await site.textAt('/'), await site.textAt('/cloud/routes/x')];
    expect(await served()).toEqual(['one', 'one']);

    writeFiles({ 'pages/index.hbs': publicPage('two'), 'hooks/a.js': `\n${route('two')})` }, site.folder);
    expect(await site.run('push', site.folder)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^pagehook: hooks\/a\.js:2: [^\n]+\n$/),
    });
    expect(await served()).toEqual(['one', 'one']);

    writeFiles({ 'hooks/a.js': route('two'), 'public/empty.txt': '', 'data/notes.csv': 'n\n1' }, site.folder);
    rmSync(join(site.folder, 'pages/old.hbs'));
    expect((await site.run('push', site.folder)).stdout).toContain('Pushed 5 changes');
    expect(await served()).toEqual(['two', 'two']);
    await site.visitor.get('/old').expect(404);
    expect((await site.operator.get('/rest/notes')).body).toMatchObject([{ n: 1 }]);
    expect((await site.run('push', site.folder)).stdout).toContain('up to date');
  });

  test("another folder's push adds to the site, and outlives a restart", async () => {
    const location = freshLocation(kind);
    const site = await start({ 'pages/a.hbs': publicPage('a1'), 'pages/b.hbs': publicPage('b1') }, location);
    await site.run('push', writeFiles({ 'pages/a.hbs': publicPage('a2') }));
    expect([await site.textAt('/a'), await site.textAt('/b')]).toEqual(['a2', 'b1']);
    await site.close();

    writeFiles({ 'pages/b.hbs': publicPage('b2') }, site.folder);
    const again = await start({}, { ...location, sites: [site.folder] });
    expect([await again.textAt('/a'), await again.textAt('/b')]).toEqual(['a2', 'b2']);
  });

  test('a folder with domains becomes a new site', async () => {
    const site = await start({ 'pages/index.hbs': publicPage('first') });
    const folder = writeFiles({
      'site.json': { name: 'shop', domains: ['shop.example'] },
      'pages/index.hbs': publicPage('shop'),
    });
    await site.run('push', folder);
    expect([await site.textAt('/'), await site.textAt('/', 'shop.example')]).toEqual(['first', 'shop']);
    await site.run('kv', 'set', 'k', 'v', '--name', 'shop');
    expect((await site.run('kv', 'get', 'k')).code).toBe(1);
  });

  test('a pull gives the same files, less env, and pushing them back keeps env', async () => {
    const files = {
      'pages/blog/é.hbs': '---\r\n# kept\r\npublic: true\r\nname: /b/:x\r\n---\r\ntext',
      'hooks/a.js': route('token:'),
      'public/a.bin': Buffer.from([0, 255, 254, 1]),
    };
    const definition = { fields: { a: { required: true } }, form: {} };
    const site = await start({
      ...files,
      'site.json': { name: 's', env: { TOKEN: 't0ps3cret' } },
      'collections/c.json': definition,
    });
    const folder = join(scratchFolder(), 'pulled');
    const read = (path: string) => readFileSync(join(folder, path));

    expect((await site.run('pull', folder)).code).toBe(0);
    for (const [path, content] of Object.entries(files)) expect(read(path)).toEqual(Buffer.from(content));
    expect(JSON.parse(String(read('collections/c.json')))).toEqual(definition);
    expect(String(read('site.json'))).not.toMatch(/env|t0ps3cret/);
    expect((await site.run('push', folder, '--force')).code).toBe(0);
    expect(await site.textAt('/cloud/routes/x')).toBe('token:t0ps3cret');
  });

  test('a pull loses nothing of the folder', async () => {
    const site = await start({ 'site.json': { env: { A: 'mine' } }, 'pages/a.hbs': 'pushed' });
    writeFiles({ 'pages/a.hbs': 'unpushed', 'pages/new.hbs': '' }, site.folder);
    const read = (...path: string[]) => readFileSync(join(site.folder, ...path), 'utf8');
    await site.run('pull', site.folder);
    expect(read('pages/a.hbs')).toBe('unpushed');

    await site.run('pull', site.folder, '--force');
    const backup = readdirSync(join(site.folder, '.pagehook')).find((name) =>
      name.startsWith('before-pull'),
    )!;

    expect([read('pages/a.hbs'), read('.pagehook', backup, 'pages/a.hbs')]).toEqual(['pushed', 'unpushed']);
    expect(JSON.parse(read('site.json')).env).toEqual({ A: 'mine' });
    expect(existsSync(join(site.folder, 'pages/new.hbs'))).toBe(true);
  });

  test('kv sets, gets by key or prefix, and deletes, where hooks see it', async () => {
    const site = await start({
      'hooks/a.js': `Cloud.get('/x', async (req, res) => res.send(await Cloud.kv.get('/west')));`,
    });
    const kv = async (...args: string[]) => (await site.run('kv', ...args)).stdout;
    await Promise.all([
      kv('set', '/east/b', '2'),
      kv('set', '/east/a', '1 & é', '--ttl', '900000'),
      kv('set', '/west', '3'),
    ]);
    await kv('set', '/east/c', '4', '--keyspace', 'other');

    expect(await kv('get', '/east*')).toBe('/east/a\t1 & é\n/east/b\t2\n');
    expect(JSON.parse(await kv('get', '/east/a', '--json')).expiresAt).toBeGreaterThan(Date.now());
    expect([await kv('get', '/west'), await site.textAt('/cloud/routes/x')]).toEqual(['3\n', '3']);
    expect(await kv('del', '/east*')).toBe('Deleted 2 keys.\n');
    expect(await kv('get', '*', '--keyspace', 'other')).toBe('/east/c\t4\n');
    expect((await site.run('kv', 'get', '/west', '--key', 'wrong')).stderr).toBe(
      'pagehook: That key is not known here.\n',
    );
  });
});

test('init makes a site that serves, and never writes over one', async () => {
  const folder = join(scratchFolder(), 'my-site');
  expect((await runCommand(['init', folder])).code).toBe(0);
  expect((await runCommand(['init', folder])).stderr).toContain('is not empty');

  const site = await startSite('sqlite', {}, { sites: [folder] });
  onTestFinished(site.close);
  await site.visitor.get('/blog').expect(200);
  expect((await site.operator.get('/rest/_site')).body.name).toBe('my-site');
});

test('init --template blank makes a site with one page and no collections', async () => {
  const folder = join(scratchFolder(), 'bare');
  expect((await runCommand(['init', folder, '--template', 'shop'])).stderr).toContain('starter, blank');
  expect((await runCommand(['init', folder, '--template', 'blank'])).code).toBe(0);
  expect(readdirSync(folder).sort()).toEqual([
    '.gitignore',
    'node_modules',
    'package.json',
    'pages',
    'site.json',
    'test',
  ]);

  const site = await startSite('sqlite', {}, { sites: [folder] });
  onTestFinished(site.close);
  await site.visitor.get('/').expect(200, /<h1>bare<\/h1>/);
  await site.visitor.get('/blog').expect(404);
  expect(site.log.filter(({ level }) => level >= 40)).toEqual([]);
});

test('a server that is not there is named', async () => {
  const url = `http://127.0.0.1:${await freePort()}`;
  const { code, stderr } = await runCommand(['kv', 'get', 'a', '--url', url, '--key', key]);
  expect([code, stderr]).toEqual([1, expect.stringContaining(`Cannot reach ${url}`)]);
});

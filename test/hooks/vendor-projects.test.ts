import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findEntries } from '../../hooks/host/bundling/entries.ts';
import { usersOf } from '../server/site-folder/support.ts';
import { expectResponse, publicPage, useSite, writeFiles, type Scenario } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';

const HOOK = "Cloud.get('/a', () => {});";

test.each([
  {
    name: 'without a package.json, every script at the top',
    files: { 'a.js': '', 'test-a.js': '', 'lib/b.js': '' },
    run: ['a.js', 'test-a.js'],
  },
  {
    name: 'main, and the hooks beside it',
    files: { 'package.json': '{"main": "./src/app"}', 'src/app.ts': '', 'routes.js': HOOK },
    run: ['routes.js', 'src/app.ts'],
  },
  {
    name: 'no test or tool beside the default main, unless it is a hook',
    files: {
      'package.json': '{}',
      'index.js': '',
      'a.test.js': '',
      'vite.config.js': '',
      'seed.js': 'process.exit(0);',
      'test.js': HOOK,
      'latest-news.js': '',
    },
    run: ['index.js', 'latest-news.js', 'test.js'],
  },
  {
    name: 'every script but the tests, where main names nothing',
    files: { 'package.json': '{"main": "index.js"}', 'a.js': '', 'test-a.js': '' },
    run: ['a.js'],
  },
  {
    name: 'a program once, where main is its build',
    files: { 'package.json': '{"main": "dist/index.js"}', 'index.ts': HOOK, 'dist/index.js': HOOK },
    run: ['index.ts'],
  },
])('a project runs $name', async ({ files, run }) => {
  const sources = Object.entries(files).map(([path, text]) => [`hooks/${path}`, Buffer.from(text)] as const);
  expect((await findEntries(new Map(sources))).files).toEqual(run.map((path) => `hooks/${path}`));
});

const program = `import { app, filestore } from 'codehooks-js';
import { welcome } from 'greeter';
app.auth('/*', (req, res, next) => next());
const where = (req, res) => res.json([req.path, req.apiPath, req.originalUrl, req.params]);
app.get('/', where);
app.get('/time/:zone?', where);
app.get('/dev/spelled', where);
app.use('/locked', (req, res) => res.status(403).end());
app.get('/locked', where);
app.get('/media/:id', where);
app.post('/auth/login', (req, res) => res.json({ own: req.body.name }));
app.get('/welcome', (req, res) => res.send(welcome));
app.get('/stored', async (req, res) => res.json((await filestore.list('/')).map(({ path }) => path)));
app.put('/stored', async (req, res) => res.json(await filestore.saveFile(req.query.path, req.rawBody)));
app.storage({ route: '/docs', directory: '/docs' });
app.static({ route: '/app', directory: '/dist' });
app.get('/about', where);
app.crudlify();
export default app.init();`;

const project = {
  'site.json': { name: 'moved', settings: { space: 'dev' } },
  'pages/about.hbs': publicPage('About'),
  'hooks/package.json': { main: 'src/app.js', type: 'module' },
  'hooks/config.json': { name: 'moved', space: 'dev' },
  'hooks/src/app.js': program,
  'hooks/browser.js': "\ndocument.title = 'Moved';",
  'hooks/receiver.js': "import server from 'not-installed';\nserver();",
  'hooks/test-api.js': 'setTimeout(() => process.exit(1));',
  'hooks/node_modules/greeter/package.json': { name: 'greeter' },
  'hooks/node_modules/greeter/index.js': "exports.welcome = require('./a.hbs') + require('./b.html');",
  'hooks/node_modules/greeter/a.hbs': '<h1>{{name}}</h1>',
  'hooks/node_modules/greeter/b.html': '<p>Velkommen på</p>',
  'hooks/uploaded-files/docs/terms.txt': 'First terms',
  'hooks/uploaded-files/docs/logo.png': Buffer.from([0x89, 0xff, 0, 1]),
};

describe.each(storeKinds)('a copied codehooks.io project on %s', (kind) => {
  const site = useSite(kind, project);
  const push = (files: Record<string, string | object>, dryRun = false) =>
    usersOf(site.url).push(writeFiles(files, site.folder), { dryRun });
  const textAt = async (path: string) => (await site.visitor.get(path).expect(200)).text;

  test.each<Scenario>([
    {
      name: 'a URL with the space',
      path: '/dev/time/cet?a=1',
      status: 200,
      json: ['/dev/time/cet', '/time/cet', '/dev/time/cet?a=1', { zone: 'cet' }],
    },
    { name: 'a URL without it', path: '/time', status: 200, json: ['/time', '/time', '/time', {}] },
    { name: 'the space alone', path: '/dev', status: 200, json: ['/dev', '/', '/dev', {}] },
    {
      name: 'a route that spells the space',
      path: '/dev/spelled',
      status: 200,
      present: ['"/dev/spelled","/dev/spelled"'],
    },
    { name: 'middleware below the space', path: '/dev/locked', status: 403 },
    { name: "a server's path below the space", path: '/dev/media/1', status: 200, present: ['/media/1'] },
    {
      name: "a package's templates",
      path: '/welcome',
      status: 200,
      present: ['<h1>{{name}}</h1><p>Velkommen på'],
    },
    {
      name: 'its own login',
      method: 'post',
      path: '/auth/login',
      body: { name: 'al' },
      status: 200,
      json: { own: 'al' },
    },
    {
      name: 'a built-in route that only crudlify matches',
      path: '/auth/userinfo',
      status: 401,
      present: ['No member'],
    },
    { name: 'the uploaded files', path: '/stored', status: 200, json: ['/docs/logo.png', '/docs/terms.txt'] },
  ])('answers $name', async (scenario) => void (await expectResponse(site, scenario)));

  test('keeps the bytes of an uploaded file', async () => {
    expect([...(await site.visitor.get('/dev/docs/logo.png')).body]).toEqual([0x89, 0xff, 0, 1]);
  });

  test('applies changed uploads, and keeps what the program saved', async () => {
    const [terms, logo] = ['terms.txt', 'logo.png'].map((name) => `hooks/uploaded-files/docs/${name}`);
    const save = (text: string) =>
      site.visitor.put('/stored?path=/docs/terms.txt').type('text').send(text).expect(200);
    await save('Saved');
    expect(await textAt('/docs/terms.txt')).toBe('Saved');
    await site.change({ [terms]: 'Second terms' });
    expect(await textAt('/docs/terms.txt')).toBe('Second terms');

    await save('Saved again');
    for (const path of [terms, logo]) rmSync(join(site.folder, path));
    await site.change({});
    expect((await site.visitor.get('/stored')).body).toEqual(['/docs/terms.txt']);
    expect(await textAt('/docs/terms.txt')).toBe('Saved again');
  });

  test.each([true, false])(
    'is told by push what cannot work, where, and what to do (dry run: %s)',
    async (dryRun) => {
      const { output, error } = await push(
        {
          'hooks/src/app.js': `${program}\n// https://old.api.codehooks.io\nimport 'node:util'; import fs from 'fs';`,
        },
        dryRun,
      );
      expect(error).toBeUndefined();
      expect(output.split('\n').filter((line) => line.startsWith('warning: hooks/'))).toEqual(
        [
          /test-api\.js: This looks like a test or a tool/,
          /receiver\.js:1: This file is left out.*not-installed/,
          /browser\.js:2: This file is left out.*document is not defined/,
          /app\.js:21: A hook cannot use the file system/,
          /app\.js:10: GET \/media\/:id does not reach this route.* Call it as \/dev\/media\/:id/,
          /app\.js:16: app\.static serves hooks\/dist\/, which has no files/,
          /app\.js:17: GET \/about does not reach this route: pages\/about\.hbs answers first/,
        ].map((pattern) => expect.stringMatching(pattern)),
      );
    },
  );

  test('is refused where main, a hook, or a file that they import has a mistake', async () => {
    expect((await push({ 'hooks/src/app.js': `import '../browser.js';${program}` })).error).toMatch(
      /browser\.js:2/,
    );
    const broken = { 'hooks/src/app.js': program, 'hooks/guard.js': 'Cloud.use(missing);' };
    expect((await push(broken)).error).toMatch(/guard\.js:1/);
    rmSync(join(site.folder, 'hooks/guard.js'));
    await expect(usersOf(site.url).saveHook('extra.js', 'missing();')).rejects.toThrow();
  });

  test('is told to move into hooks/ when it is pushed as it is', async () => {
    const bare = writeFiles({
      'package.json': { dependencies: { 'codehooks-js': '1' } },
      'index.js': program,
    });
    expect((await usersOf(site.url).push(bare)).output).toContain('Copy it to hooks/ in a new folder');
  });

  test('leaves the login to the members, once there are some', async () => {
    const member = { email: 'ann@example.com', password: 'long enough' };
    await site.operator.post('/rest/customers').send(member).expect(201);
    expect((await site.visitor.post('/auth/login').send(member)).body.token).toBeDefined();
    await site.visitor.post('/dev/auth/login').send({ name: 'al' }).expect({ own: 'al' });
    await site.visitor.post('/auth/login').send(member).expect(200);
    expect(site.logText().match(/app\.js:11: POST \/auth\/login does not reach this route/g)).toHaveLength(1);

    const { output } = await push({ 'site.json': { name: 'moved' } });
    expect(output).toMatch(/app\.js:11: POST \/auth\/login does not reach this route: the site has members/);
    expect(output).toMatch(/config\.json:3: URLs that begin with \/dev do not reach the routes/);
    await site.visitor.get('/dev/time/cet').expect(404);
  });
});

describe('a project whose hooks are at the top', () => {
  const site = useSite('sqlite', {
    'pages/docs/index.hbs': publicPage('Docs'),
    'pages/help/me/index.hbs': publicPage('Help'),
    'hooks/package.json': { main: 'bin/cli.js' },
    'hooks/bin/cli.js': "throw new Error('Give a command');",
    'hooks/routes.js': `const { app } = require('codehooks-js');
      app.get('/docs', (req, res) => res.send('Route'));
      Cloud.get('/read', (req, res) => res.send(require('reader')()));`,
    'hooks/node_modules/reader/index.js': "module.exports = () => require('fs').readFileSync('/a.hbs');",
  });

  test('starts though its main does not load, and is told of the index page that a route hides', () => {
    expect(site.logText().match(/^hooks\/.*/gm)).toEqual([
      expect.stringMatching(/cli\.js:1: This file is left out.*remove "main"/),
      expect.stringContaining('routes.js:2: GET /docs comes before pages/docs/index.hbs at /docs.'),
    ]);
  });

  test('is told why a package cannot read its template', async () => {
    await site.visitor.get('/cloud/routes/read').expect(500);
    expect(site.logText()).toContain('A hook and its packages cannot use the file system. Import the file');
  });
});

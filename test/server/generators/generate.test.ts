import { once } from 'node:events';
import { readdirSync, realpathSync, statSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { examplesIn } from '../../support/manual.ts';
import { runCommand } from '../../support/process.ts';
import { key, publicPage, startSite, writeFiles } from '../../support/server.ts';
import { scratchFolder } from '../../support/stores.ts';
import { generator, textOf, typeErrors } from './support.ts';

type Outcome = Awaited<ReturnType<typeof runCommand>>;

describe('pagehook generate', () => {
  let folder: string;
  let first: Outcome;
  beforeAll(async () => {
    const files = {
      'site.json': { env: { TOKEN: 'very-secret' } },
      'collections/books.json': { fields: { title: { type: 'text' } } },
      'data/notes.json': [],
      'pages/index.hbs': publicPage('Home'),
      'pages/post.hbs': publicPage('Post', 'name: /blog/:slug'),
      'hooks/all.js': `import { rate } from './lib/rate.js';
        if (!process.env.TOKEN) throw new Error('No token');
        Cloud.get('/rate/:of', () => rate);
        Cloud.define('add', () => 1, { access: 'public' });
        Cloud.job('sweep', () => {});
        Cloud.schedule('sweep', {}, { every: '0 3 * * *' });
        Cloud.workflow('order', async () => {});`,
      'node_modules/shout/package.json': { main: 'main.js' },
      'node_modules/shout/main.js': `module.exports = (text) => text.toUpperCase() + require('./mark.js');`,
      'node_modules/shout/mark.js': `module.exports = '!';`,
      'generators/a-rate.mjs': generator(
        'rate',
        `context.write('hooks/lib/rate.js', 'export const rate = 2;')`,
      ),
      'generators/context.ts': `import shout from 'shout';
        import { here } from './lib/here.ts';
        export default (): Pagehook.Generator => ({ name: 'context', generate(context) {
          console.log(shout(here));
          context.write('out/context.json', JSON.stringify(context));
        } });`,
      'generators/lib/here.ts': `import { readFileSync } from 'node:fs';
        export const here: string = readFileSync(new URL('./here.txt', import.meta.url), 'utf8');`,
      'generators/lib/here.txt': 'beside',
      'generators/common.cjs': `const { bytes } = require('./helper.cjs');
        module.exports = { name: 'common', runOn: ['build'], generate({ write, trigger }) {
          write('out/common.txt', bytes(require('shout')(trigger.type) + __dirname));
          setInterval(() => {}, 1000);
        } };`,
      'generators/helper.cjs': `module.exports = { bytes: (text) => Buffer.from(text) };`,
      'generators/watching.js': generator(
        'watching',
        `context.write('out/watching.txt', '')`,
        `runOn: ['watch']`,
      ),
      'generators/wipe.js': `require('node:fs').writeFileSync(__dirname + '/../out/wiped.txt', '');`,
    };
    folder = writeFiles(files, join(scratchFolder(), 'my site #1'));
    writeFiles({ 'site.json': { ...files['site.json'], name: 'shop' } }, folder);
    first = await runCommand(['generate', folder]);
  });

  test('runs each kind of module, with its helpers and packages, and nothing else', () => {
    expect(first).toMatchObject({ code: 0, stderr: '' });
    expect(first.stdout).toContain('generators/context.ts: BESIDE!');
    expect(first.stdout).toContain('generators/wipe.js is skipped');
    expect(textOf(folder, 'out/common.txt')).toBe(`BUILD!${realpathSync(folder)}/generators`);
    expect(readdirSync(join(folder, 'out'))).toEqual(['common.txt', 'context.json']);
  });

  test('describes the site, whose hooks import what an earlier generator wrote', () => {
    const file = 'hooks/all.js';
    expect(JSON.parse(textOf(folder, 'out/context.json')!)).toEqual({
      cwd: realpathSync(folder),
      trigger: { type: 'manual', changedFiles: [] },
      collections: [
        { name: 'books', fields: { title: { type: 'text' } } },
        { name: 'notes', fields: {} },
      ],
      pages: [
        { name: 'index', path: '/', file: 'pages/index.hbs', type: 'text/html', public: true },
        { name: '/blog/:slug', path: '/blog/:slug', file: 'pages/post.hbs', type: 'text/html', public: true },
      ],
      routes: [{ method: 'GET', path: '/cloud/routes/rate/:of', isRegExp: false, file, line: 3 }],
      functions: [{ name: 'add', access: 'public', file, line: 4 }],
      jobs: [{ name: 'sweep', schedules: ['0 3 * * *'], file, line: 5 }],
      workflows: [{ name: 'order', file, line: 7 }],
    });
  });

  test('writes the same types as pagehook types, and nothing that has not changed', async () => {
    expect((await runCommand(['types', folder, '--out', '-'])).stdout).toBe(textOf(folder, 'pagehook.d.ts'));
    const outputs = ['pagehook.d.ts', 'pagehook-client.ts', 'out/context.json'];
    const times = () => outputs.map((path) => statSync(join(folder, path)).mtimeMs);
    const before = times();
    expect((await runCommand(['generate', folder])).stdout).not.toContain('wrote');
    expect(times()).toEqual(before);
  });
});

describe('generators that fail', () => {
  const writing = (path: string) => `context.write('half.txt', ''); context.write('${path}', '')`;
  const cases = [
    ['throws.ts', `interface A {}\n\n${generator('a', `throw new Error('No icons')`)}`, ':4: No icons'],
    ['later.js', generator('b', `await new Promise(() => setTimeout(() => null.x))`), ':2: Cannot read'],
    ['spins.js', generator('c', 'for (;;);', 'timeoutMs: 300'), ':1: It did not finish within 300 ms'],
    ['waits.js', generator('d', 'await new Promise(() => {})'), ':1: It is waiting for a promise'],
    ['exits.js', generator('e', 'process.exit(0)'), ':1: Its process ended with status 0'],
    ['climbs.js', generator('f', writing('../out.txt')), ':2: write() takes the path of a file inside'],
    [
      'linked.js',
      generator('g', writing('link/new/out.txt')),
      ':1: link/new/out.txt is not written, because a link',
    ],
    ['routes.js', generator('h', 'context.routes'), ":2: The site's routes cannot be read. hooks/bad.js:1:"],
    ['syntax.js', generator('i', 'const = 1'), ':2: Expected identifier'],
    ['package.js', `import 'absent';\n${generator('j', '')}`, ':1: Could not resolve "absent"'],
    ['when.js', generator('k', '', `runOn: ['push']`), ':1: "runOn" must be a list of'],
    [
      'slip.js',
      generator('l', '', 'watchPattern: []'),
      ':1: A generator has no setting "watchPattern". Did you',
    ],
    ['value.js', `export default { name: 'm', generate: 1 };`, ':1: "generate" must be a function.'],
    [
      'other.cjs',
      `module.exports = require('fs').writeFileSync('half.txt', '');`,
      ':1: This file does not export',
    ],
    ['z-twin.js', generator('works', ''), ':1: generators/works.js has the name "works" too.'],
  ];
  let folder: string;
  let outside: string;
  let outcome: Outcome;
  beforeAll(async () => {
    folder = writeFiles({
      ...Object.fromEntries(cases.map(([file, source]) => [`generators/${file}`, source])),
      'generators/works.js': generator('works', `context.write('works.txt', 'yes')`),
      'hooks/bad.js': 'const = 1',
      'pagehook.d.ts': '// My own.',
    });
    symlinkSync((outside = scratchFolder()), join(folder, 'link'));
    outcome = await runCommand(['generate', folder]);
  });

  test.each(cases)('%s is reported at its line', (file, _source, message) => {
    expect(outcome.stderr).toContain(`generators/${file}${message}`);
  });

  test('they write nothing, the others run, and the command fails', () => {
    expect(outcome.code).toBe(1);
    expect(outcome.stderr).toContain(`pagehook: ${cases.length + 2} generators failed.`);
    expect(textOf(folder, 'works.txt')).toBe('yes');
    expect(textOf(folder, 'half.txt')).toBeUndefined();
    expect(readdirSync(outside)).toEqual([]);
  });

  test('a built-in generator does not replace a file that a person wrote', () => {
    expect(outcome.stderr).toContain('types: pagehook.d.ts was not written by Pagehook');
    expect(textOf(folder, 'pagehook.d.ts')).toBe('// My own.');
  });
});

test("the manual's generators compile, and write what it shows", async () => {
  const { 'notes/overview.md': expected, ...files } = examplesIn('docs/reference/generators.md').files;
  const folder = writeFiles(files);
  expect(await runCommand(['generate', folder])).toMatchObject({ code: 0, stderr: '' });
  expect(textOf(folder, 'notes/overview.md')).toBe(expected);
  expect(textOf(folder, 'pagehook-client.ts')).toBeUndefined();
  expect(typeErrors(folder, ['generators/overview.ts', 'pagehook.d.ts'])).toEqual([]);
});

describe('generators stay on the machine', () => {
  const source = `import fs from 'node:fs'; fs.writeFileSync(new URL('../ran.txt', import.meta.url), '');
    export default { name: 'own', watchPatterns: ['**'], generate() {} };`;
  const files = { 'site.json': { name: 'shop' }, 'pages/a.hbs': 'A', 'generators/own.js': source };

  test('serve, push and pull neither run, store, serve nor remove one', async () => {
    const site = await startSite('sqlite', files);
    onTestFinished(site.close);
    const folder = writeFiles({ ...files, 'pages/b.hbs': 'B' });
    for (const command of ['push', 'pull']) {
      const outcome = await runCommand([command, folder, '--force', '--url', site.url, '--key', key]);
      expect(outcome).toMatchObject({ code: 0, stdout: expect.not.stringContaining('own.js') });
    }
    await site.operator.get('/generators/own.js').expect(404);
    expect((await site.operator.get('/rest/_site/file?path=generators/own.js')).text).not.toContain(
      'watchPatterns',
    );
    expect(textOf(folder, 'generators/own.js')).toBe(source);
    expect([textOf(folder, 'ran.txt'), textOf(site.folder, 'ran.txt')]).toEqual([undefined, undefined]);

    const manifest = { name: 'shop', hasDomains: false, hashes: { 'generators/new.js': 'a'.repeat(64) } };
    const refused = await site.operator.post('/rest/_site/plan?direction=push').send(manifest).expect(400);
    expect(refused.body.message).toContain('Not a path in a site folder');
  });

  test.each([
    { path: 'generators/new.js', action: 'create', json: {} },
    { path: 'hooks/../generators/new.js', action: 'create', json: {} },
    { path: 'generators/own.js', action: 'remove' },
  ])('a pull refuses a server that would $action $path', async (change) => {
    let received = '';
    const answer = {
      name: 'shop',
      needed: ['generators/own.js'],
      changes: [change],
      conflicts: [],
      kept: [],
    };
    const server = createServer((request, response) => {
      request.on('data', (chunk) => (received += chunk));
      request.on('end', () =>
        response.setHeader('content-type', 'application/json').end(JSON.stringify(answer)),
      );
    }).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');

    const folder = writeFiles(files);
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const outcome = await runCommand(['pull', folder, '--force', '--url', url, '--key', key]);
    expect(outcome).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('not a path in a site folder'),
    });
    expect(readdirSync(join(folder, 'generators'))).toEqual(['own.js']);
    expect(received).not.toMatch(/own\.js|watchPatterns/);
  });
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { spawnServer } from '../../support/process.ts';
import { publicPage, writeFiles } from '../../support/server.ts';
import { freshLocation, scratchFolder } from '../../support/stores.ts';
import { generator, textOf } from './support.ts';

test('generate --watch follows patterns and sources, and ends every loop', async () => {
  const parent = writeFiles({ 'common/word.txt': 'one' });
  const logs = scratchFolder();
  const count = (name: string) => `fs.appendFileSync(${JSON.stringify(join(logs, name))}, 'x');`;
  const folder = writeFiles(
    {
      'site.json': {},
      'generators/word.js': `import { mark } from '../lib/mark.js';\n${generator(
        'word',
        `context.write('word.txt', fs.readFileSync('../common/word.txt', 'utf8') + mark);
         context.write('cause.json', JSON.stringify(context.trigger.changedFile ?? null));`,
        `watchPatterns: ['../common/*.txt', './later', '!later/*.md']`,
      )}`,
      'lib/mark.js': `export const mark = '!';`,
      'generators/stamp.js': generator(
        'stamp',
        `${count('stamp')} context.write('stamp/now.txt', String(Math.random()))`,
        `watchPatterns: ['stamp/**']`,
      ),
      'generators/loop.js': generator(
        'loop',
        `${count('loop')} fs.writeFileSync('loop.txt', String(Math.random()))`,
        `watchPatterns: ['loop.txt']`,
      ),
      'generators/once.js': generator('once', count('once'), `watchPatterns: ['**'], runOn: ['start']`),
    },
    join(parent, 'site'),
  );
  const child = spawn(process.execPath, ['dist/pagehook.js', 'generate', folder, '--watch'], { env: {} });
  onTestFinished(() => void child.kill('SIGKILL'));
  let errors = '';
  child.stderr.on('data', (chunk) => (errors += chunk));
  const poll = (path: string) => expect.poll(() => textOf(folder, path));

  await poll('word.txt').toBe('one!');
  await expect.poll(() => errors).toContain('generators/loop.js: Generators keep changing loop.txt');
  writeFiles({ 'common/word.txt': 'two' }, parent);
  await poll('word.txt').toBe('two!');
  writeFiles({ 'lib/mark.js': 'export const mark = ;' }, folder);
  await expect.poll(() => errors).toContain('lib/mark.js:1: Unexpected');
  writeFiles({ 'lib/mark.js': `export const mark = '?';` }, folder);
  await poll('word.txt').toBe('two?');

  writeFiles({ 'later/a.txt': '', 'later/b.md': '' }, folder);
  await poll('cause.json').toBe('{"path":"later/a.txt","event":"add"}');
  rmSync(join(folder, 'later/a.txt'));
  await poll('cause.json').toBe('{"path":"later/a.txt","event":"unlink"}');

  writeFiles(
    { 'collections/pets.json': {}, 'generators/new.js': generator('new', `context.write('new.txt', 'new')`) },
    folder,
  );
  await poll('new.txt').toBe('new');
  await poll('pagehook.d.ts').toContain('PetsRecord');
  await poll('pagehook-client.ts').toContain('PetsInput');

  child.kill();
  expect(await once(child, 'exit')).toEqual([0, null]);
  expect(['once', 'stamp', 'loop'].map((name) => textOf(logs, name)?.length)).toEqual([1, 1, 6]);
});

test('serve --watch leaves other scripts alone, and outlives generators that fail or hang', async () => {
  const mark = `require('node:fs').writeFileSync(__dirname + '/../ran.txt', '');`;
  const plain = writeFiles({
    'site.json': { name: 'plain' },
    'generators/seed.js': mark,
    'generators/model.js': `${mark} module.exports = { generate() {} };`,
    'generators/template.js': 'export default <%= name %>;',
  });
  const folder = writeFiles({
    'site.json': { name: 'shop' },
    'pages/index.hbs': publicPage('Home'),
    'hooks/word.js': `import word from './lib/word.json'; Cloud.get('/word', (req, res) => res.json({ word }));`,
    'word.txt': 'one',
    'generators/word.js': generator(
      'word',
      `context.write('hooks/lib/word.json', JSON.stringify(fs.readFileSync('word.txt', 'utf8')))`,
      `watchPatterns: ['word.txt']`,
    ),
  });
  const server = await spawnServer(freshLocation('sqlite'), ['--site', folder, '--site', plain, '--watch']);
  const word = async () => (await server.visitor.get('/cloud/routes/word')).body.word;
  expect(await word()).toBe('one');

  writeFiles(
    {
      'generators/a-hangs.js': generator(
        'hangs',
        `console.log('hanging'); await new Promise((end) => setTimeout(end, 1e6))`,
      ),
      'generators/b-fails.js': generator('fails', `throw new Error('No icons')`),
    },
    folder,
  );
  await expect.poll(server.output).toContain('generators/b-fails.js:2: No icons');
  await expect.poll(server.output).toContain('hanging');
  writeFiles({ 'word.txt': 'two' }, folder);
  await expect.poll(word).toBe('two');
  await expect.poll(() => textOf(folder, 'pagehook-client.ts')).toContain('createClient');

  expect(await server.stop()).toBe(0);
  expect(readdirSync(plain)).toEqual(['generators', 'site.json']);
  expect(server.output()).not.toContain('template.js');
});

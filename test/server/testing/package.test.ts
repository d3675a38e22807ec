import { execFile } from 'node:child_process';
import { existsSync, readFileSync, symlinkSync, mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { examplesIn } from '../../support/manual.ts';
import { runCommand } from '../../support/process.ts';
import { key, startSite, writeFiles } from '../../support/server.ts';
import { scratchFolder } from '../../support/stores.ts';

async function node(cwd: string, ...args: string[]) {
  const options = { cwd, env: { PATH: process.env.PATH } };
  const { stdout } = await promisify(execFile)(process.execPath, args, options).catch((error) => {
    throw new Error(error.stdout + error.stderr);
  });
  return stdout;
}

const runTests = (folder: string) => node(folder, '--test', '--test-reporter=tap');

/** A folder in which Pagehook is installed. */
function project() {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/pagehook'));
  return folder;
}

test("the starter's test passes where Pagehook is not installed, and is no part of the site", async () => {
  const folder = join(scratchFolder(), 'my-site');
  await runCommand(['init', folder]);
  expect(await runTests(folder)).toMatch(/^# pass 1$/m);
  expect(await node(folder, 'node_modules/.bin/pagehook', '--help')).toContain('serve');
  const { pagehook } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).devDependencies;
  expect(resolve(folder, pagehook.replace('file:', ''))).toBe(resolve('.'));

  const site = await startSite('sqlite', { 'site.json': { name: 'my-site' } });
  onTestFinished(site.close);
  for (const command of ['push', 'pull']) {
    const { code, stdout, stderr } = await runCommand([
      command,
      folder,
      '--force',
      '--url',
      site.url,
      '--key',
      key,
    ]);
    expect(code, stderr).toBe(0);
    expect(stdout).not.toMatch(/site\.test|package/);
  }
  for (const path of ['test/site.test.mjs', 'package.json', 'node_modules/pagehook']) {
    expect(existsSync(join(folder, path))).toBe(true);
    await site.visitor.get(`/${path}`).expect(404);
  }
});

test("the blank site's test passes with the Pagehook that is installed above it", async () => {
  const folder = join(project(), 'bare');
  await runCommand(['init', folder, '--template', 'blank']);
  expect(existsSync(join(folder, 'node_modules'))).toBe(false);
  expect(await runTests(folder)).toMatch(/^# pass 1$/m);
});

test("the manual's examples pass", async () => {
  const folder = writeFiles(examplesIn('docs/how-to/testing.md').files, project());
  expect(await node(folder, '--test', '--test-reporter=tap', 'test/orders.test.mjs')).toMatch(/^# pass 3$/m);

  // The example for Jest needs only the two globals that Vitest has too.
  const bodies: (() => Promise<void>)[] = [];
  const file = join(folder, 'test/orders.spec.js');
  const scope = {
    require: createRequire(file),
    __dirname: join(folder, 'test'),
    test: (_: string, body: () => Promise<void>) => bodies.push(body),
    expect,
  };
  new Function(...Object.keys(scope), readFileSync(file, 'utf8'))(...Object.values(scope));
  expect(bodies).toHaveLength(1);
  await bodies[0]();
});

test("the package's files can be required by their paths, with or without the extension", () => {
  const require = createRequire(join(project(), 'index.js'));
  for (const path of ['package.json', 'dist/pagehook.js', 'public/realtime.js', 'public/challenge.js']) {
    for (const given of [path, path.replace(/\.\w+$/, '')])
      expect(require.resolve(`pagehook/${given}`)).toBe(resolve(path));
  }
  expect(require.resolve('pagehook/public/hook-api.d.ts')).toBe(resolve('public/hook-api.d.ts'));
});

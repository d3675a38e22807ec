import { existsSync } from 'node:fs';
import { mkdir, realpath, symlink, writeFile } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import manifest from '#package' with { type: 'json' };
import { messageOf } from '../../data/errors.ts';
import { packagePath } from '../package-folder.ts';
import { formatJson } from '../sites/folder-files.ts';

const BLANK_TEST = `// Run this with \`npm test\`. Each \`startSite\` runs this folder on a temporary store, and sends no real mail.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { URL } from 'node:url';
import { startSite } from 'pagehook/test';

test('the home page is served', async (t) => {
  const site = await startSite(new URL('..', import.meta.url));
  t.after(() => site.close());

  const response = await site.fetch('/');
  assert.equal(response.status, 200);
  assert.match(await response.text(), /<h1>/);
});
`;

/** Makes a new site folder an npm project whose `npm test` passes, with no install. */
export async function initProject(given: string): Promise<void> {
  const folder = await realpath(given);
  await writeUnlessPresent(join(folder, 'test', 'site.test.mjs'), BLANK_TEST);
  await writeUnlessPresent(join(folder, '.gitignore'), 'node_modules/\n');
  const devDependencies = isInstalledFor(folder) ? undefined : await linkPagehook(folder);
  const project = { private: true, scripts: { test: 'node --test' }, devDependencies };
  await writeFile(join(folder, 'package.json'), formatJson(project));
}

async function writeUnlessPresent(file: string, text: string): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  if (!existsSync(file)) await writeFile(file, text);
}

/** Whether Node would find Pagehook from this folder, leaving out the global folders that `import` ignores. */
function isInstalledFor(folder: string): boolean {
  if (existsSync(join(folder, 'node_modules', 'pagehook'))) return true;
  return dirname(folder) !== folder && isInstalledFor(dirname(folder));
}

/** Links the running Pagehook into the folder, as `npm link` would. Returns the dependency that keeps the link. */
async function linkPagehook(folder: string): Promise<Record<string, string> | undefined> {
  const modules = join(folder, 'node_modules');
  try {
    await mkdir(join(modules, '.bin'), { recursive: true });
    await symlink(packagePath(), join(modules, 'pagehook'), 'junction');
    // With a package.json of its own, the folder needs this for `npx pagehook`.
    await symlink(join('..', 'pagehook', manifest.bin.pagehook), join(modules, '.bin', 'pagehook'));
  } catch (error) {
    // Some file systems have no links, and the site itself needs none.
    console.warn(
      `Install Pagehook in the folder to test it, since it could not be linked: ${messageOf(error)}`,
    );
  }
  // npm builds a folder that is a dependency, and only a clone has what that takes.
  if (!existsSync(packagePath('scripts'))) return undefined;
  return { pagehook: `file:${relative(folder, packagePath()).replaceAll(sep, '/')}` };
}

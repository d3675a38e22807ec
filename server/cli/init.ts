import { cp, mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { packagePath } from '../package-folder.ts';
import { formatJson, SETTINGS_FILE } from '../sites/folder-files.ts';
import { initProject } from './init-project.ts';

export interface InitFlags {
  template: 'starter' | 'blank';
}

const BLANK_PAGE = `---
public: true
---
<!doctype html>
<html lang="{{request.locale}}">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    {{seo title="Home"}}
  </head>
  <body>
    <main>
      <h1>{{db}}</h1>
      <p>This page is <code>pages/index.hbs</code>.</p>
    </main>
  </body>
</html>
`;

export async function init(folder: string, { template }: InitFlags): Promise<void> {
  const present = (await readdir(folder).catch(() => [])).filter((name) => !name.startsWith('.'));
  if (present.length > 0) throw new Error(`${folder} is not empty. Name a new folder.`);

  const settings = await (template === 'blank' ? writeBlank : copyStarter)(folder);
  await writeFile(join(folder, SETTINGS_FILE), formatJson({ ...settings, name: basename(resolve(folder)) }));
  await initProject(folder);
  // Whoever ran this with npx, as in a clone, has no `pagehook` on their PATH.
  const program = process.env.npm_command === 'exec' ? 'npx pagehook' : 'pagehook';
  console.log(`Made a site in ${folder}. To work on it:\n\n  ${program} serve --site ${folder} --watch\n`);
  console.log('To test it, run `npm test` in that folder.');
}

/** Each of these two writes a template's files, and returns its site.json. */
async function copyStarter(folder: string): Promise<object> {
  await cp(packagePath('starter'), folder, { recursive: true });
  return JSON.parse(await readFile(join(folder, SETTINGS_FILE), 'utf8')) as object;
}

async function writeBlank(folder: string): Promise<object> {
  await mkdir(join(folder, 'pages'), { recursive: true });
  await writeFile(join(folder, 'pages', 'index.hbs'), BLANK_PAGE);
  return {};
}

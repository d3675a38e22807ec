import { cp, readdir, readFile, writeFile } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { packagePath } from '../package-folder.ts';
import { formatJson } from '../sites/folder-files.ts';

export async function init(folder: string): Promise<void> {
  const present = (await readdir(folder).catch(() => [])).filter((name) => !name.startsWith('.'));
  if (present.length > 0) throw new Error(`${folder} is not empty. Name a new folder.`);

  await cp(packagePath('starter'), folder, { recursive: true });
  const siteFile = join(folder, 'site.json');
  const starter = JSON.parse(await readFile(siteFile, 'utf8')) as object;
  await writeFile(siteFile, formatJson({ ...starter, name: basename(resolve(folder)) }));
  console.log(`Made a site in ${folder}. To work on it:\n\n  pagehook serve --site ${folder} --watch\n`);
}

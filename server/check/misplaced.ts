// Finds files that look like a part of the site, in a place where a push passes them over.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { isClutterName } from '../site-folder/clutter.ts';
import type { SiteFolder } from '../site-folder/manifest.ts';
import { SITE_PARTS } from '../site-folder/read.ts';
import { advice, type Finding } from './finding.ts';

/** These stay on the developer's machine, and may hold anything. */
const OWN_FOLDERS = ['generators', 'test'];

export async function checkPlaces(root: string, folder: SiteFolder): Promise<Finding[]> {
  const files = Object.keys(folder.hashes).filter((path) => path.startsWith('public/'));
  const findings: Finding[] = [];
  for (const name of await readdir(root)) {
    if (SITE_PARTS.includes(name) || OWN_FOLDERS.includes(name) || isClutterName(name)) continue;
    const meant = SITE_PARTS.find((part) =>
      [part, part.replace(/s(?=\.json$|$)/, '')].includes(name.toLowerCase()),
    );
    const seed = `data/${name}`;
    const definition = `collections/${name}`;
    if (meant) findings.push(misplaced(name, `This is no part of the site. Did you mean "${meant}"?`));
    else if (name.endsWith('.json') && seed in folder.hashes && !(definition in folder.hashes))
      findings.push(misplaced(name, `This is no part of the site. A definition belongs in ${definition}.`));
    else {
      const within = await readdir(join(root, name)).catch(() => []);
      files.push(name, ...within.map((each) => `${name}/${each}`));
    }
  }
  const templates = files.filter((file) => file.endsWith('.hbs'));
  return [
    ...findings,
    ...templates.map((file) => misplaced(file, 'A template is rendered only from pages/.')),
  ];
}

function misplaced(file: string, message: string): Finding {
  return advice('misplaced-file', { file }, message);
}

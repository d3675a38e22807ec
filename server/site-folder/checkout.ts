import { mkdir, readFile, realpath, rename, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { formatJson, sha256Of } from '../sites/folder-files.ts';
import { manifestSchema, MAX_BASE_IDS, type Manifest } from './manifest.ts';
import type { SyncReport } from './report.ts';

/** What belongs to one checkout of a site folder, and stays out of git. */
const STATE_FOLDER = '.pagehook';

const STATE_FILE = 'sync.json';

/** A record that is missing or damaged counts as none, which is always safe. */
export async function readCheckout(root: string): Promise<Pick<Manifest, 'baseIds' | 'location'>> {
  const state = await readFile(join(root, STATE_FOLDER, STATE_FILE), 'utf8')
    .then((text) => JSON.parse(text) as { baseIds?: unknown } | null)
    .catch(() => null);
  return {
    baseIds: manifestSchema.shape.baseIds.safeParse(state?.baseIds).data ?? [],
    location: sha256Of(`${hostname()} ${await realpath(root).catch(() => root)}`),
  };
}

/** Creates the state folder if need be, and gives its path. */
export async function openStateFolder(root: string): Promise<string> {
  const folder = join(root, STATE_FOLDER);
  await mkdir(folder, { recursive: true });
  await writeFile(join(folder, '.gitignore'), '*\n');
  return folder;
}

export async function rememberBase(root: string, { base }: SyncReport): Promise<void> {
  if (!base) return;
  const others = (await readCheckout(root)).baseIds.filter((id) => id !== base.id && id !== base.replaces);
  const file = join(await openStateFolder(root), STATE_FILE);
  await writeFile(`${file}.new`, formatJson({ baseIds: [base.id, ...others].slice(0, MAX_BASE_IDS) }));
  await rename(`${file}.new`, file);
}

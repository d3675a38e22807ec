import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { copyFile, cp, mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { AppError, messageOf, SITE_GONE } from '../../data/errors.ts';
import { ignoreMissing } from '../../data/io/ignore-missing.ts';
import { openStateFolder, rememberBase } from '../site-folder/checkout.ts';
import { rewriteDocument } from '../site-folder/rewrite-document.ts';
import { isSitePath, type SiteFolder } from '../site-folder/manifest.ts';
import type { PulledChange, PullReport } from '../site-folder/pull.ts';
import { scanFolder } from '../site-folder/read.ts';
import { SETTINGS_FILE } from '../sites/folder-files.ts';
import { askServer, type RemoteFlags } from './remote.ts';
import { fetchSiteFile, printOutcome, refuseConflicts, sendFolder, type SyncFlags } from './sync.ts';

/** Brings the server's changes into `root`, and keeps a copy of each file that it replaces or removes. */
export async function pull(root: string, flags: SyncFlags): Promise<void> {
  const folder = await scanFolder(root);
  const site = await findSite(flags, folder);
  const report = await sendFolder<PullReport>('pull', folder, { ...flags, name: site });
  const stray = report.changes.find(({ path }) => !isSitePath(path));
  if (stray) throw new Error(`The server listed "${stray.path}", which is not a path in a site folder.`);
  if (flags.dryRun) return (await import('./dry-run.ts')).printDryRun('pull', folder, report, flags);
  refuseConflicts('pull', report, flags);

  // The folder takes the site's name, so that its next push goes to the same site.
  const changes = [...report.changes];
  if (folder.name !== site && !changes.some(({ path }) => path === SETTINGS_FILE)) {
    changes.push({ path: SETTINGS_FILE, action: 'update' });
  }

  const state = await openStateFolder(root);
  const backups = join(state, `before-pull-${new Date().toISOString().replaceAll(':', '-')}`);
  const staging = await mkdtemp(join(state, 'pulling-'));
  try {
    // Everything is fetched first, so that a lost connection leaves the folder as it was.
    for (const [index, change] of changes.entries()) {
      if (change.action === 'remove') continue;
      const location = folder.locations.get(change.path);
      await writeFile(join(staging, String(index)), await contentOf(change, location, site, flags));
    }
    for (const [index, { path, action }] of changes.entries()) {
      const location = folder.locations.get(path) ?? join(root, path);
      await cp(location, join(backups, path), { dereference: true }).catch(ignoreMissing);
      await mkdir(dirname(location), { recursive: true });
      await (action === 'remove' ? rm(location) : copyFile(join(staging, String(index)), location));
      console.log(`  ${action === 'remove' ? 'removed' : 'wrote  '}  ${path}`);
    }
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
  await rememberBase(root, report);

  printOutcome('pull', report);
  console.log(`Pulled the site "${site}" into ${root}.`);
  if (existsSync(backups)) console.log(`What it replaced or removed can be found in ${backups}.`);
}

/** As with a push, the folder's own name is tried before the site at the URL. */
async function findSite(flags: RemoteFlags, folder: SiteFolder): Promise<string> {
  const ask = async (name: string | undefined): Promise<string> =>
    (await askServer<{ name: string }>({ ...flags, name }, '/rest/_site')).name;
  try {
    return await ask(flags.name ?? (SETTINGS_FILE in folder.hashes ? folder.name : undefined));
  } catch (error) {
    if ((error as Error).name === SITE_GONE && flags.name === undefined)
      throw new Error(`${messageOf(error)} Change "name" in site.json, or pass --name.`, { cause: error });
    // A site's own key is refused any other name.
    if (error instanceof AppError && [403, 404].includes(error.status)) return ask(flags.name);
    throw error;
  }
}

async function contentOf(
  { path, json, sha256 }: PulledChange,
  location: string | undefined,
  site: string,
  flags: RemoteFlags,
): Promise<string | AsyncIterable<Uint8Array>> {
  if (sha256 !== undefined) return verified(await fetchSiteFile(flags, site, path), path, sha256);
  const present = location === undefined ? undefined : await readFile(location);
  return rewriteDocument(path, present, json, site);
}

async function* verified(response: Response, path: string, sha256: string): AsyncIterable<Uint8Array> {
  const hash = createHash('sha256');
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    hash.update(chunk);
    yield chunk;
  }
  if (hash.digest('hex') !== sha256)
    throw new Error(`${path} changed on the server during the pull. Pull again.`);
}

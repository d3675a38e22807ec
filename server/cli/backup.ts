import { createWriteStream, statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { messageOf } from '../../data/errors.ts';
import { createAuditLog } from '../../data/audit/log.ts';
import { backUpToFile, backUpToStream } from '../../data/backup/back-up.ts';
import { restore as restoreArchive } from '../../data/backup/restore.ts';
import type { Summary } from '../../data/backup/summary.ts';
import { openMigratedStore } from '../../data/migrations/open-migrated.ts';
import { createSiteRegistry } from '../../data/sites/registry.ts';
import { createSealer, secretFileIn } from '../../data/sites/sealer.ts';
import { openStore, type StoreLocation } from '../../data/store/open.ts';
import { withSnippetsCanceled } from '../../jobs/snippets.ts';
import { secretsIn } from './flags.ts';

export interface RestoreFlags extends StoreLocation {
  force?: boolean;
}

export async function backup(file: string, location: StoreLocation): Promise<void> {
  const existing = statSync(file, { throwIfNoEntry: false });
  if (file === '-' || existing?.isFIFO() || existing?.isCharacterDevice()) {
    const summary = await backUpToStream(location, file === '-' ? process.stdout : createWriteStream(file));
    console.error(`Backed up ${describe(summary)}.`);
    return recordBackup(location, 'on standard output or a pipe');
  }
  if (existing?.isDirectory()) throw new Error(`${file} is a folder. Name a file, such as backup.tar.gz.`);
  if (dirname(resolve(file)) === resolve(location.data) && /(pagehook\.(db.*|lock)|secret\.key)$/.test(file))
    throw new Error(`${file} is a part of the store. Name another file, such as backup.tar.gz.`);

  // On Ctrl-C, the unfinished file is removed.
  const interrupted = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => interrupted.abort());
  console.log(`Backed up ${describe(await backUpToFile(location, file, interrupted.signal))} to ${file}.`);
  await recordBackup(location, basename(file));
}

/** A store that takes no writes is when a backup is needed most, so that is only a warning. */
async function recordBackup(location: StoreLocation, target: string): Promise<void> {
  try {
    const store = await openStore(location);
    await createAuditLog(store, 'server')
      .record({ by: 'operator', via: 'cli' }, { action: 'backup.create', target })
      .finally(() => store.close());
  } catch (error) {
    console.error(`The backup could not be noted in the audit log: ${messageOf(error)}`);
  }
}

export async function restore(file: string, { force = false, ...location }: RestoreFlags): Promise<void> {
  console.log(`Restored ${describe(await restoreArchive(location, file, force, withSnippetsCanceled))}.`);
  const locked = await sitesWithLockedEnv(location);
  if (locked.length === 0) return;
  const fix = `copy its secret.key to ${secretFileIn(location.data)}, or set the same PAGEHOOK_SECRET or PAGEHOOK_KEY`;
  console.log(`The env of ${locked.join(', ')} needs the secret of the server that was backed up: ${fix}.`);
}

async function sitesWithLockedEnv(location: StoreLocation): Promise<string[]> {
  const store = await openMigratedStore(location, { log: console.log, backupFolder: null });
  try {
    const sealer = createSealer({ ...location, ...secretsIn(process.env) });
    const { byId } = await createSiteRegistry(store, sealer).current();
    const locked = [...byId.values()].filter(
      ({ sealedEnv }) => sealedEnv !== null && !sealer.canOpen(sealedEnv),
    );
    return locked.map(({ name }) => `"${name}"`);
  } finally {
    await store.close();
  }
}

function describe({ sites, records, files }: Summary): string {
  const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
  return `${counted(sites, 'site')}, ${counted(records, 'record')} and ${counted(files, 'file')}`;
}

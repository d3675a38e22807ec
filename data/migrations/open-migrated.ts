import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Store } from '../store/contract.ts';
import { openStore, type StoreLocation } from '../store/open.ts';
import { migrations as released } from './migrations.ts';
import { latestFormatOf, migrate, migrationStateOf, type RunnerOptions } from './runner.ts';

interface Options extends Omit<RunnerOptions, 'migrations'> {
  /** This release's, unless a test gives its own. */
  migrations?: RunnerOptions['migrations'];
  /** As in `openStore`. */
  exclusive?: boolean;
  /** Where SQLite is backed up before a migration begins. Null for a store that was just restored from a backup. */
  backupFolder?: string | null | undefined;
}

export function defaultBackupFolder({ data }: StoreLocation): string {
  return join(data, 'backups');
}

/** Opens a store for use, migrating it first if its format is an older one. */
export async function openMigratedStore(location: StoreLocation, options: Options): Promise<Store> {
  const {
    exclusive = false,
    migrations = released,
    backupFolder = defaultBackupFolder(location),
    log,
  } = options;
  const latestFormat = latestFormatOf(migrations);
  const isSqlite = location.db === undefined;
  const store = await openStore(location, { exclusive, latestFormat });
  try {
    const { format, hasBegun } = await migrationStateOf(store);
    if (format >= latestFormat) return store;
    if (exclusive || !isSqlite) {
      if (isSqlite && !hasBegun && backupFolder !== null) {
        log(`Backed up the store to ${await backUp(location, backupFolder, format)}, before migrating it.`);
      }
      await migrate(store, { ...options, migrations });
      return store;
    }
  } catch (error) {
    await store.close();
    throw error;
  }
  // A command may work beside a SQLite server, but must not migrate the store under it.
  await store.close();
  return openMigratedStore(location, { ...options, exclusive: true });
}

async function backUp(location: StoreLocation, folder: string, format: number): Promise<string> {
  const { backUpToFile } = await import('../backup/back-up.ts');
  const file = join(folder, `pagehook-format-${format}.tar.gz`);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  await backUpToFile(location, file);
  return file;
}

import { createReadStream } from 'node:fs';
import { mkdir, readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { createMutex } from '../../data/async/mutex.ts';
import { AppError } from '../../data/errors.ts';
import { ignoreMissing } from '../../data/io/ignore-missing.ts';
import type { StoreLocation } from '../../data/store/open.ts';

interface Backup {
  /** The name of its file. */
  name: string;
  /** Only scheduled backups are removed by retention. */
  kind: 'manual' | 'scheduled';
  created: string;
  bytes: number;
}

/** The backups in this node's backup folder. Each holds every site, so they are the operator's alone. */
export interface Backups {
  readonly folder: string;
  /** The newest first. */
  list(): Promise<Backup[]>;
  /** Makes a backup, after any that is in progress. */
  make(kind?: Backup['kind']): Promise<Backup>;
  /** These two fail with 404 for a name that `list` does not give. */
  read(name: string): Promise<Backup & { stream: Readable }>;
  /** `before` runs once the backup is found. */
  remove(name: string, before?: () => Promise<void>): Promise<void>;
  /** Waits for the backup in progress, which `stopping` aborts. */
  close(): Promise<unknown>;
}

const NAME = /^pagehook-(\d{4}-\d\d-\d\dT\d\d)-(\d\d)-(\d\d\.\d{3}Z)-(manual|scheduled)\.tar\.gz$/;
/** A partial file younger than this may still be being written by another node that shares the folder. */
const ABANDONED_AFTER_MS = 60 * 60_000;

export function createBackups(location: StoreLocation, folder: string, stopping: AbortSignal): Backups {
  const making = createMutex();

  async function describe(name: string): Promise<Backup | undefined> {
    const [, dayAndHour, minute, second, kind] = NAME.exec(name) ?? [];
    if (kind !== 'manual' && kind !== 'scheduled') return undefined;
    const file = await stat(join(folder, name)).catch(ignoreMissing);
    return file && { name, kind, created: [dayAndHour, minute, second].join(':'), bytes: file.size };
  }

  async function find(name: string): Promise<Backup> {
    const backup = await describe(name);
    if (backup) return backup;
    throw new AppError(404, `There is no backup named "${name}".`);
  }

  async function make(kind: Backup['kind']): Promise<Backup> {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await removeAbandoned(folder);
    const name = `pagehook-${new Date().toISOString().replaceAll(':', '-')}-${kind}.tar.gz`;
    const { backUpToFile } = await import('../../data/backup/back-up.ts');
    await backUpToFile(location, join(folder, name), stopping);
    return find(name);
  }

  return {
    folder,
    async list() {
      const names = (await readdir(folder).catch(ignoreMissing)) ?? [];
      const backups = await Promise.all(names.sort().reverse().map(describe));
      return backups.filter((backup) => backup !== undefined);
    },
    make: (kind = 'manual') => making.run(() => make(kind)),
    read: async (name) => ({ ...(await find(name)), stream: createReadStream(join(folder, name)) }),
    async remove(name, before) {
      await find(name);
      await before?.();
      await rm(join(folder, name), { force: true });
    },
    close: making.idle,
  };
}

/** Removes partial files that a crash left behind. */
async function removeAbandoned(folder: string): Promise<void> {
  for (const name of await readdir(folder)) {
    if (!/^pagehook-.*\.partial$/.test(name)) continue;
    const file = await stat(join(folder, name)).catch(ignoreMissing);
    if (file && Date.now() - file.mtimeMs > ABANDONED_AFTER_MS) await rm(join(folder, name), { force: true });
  }
}

// The most requested paths that were not found. Requests are counted in memory, and added to one row now and then.
import type { Logger } from 'pino';
import { createMutex } from '../async/mutex.ts';
import type { Store } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { siteTable } from '../store/tables.ts';
import { readablePath } from './urls.ts';

export interface MissingPath {
  path: string;
  count: number;
  /** When it was last requested, in milliseconds since the epoch. */
  lastAt: number;
}

export interface MissingPaths {
  /** It takes no query string, which may hold a secret. */
  count(path: string): void;
  /** The most requested first. */
  list(): Promise<MissingPath[]>;
  /** Takes a path off the list, until it is requested again. */
  dismiss(path: string): Promise<void>;
  /** Stores what has been counted. */
  close(): Promise<void>;
}

const MAX_PATHS = 500;
const MAX_PATH_LENGTH = 500;
const SAVE_AFTER_MS = 60_000;
const KEEP_MS = 30 * 24 * 60 * 60_000;
const ROW = 'paths';

export function createMissingPaths(store: Store, siteId: string, log: Logger): MissingPaths {
  const rows = documentsOf<{ _id: string; paths: MissingPath[] }>(store, siteTable(siteId, 'missing-paths'));
  const saving = createMutex();
  let unsaved = new Map<string, MissingPath>();
  let timer: NodeJS.Timeout | undefined;

  function save(dismissed?: string): Promise<void> {
    const counted = [...unsaved.values()];
    unsaved = new Map();
    clearTimeout(timer);
    timer = undefined;
    return saving.run(async () => {
      if (counted.length === 0 && dismissed === undefined) return;
      await rows.commit(
        rows.upserting(ROW, (row) => ({
          _id: ROW,
          paths: mostRequested([...(row?.paths ?? []), ...counted].filter(({ path }) => path !== dismissed)),
        })),
      );
    });
  }

  const saveOrWarn = (): Promise<void> =>
    save().catch((error: unknown) =>
      log.warn({ err: error }, 'The list of missing addresses could not be stored'),
    );

  return {
    count(requested) {
      const readable = readablePath(requested);
      if (readable.length > MAX_PATH_LENGTH) return;
      const known = unsaved.get(readable);
      // It is copied, since a slice of a string keeps the whole URL in memory.
      const path = known?.path ?? Buffer.from(readable).toString();
      unsaved.set(path, { path, count: (known?.count ?? 0) + 1, lastAt: Date.now() });
      // A flood of random paths then only displaces others that were requested once.
      if (unsaved.size >= 4 * MAX_PATHS)
        unsaved = new Map(mostRequested([...unsaved.values()]).map((entry) => [entry.path, entry]));
      timer ??= setTimeout(() => void saveOrWarn(), SAVE_AFTER_MS).unref();
    },
    list: () =>
      saving.run(async () => mostRequested([...((await rows.get(ROW))?.paths ?? []), ...unsaved.values()])),
    dismiss: save,
    close: saveOrWarn,
  };
}

/** Adds up the entries of each path, and keeps the highest that have not expired. */
function mostRequested(entries: readonly MissingPath[]): MissingPath[] {
  const oldest = Date.now() - KEEP_MS;
  const totals = new Map<string, MissingPath>();
  for (const { path, count, lastAt } of entries) {
    if (lastAt < oldest) continue;
    const total = totals.get(path) ?? { count: 0, lastAt };
    totals.set(path, { path, count: total.count + count, lastAt: Math.max(total.lastAt, lastAt) });
  }
  return [...totals.values()].sort((a, b) => b.count - a.count || b.lastAt - a.lastAt).slice(0, MAX_PATHS);
}

import { exportSite } from '../../../data/backup/export-site.ts';
import { fillSite } from '../../../data/backup/fill-site.ts';
import { openSiteArchive } from '../../../data/backup/site-archive.ts';
import { everything } from '../../../data/query/tree.ts';
import type { Store, StoredDocument } from '../../../data/store/contract.ts';
import type { StoreLocation } from '../../../data/store/open.ts';
import { recordsTable } from '../../../data/store/tables.ts';
import { hasEnded, settled, type Run } from '../../../jobs/runs/run-record.ts';
import type { Schedule } from '../../../jobs/tables.ts';
import { isResultBlob } from '../../../jobs/workflows/large-results.ts';
import { RENAME_QUEUE } from '../../background/rename-handler.ts';
import { REBUILD_QUEUE } from '../../background/search-rebuild.ts';

export interface CopyProgress {
  phase: 'reading' | 'writing';
  records: number;
  /** How many records the site had when the copy began. */
  total: number;
  files: number;
}

interface Options {
  from: string;
  to: string;
  /** Updated as the copy goes on. */
  progress: CopyProgress;
  signal: AbortSignal;
}

/**
 * What stays with the original: its API keys, its background work, and what has happened to it. Its sessions and
 * tokens are in no export.
 */
const LEFT_BEHIND = /^(keys|run-.+|record-schedules|log-.+|traffic|missing-paths|audit)$/;

/** The runs that a site's data is incomplete without. A copy that is made in the middle of one finishes it for itself. */
const MAINTENANCE: readonly string[] = [REBUILD_QUEUE.name, RENAME_QUEUE.name];

/** Writes one site's tables and blobs, as they were at one moment, into a site id that has none. */
export async function copySiteData(
  store: Store,
  location: StoreLocation,
  { from, to, progress, signal }: Options,
): Promise<void> {
  for (const table of await store.listTables()) {
    if (table.startsWith(recordsTable(from, ''))) progress.total += await store.count(table, everything);
  }
  const spool = await exportSite(location, from, { signal });
  try {
    const archive = await openSiteArchive(spool, await store.format());
    progress.phase = 'writing';
    await fillSite(
      store,
      archive,
      { from, to },
      {
        omits: (name) => LEFT_BEHIND.test(name),
        omitsBlob: isResultBlob,
        change: documentForCopy,
        onProgress: (filled) => void Object.assign(progress, filled),
        signal,
      },
    );
  } finally {
    await spool.close();
  }
}

function documentForCopy(
  table: string,
  document: StoredDocument,
): Run | Schedule | StoredDocument | undefined {
  if (table === 'runs') {
    const run = document as Run;
    return MAINTENANCE.includes(run.name) && !hasEnded(run) ? settled(run, { workerId: null }) : undefined;
  }
  if (table !== 'schedules') return document;
  // A schedule for one time is work that the original has pending.
  const schedule = document as Schedule;
  return schedule.isOnce ? undefined : { ...schedule, lastRun: null, incident: null, recoveredAt: null };
}

import type { Store, Table } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { siteIdOf, siteTable } from '../store/tables.ts';

/** What a site stores, in bytes, before the database adds its indexes and free space. */
export interface StorageUsage {
  records: number;
  /** Media with its resized images, static files and hooks' files. */
  files: number;
  /** Drafts, history, the trash, search terms, pages, hooks, key-values and runs. */
  other: number;
  total: number;
}

/** The server bounds these itself, and a site cannot shrink them, so they do not count. */
const UNCOUNTED = /^site\.[^.]+\.(log-|(traffic|audit|expiring|broadcasts|missing-paths)$)/;

/** Returns a function that measures a site. Only the tables that have changed since the last call are read again. */
export function createUsageMeter(
  store: Store,
  siteId: string,
): { measure: () => Promise<StorageUsage>; close: () => void } {
  const sizes = new Map<Table, Promise<number>>();
  const deletedMedia = documentsOf<{ _id: string; size: number }>(store, siteTable(siteId, 'media-trash'));

  function sizeOf(table: Table): Promise<number> {
    const size = sizes.get(table) ?? store.sizeOf(table);
    sizes.set(table, size);
    size.catch(() => sizes.delete(table));
    return size;
  }

  return {
    async measure() {
      if (!store.isCurrent()) sizes.clear();
      const usage = { records: 0, files: await store.blobs.sizeOf(siteId), other: 0 };
      // A deleted file is kept for a day so that Undo works, and nobody can erase it sooner.
      for (const { size } of await deletedMedia.list()) usage.files = Math.max(0, usage.files - size);
      for (const table of await store.listTables()) {
        if (siteIdOf(table) !== siteId || UNCOUNTED.test(table)) continue;
        usage[table.startsWith('records.') ? 'records' : 'other'] += await sizeOf(table);
      }
      return { ...usage, total: usage.records + usage.files + usage.other };
    },
    close: store.subscribe((change) => {
      if (change.kind === 'reset') sizes.clear();
      else sizes.delete(change.table);
    }),
  };
}

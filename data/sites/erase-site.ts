import { createTimeSlicer } from '../async/time-slices.ts';
import { everything, where } from '../query/tree.ts';
import type { Store, Table } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { siteIdOf } from '../store/tables.ts';

/** Small, because removing a document from the search index removes each of its terms. */
const BATCH = 200;

/** Removes all of a site's tables and blobs, a batch at a time. It is safe to repeat, and to run on two nodes at once. */
export async function eraseSiteData(store: Store, siteId: string, signal?: AbortSignal): Promise<void> {
  const slicer = createTimeSlicer();
  async function pause(): Promise<void> {
    await slicer();
    signal?.throwIfAborted();
  }

  /** Dropping a large table in one step would hold SQLite's thread for seconds. */
  async function shrink(table: Table): Promise<void> {
    const documents = documentsOf(store, table);
    for (;;) {
      await pause();
      const [last] = await documents.list({ filter: everything, skip: BATCH - 1, limit: 1 });
      if (!last) return;
      await documents.commit(documents.deleting(where('_id', { op: 'lte', value: last._id })));
    }
  }

  const tables = (await store.listTables()).filter((table) => siteIdOf(table) === siteId);
  for (const table of tables) await shrink(table);
  // Each drop empties the caches of every site, so they all come together.
  for (const table of tables) await store.dropTable(table);
  for (let ids; (ids = await store.blobs.list(siteId, BATCH)).length > 0;) {
    for (const id of ids) {
      await pause();
      await store.blobs.delete(id);
    }
  }
}

import { createTimeSlicer } from '../async/time-slices.ts';
import type { Store } from '../store/contract.ts';
import { siteIdOf } from '../store/tables.ts';

const BLOBS_AT_A_TIME = 200;

/** Removes all of a site's tables and blobs. It is safe to repeat, and to run on two nodes at once. */
export async function eraseSiteData(store: Store, siteId: string, signal?: AbortSignal): Promise<void> {
  const slicer = createTimeSlicer();
  async function pause(): Promise<void> {
    await slicer();
    signal?.throwIfAborted();
  }

  for (const table of await store.listTables()) {
    await pause();
    if (siteIdOf(table) === siteId) await store.dropTable(table);
  }
  for (let ids; (ids = await store.blobs.list(siteId, BLOBS_AT_A_TIME)).length > 0;) {
    for (const id of ids) {
      await pause();
      await store.blobs.delete(id);
    }
  }
}

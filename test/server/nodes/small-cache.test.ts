import { beforeAll, describe, expect, test } from 'vitest';
import { among, everything } from '../../../data/query/tree.ts';
import type { Store } from '../../../data/store/contract.ts';
import { documentsOf } from '../../../data/store/documents.ts';
import { openStore } from '../../../data/store/open.ts';
import { siteTable } from '../../../data/store/tables.ts';
import { findMongod, startMongod } from '../../support/mongod.ts';
import { hasMongo, scratchFolder } from '../../support/stores.ts';

describe.skipIf(!hasMongo)('MongoDB with the smallest cache', { timeout: 240_000 }, () => {
  let store: Store;
  beforeAll(async () => {
    const mongod = await startMongod(findMongod()!, { cacheGB: 0.25 });
    store = await openStore({ db: `${mongod.url}/pagehook`, data: scratchFolder() });
    return () => store.close().finally(mongod.stop);
  });

  const tableNamed = (name: string) =>
    documentsOf<{ _id: string; text: string }>(store, siteTable('s', name));
  const rows = (from: number, count: number) =>
    Array.from({ length: count }, (_, n) => ({
      _id: String(from + n).padStart(8, '0'),
      text: 'x'.repeat(4000),
    }));
  const tooLarge = { status: 413, message: expect.stringContaining('wiredTigerCacheSizeGB') };

  test('refuses an insert that does not fit, and stores none of it', async () => {
    const table = tableNamed('inserted');
    await expect(table.commit(table.inserting(...rows(0, 30_000)))).rejects.toMatchObject(tooLarge);
    expect(await store.count(table.table, everything)).toBe(0);
  });

  test('refuses a delete that names more records than one command holds', async () => {
    const table = tableNamed('named');
    const ids = Array.from({ length: 20_000 }, (_, n) => String(n).padStart(1000, '0'));
    await expect(table.commit(table.deleting(among('_id', ids)))).rejects.toMatchObject({
      status: 413,
      message: expect.stringContaining('16 MB'),
    });
  });

  test('does all of a large delete or refuses all of it, and can always do it in batches', async () => {
    const table = tableNamed('deleted');
    for (let from = 0; from < 40_000; from += 1000) await table.commit(table.inserting(...rows(from, 1000)));
    // Whether it fits depends on how quickly mongod evicts pages. It seldom does.
    const refusal = await table.commit(table.deleting(everything)).then(
      () => undefined,
      (error) => error,
    );
    if (refusal) expect(refusal).toMatchObject(tooLarge);
    expect(await table.deleteInBatches(everything, '_id')).toBe(refusal ? 40_000 : 0);
    expect(await store.count(table.table, everything)).toBe(0);
  });
});

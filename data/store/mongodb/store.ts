import type { Db } from 'mongodb';
import type { SortKey } from '../../query/tree.ts';
import type { Store, Table, TermRange } from '../contract.ts';
import { storeClosed } from '../failures.ts';
import { createFeed } from '../feed.ts';
import { announce } from '../outcome.ts';
import { isCollated } from '../semantics/sort-keys.ts';
import { isTermsTable } from '../tables.ts';
import { createTermReader } from '../term-reader.ts';
import { endAbandonedTransactions } from './abandoned.ts';
import { createBatches } from './batches.ts';
import { openBlobs } from './blobs.ts';
import { followChanges } from './change-stream.ts';
import { connect } from './connect.ts';
import { isUnavailable, rethrow, translate } from './errors.ts';
import { toMongoFilter } from './filters.ts';
import { createIdentity } from './identity.ts';
import { createIndexes } from './indexes.ts';
import { ensureStore, formatOf, raiseFormat } from './meta.ts';
import { batchesOf, select } from './reads.ts';
import { collectionOf, isTableName, tableOf } from './rows.ts';
import { createSortFields, FILL_BATCH } from './sort-fields.ts';
import { selectTerms, TERMS_INDEX } from './terms.ts';
import { startWatchdog } from './watchdog.ts';

export function openMongoStore(url: string, latestFormat?: number): Promise<Store> {
  return connect(url, (db) => storeOn(db, latestFormat));
}

const ascending = (key: SortKey): SortKey => ({ ...key, direction: 1 });

async function storeOn(db: Db, latestFormat: number | undefined): Promise<Store> {
  await ensureStore(db, latestFormat);
  const feed = createFeed();
  const identity = createIdentity();
  const indexes = createIndexes(db, feed);
  const sortFields = createSortFields(db);
  const follower = await followChanges(db, identity, feed);
  const watchdog = startWatchdog(db, follower.isCurrent);
  const { guardRead, guardWrite, health } = watchdog;
  const commit = createBatches(db, identity, indexes, sortFields, watchdog);
  const blobs = await openBlobs(db, watchdog);
  const accepted = new Set<Promise<unknown>>();
  const stopEnding = endAbandonedTransactions(db, accepted);
  let isClosed = false;

  async function writing<T>(work: () => Promise<T>): Promise<T> {
    if (isClosed) throw storeClosed();
    const result = guardWrite(() => work().catch(failWrite));
    accepted.add(result);
    try {
      return await result;
    } finally {
      accepted.delete(result);
    }
  }

  function failWrite(error: unknown): never {
    if (isUnavailable(error)) {
      // The write may have been committed, or may be yet.
      identity.renew();
      feed.publish({ kind: 'reset' });
    }
    throw translate(error);
  }

  async function ensureIndex(table: Table, keys: readonly SortKey[]): Promise<void> {
    if (await guardRead(() => indexes.exists(table, { keys })).catch(rethrow)) return;
    await writing(() => indexes.create(table, { keys }));
  }

  /** Writes one batch of the sort keys that rows lack, and says whether it was the last. */
  async function fillSortField(table: Table, key: SortKey): Promise<boolean> {
    const rows = await guardRead(() => sortFields.findOutdated(table, key)).catch(rethrow);
    if (rows.length > 0) await writing(() => sortFields.fill(table, key, rows));
    return rows.length < FILL_BATCH;
  }

  /** Read repair. If it cannot finish, the sort is done here and gives the same order. */
  async function repairSortFields(table: Table, collated: readonly SortKey[]): Promise<boolean> {
    for (const key of collated) {
      const isIndexed = await guardRead(() => indexes.exists(table, { keys: [ascending(key)] })).catch(
        rethrow,
      );
      if (!isIndexed || !(await fillSortField(table, key).catch(() => false))) return false;
    }
    return true;
  }

  async function* guarded<T>(batches: AsyncGenerator<T>, timeoutMs: number | undefined): AsyncGenerator<T> {
    const next = (): Promise<IteratorResult<T>> => guardRead(() => batches.next());
    try {
      for (let batch = await next(); !batch.done; batch = await next()) yield batch.value;
    } catch (error) {
      throw translate(error, timeoutMs);
    } finally {
      // Not awaited: it queues behind a read that the watchdog has given up on.
      batches.return(undefined).catch(() => undefined);
    }
  }

  async function* findTerms(
    table: Table,
    range: TermRange,
    timeoutMs: number | undefined,
  ): AsyncGenerator<{ _id: string; terms: string[] }[]> {
    // A restore from SQLite brings no such index.
    if (health() === 'ok') await ensureIndex(table, TERMS_INDEX);
    yield* guarded(batchesOf(selectTerms(collectionOf(db, table), range, timeoutMs)), timeoutMs);
  }

  return {
    async *find(table, selection, { timeoutMs } = {}) {
      const hasSortFields =
        selection.sort?.some(isCollated) &&
        (await repairSortFields(table, selection.sort.filter(isCollated)));
      const batches = select(collectionOf(db, table), selection, { maxTimeMS: timeoutMs, hasSortFields });
      for await (const rows of guarded(batches, timeoutMs))
        yield rows.map(({ document }) => JSON.stringify(document));
    },
    readTerms: (table, { timeoutMs } = {}) => createTermReader((range) => findTerms(table, range, timeoutMs)),
    async count(table, filter, { timeoutMs } = {}) {
      try {
        return await guardRead(() =>
          collectionOf(db, table).countDocuments(toMongoFilter(filter), { maxTimeMS: timeoutMs }),
        );
      } catch (error) {
        throw translate(error, timeoutMs);
      }
    },
    write: (writes) =>
      writing(async () => {
        for (const { table } of writes) {
          if (isTermsTable(table) && !(await indexes.exists(table, { keys: TERMS_INDEX })))
            await indexes.create(table, { keys: TERMS_INDEX });
        }
        return announce(feed, await commit(writes));
      }),
    async ensureIndex(table, { keys }) {
      for (const key of keys.filter(isCollated)) {
        await ensureIndex(table, [ascending(key)]);
        for (let isFilled = false; !isFilled;) isFilled = await fillSortField(table, key);
      }
      await ensureIndex(table, keys);
    },
    async sizeOf(table) {
      const stages = [{ $group: { _id: null, bytes: { $sum: { $bsonSize: '$$ROOT' } } } }];
      const summing = collectionOf(db, table).aggregate<{ bytes: number }>(stages);
      return (await guardRead(() => summing.next()).catch(rethrow))?.bytes ?? 0;
    },
    async listTables() {
      const all = await guardRead(() => db.listCollections({}, { nameOnly: true }).toArray()).catch(rethrow);
      return all.flatMap(({ name }) => (isTableName(name) ? [tableOf(name)] : []));
    },
    dropTable: (table) =>
      writing(async () => {
        await collectionOf(db, table).drop();
        feed.publish({ kind: 'reset' });
      }),
    subscribe: feed.subscribe,
    isCurrent: follower.isCurrent,
    isUnavailable: () => health() === 'unavailable',
    isReadOnly: () => health() === 'read-only',
    isExclusive: false,
    format: () => guardRead(() => formatOf(db)).catch(rethrow),
    raiseFormat: (format) => writing(() => raiseFormat(db, format)),
    blobs,
    async close() {
      isClosed = true;
      await Promise.allSettled(accepted);
      stopEnding();
      watchdog.stop();
      await follower.stop();
      await db.client.close();
    },
  };
}

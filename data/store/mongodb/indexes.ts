import { LRUCache } from 'lru-cache';
import type { Collection, Db, IndexDescriptionInfo } from 'mongodb';
import type { Index, Table } from '../contract.ts';
import type { Feed } from '../feed.ts';
import { totalOrder } from '../semantics/order.ts';
import { CODES, hasCode } from './errors.ts';
import { collectionOf, sortFieldOf, type Row } from './rows.ts';

/** An index must never change a result, so one that would make MongoDB refuse a document is left out. */
export interface Indexes {
  /** This only reads, so it works while writes are unavailable. */
  exists: (table: Table, index: Index) => Promise<boolean>;
  create: (table: Table, index: Index) => Promise<void>;
  /** Drops the indexes that a "cannot index parallel arrays [a] [b]" may have come from. */
  giveWay: (table: Table, refusal: Error) => Promise<void>;
}

export function createIndexes(db: Db, feed: Feed): Indexes {
  const ensured = new LRUCache<string, true>({ max: 5000 });
  const nameOf = (table: Table, { keys }: Index): string => JSON.stringify([table, keys]);
  feed.subscribe(({ kind }) => {
    if (kind === 'reset') ensured.clear();
  });

  return {
    async exists(table, index) {
      if (ensured.has(nameOf(table, index))) return true;
      const wanted = JSON.stringify(fieldsOf(index));
      const found = await indexesOf(collectionOf(db, table));
      if (!found.some(({ key }) => JSON.stringify(Object.entries(key)) === wanted)) return false;
      ensured.set(nameOf(table, index), true);
      return true;
    },

    async create(table, index) {
      await createIndex(collectionOf(db, table), index);
      ensured.set(nameOf(table, index), true);
    },

    async giveWay(table, refusal) {
      const collection = collectionOf(db, table);
      const isNamed = (field: string): boolean =>
        field.split('.').some((part) => refusal.message.includes(`[${part}]`));
      try {
        for (const { name, key } of await collection.indexes()) {
          if (name !== undefined && Object.keys(key).filter(isNamed).length > 1)
            await collection.dropIndex(name);
        }
      } catch (error) {
        if (!hasCode(error, CODES.notFound)) throw error;
      }
    },
  };
}

function fieldsOf({ keys }: Index): [string, 1 | -1][] {
  return totalOrder(keys).map(sortFieldOf);
}

async function indexesOf(collection: Collection<Row>): Promise<IndexDescriptionInfo[]> {
  try {
    return await collection.indexes();
  } catch (error) {
    if (hasCode(error, CODES.notFound)) return [];
    throw error;
  }
}

export async function createIndex(collection: Collection<Row>, index: Index): Promise<void> {
  const keys = totalOrder(index.keys);
  const hasPosition = keys.some(({ path }) => path.slice(1).some((segment) => /^\d+$/.test(segment)));
  if (keys.length === 1 || hasPosition) return;
  try {
    // By default a build waits for every voting member, and so for as long as one is down.
    await collection.createIndex(new Map(fieldsOf(index)), {}, { commitQuorum: 'majority' });
  } catch (error) {
    if (!hasCode(error, CODES.parallelArrays, CODES.tooManyIndexes)) throw error;
  }
}

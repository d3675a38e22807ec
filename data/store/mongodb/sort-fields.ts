import { ObjectId, type Db } from 'mongodb';
import type { SortKey } from '../../query/tree.ts';
import { COLLATION_VERSION } from '../../text/collation.ts';
import type { StoredDocument, Table } from '../contract.ts';
import { storedKeyName, storedKeyOf } from '../semantics/sort-keys.ts';
import { collectionOf, FILL_MARK, type Row } from './rows.ts';

export const FILL_BATCH = 500;

/**
 * The fields of a row that hold collated sort keys. A node writes the keys that it has sorted by or indexed, so another
 * node's row may lack one. A read therefore looks for such rows first, which costs one probe of the key's index.
 */
export interface SortFields {
  /** What to store beside this document. */
  of: (table: Table, document: StoredDocument) => Record<string, string>;
  /** Finds up to `FILL_BATCH` rows whose key is missing or of another version. From now on, writes include the key. */
  findOutdated: (table: Table, key: SortKey) => Promise<Row[]>;
  fill: (table: Table, key: SortKey, rows: readonly Row[]) => Promise<void>;
}

export function createSortFields(db: Db): SortFields {
  const keysByTable = new Map<Table, Map<string, SortKey>>();
  // As text, since MongoDB compares binary values by their length first.
  const valueOf = (document: StoredDocument, key: SortKey): string =>
    `${COLLATION_VERSION}:${storedKeyOf(document, key).toString('hex')}`;

  return {
    of: (table, document) =>
      Object.fromEntries(
        [...(keysByTable.get(table) ?? [])].map(([name, key]) => [name, valueOf(document, key)]),
      ),
    findOutdated(table, key) {
      const name = storedKeyName(key);
      keysByTable.set(table, (keysByTable.get(table) ?? new Map<string, SortKey>()).set(name, key));
      const outdated = [null, { $lt: `${COLLATION_VERSION}:` }, { $gte: `${COLLATION_VERSION};` }];
      const projection = { revision: 1, [`document.${key.path[0] ?? ''}`]: 1 };
      return collectionOf(db, table)
        .find({ $or: outdated.map((test) => ({ [name]: test })) }, { projection, limit: FILL_BATCH })
        .toArray();
    },
    async fill(table, key, rows) {
      const updates = rows.map(({ _id, revision, document }) => ({
        updateOne: {
          filter: { _id, revision },
          update: { $set: { [storedKeyName(key)]: valueOf(document, key), [FILL_MARK]: new ObjectId() } },
        },
      }));
      await collectionOf(db, table).bulkWrite(updates, { ordered: false });
    },
  };
}

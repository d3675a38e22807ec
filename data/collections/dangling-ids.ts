import { createMutex, type Mutex } from '../async/mutex.ts';
import { createTimeSlicer } from '../async/time-slices.ts';
import { checkHeld } from '../query/size.ts';
import { among, where, type Filter } from '../query/tree.ts';
import type { Change, Store, Table } from '../store/contract.ts';
import { idsIn } from './fields/values.ts';
import { valueAt, type StoredRecord } from './record.ts';

interface Lookup {
  table: Table;
  field: string;
  target: Table;
}

/** Finds the ids that a lookup holds although their records are gone. */
export interface DanglingIds {
  /** May include deleted ids that no record holds. `checkTime` ends the search by throwing; the next call resumes it. */
  find(lookup: Lookup, checkTime: () => void): Promise<string[]>;
  notice(change: Change): void;
}

/** What is known of one lookup. It is read in full once, and from then on kept up to date from the change feed. */
interface Watched extends Lookup {
  /** Ids that were found missing, or were deleted. One may have been restored since. */
  suspects: Set<string>;
  /** The records that were written since they were read. */
  changed: Set<string>;
  /** The last id that the first reading has reached, until it ends. */
  readUpTo: string | undefined;
  mutex: Mutex;
}

/** After this many changes that no query has asked about, a lookup is forgotten. */
const MAX_PENDING = 10_000;
const IDS_A_QUERY = 5000;

export function createDanglingIds(store: Store): DanglingIds {
  const watched = new Map<string, Watched>();

  async function inspect(
    entry: Watched,
    filter: Filter,
    afterBatch: (lastId: string) => void,
  ): Promise<void> {
    const yieldIfDue = createTimeSlicer();
    for await (const texts of store.find(entry.table, { filter })) {
      const records = texts.map((text) => JSON.parse(text) as StoredRecord);
      const ids = records.flatMap((record) => idsIn(valueAt(record, entry.field)));
      for (const id of await findMissingIds(store, entry.target, ids)) entry.suspects.add(id);
      afterBatch(records.at(-1)?._id ?? '');
      await yieldIfDue();
    }
  }

  async function catchUp(entry: Watched, checkTime: () => void): Promise<void> {
    const checkBounds = (): void => {
      checkHeld(entry.suspects.size, 'deleted records that a lookup points to');
      checkTime();
    };
    if (entry.readUpTo !== undefined) {
      await inspect(entry, where('_id', { op: 'gt', value: entry.readUpTo }), (lastId) => {
        entry.readUpTo = lastId;
        checkBounds();
      });
      entry.readUpTo = undefined;
    }
    const changed = [...entry.changed];
    if (changed.length === 0) return;
    entry.changed.clear();
    await inspect(entry, among('_id', changed), checkBounds).catch((error: unknown) => {
      for (const id of changed) entry.changed.add(id);
      throw error;
    });
  }

  return {
    async find(lookup, checkTime) {
      // A feed that lags may have left changes unreported.
      if (!store.isCurrent()) watched.clear();
      const key = JSON.stringify(lookup);
      const entry = watched.get(key) ?? {
        ...lookup,
        suspects: new Set(),
        changed: new Set(),
        readUpTo: '',
        mutex: createMutex(),
      };
      watched.set(key, entry);
      await entry.mutex.run(() => catchUp(entry, checkTime));
      return findMissingIds(store, lookup.target, entry.suspects);
    },
    notice(change) {
      if (change.kind === 'reset') {
        watched.clear();
        return;
      }
      for (const [key, { table, target, suspects, changed }] of watched) {
        if (change.table !== (change.kind === 'delete' ? target : table)) continue;
        const pending = change.kind === 'delete' ? suspects : changed;
        if (pending.size + change.ids.length > MAX_PENDING) watched.delete(key);
        else for (const id of change.ids) pending.add(id);
      }
    },
  };
}

/** Those of the ids that no document of the table has. */
export async function findMissingIds(store: Store, table: Table, ids: Iterable<string>): Promise<string[]> {
  const distinct = [...new Set(ids)];
  const missing: string[] = [];
  for (let start = 0; start < distinct.length; start += IDS_A_QUERY) {
    const unseen = new Set(distinct.slice(start, start + IDS_A_QUERY));
    const filter = among('_id', [...unseen]);
    // A count reads no document, and nearly always settles it.
    if ((await store.count(table, filter)) === unseen.size) continue;
    for await (const texts of store.find(table, { filter }))
      for (const text of texts) unseen.delete((JSON.parse(text) as StoredRecord)._id);
    missing.push(...unseen);
  }
  return missing;
}

// One generation of a collection's search index: an entry for each record, and the totals that BM25 needs.
import { randomInt } from 'node:crypto';
import { among } from '../../query/tree.ts';
import type { Entry } from '../../search/postings.ts';
import type { Store, Write } from '../../store/contract.ts';
import { documentsOf, type Documents } from '../../store/documents.ts';
import { siteTable, termsTable } from '../../store/tables.ts';

/** Its id is its record's. */
export type StoredEntry = Entry & { _id: string };

export interface Totals {
  /** The number of records that have any words, and of those words. */
  records: number;
  words: number;
}

export interface IndexTables {
  entries: Documents<StoredEntry>;
  /** A sharded counter, so that concurrent writes do not all wait for one document. */
  totals: Documents<Totals & { _id: string }>;
}

const SHARDS = 16;

export function indexTablesOf(store: Store, siteId: string, generation: string): IndexTables {
  return {
    entries: documentsOf(store, termsTable(siteId, generation)),
    totals: documentsOf(store, siteTable(siteId, `search-totals.${generation}`)),
  };
}

export function totalsOf(lengths: readonly number[]): Totals {
  return { records: lengths.filter(Boolean).length, words: lengths.reduce((sum, length) => sum + length, 0) };
}

export function sumOf(totals: readonly Totals[]): Totals {
  return {
    records: totals.reduce((sum, { records }) => sum + records, 0),
    words: totals.reduce((sum, { words }) => sum + words, 0),
  };
}

/** The writes that add entries. They fail with `DuplicateId` if one of them exists. */
export function addingEntries(tables: IndexTables, added: StoredEntry[]): Write[] {
  const { entries } = tables;
  return [{ kind: 'insert', table: entries.table, documents: added }, counting(tables, added)];
}

export interface EntryChanges {
  /** The entries of new records, and of changed ones. */
  created: StoredEntry[];
  updated: StoredEntry[];
  deletedIds: string[];
}

/**
 * The writes that keep an index current. Until it is complete, a record may have no entry yet, and a deleted record
 * leaves an empty one, so that the rebuild cannot add what it read before the delete.
 */
export function changingEntries(
  tables: IndexTables,
  { created, updated, deletedIds }: EntryChanges,
  isComplete: boolean,
): Write[] {
  const { entries } = tables;
  const rewritten = [...updated, ...deletedIds.map((_id) => ({ _id, length: 0, terms: [] }))];
  const all = [...created, ...rewritten];

  // Only the transaction knows which entries are replaced. Its writes run in order, so the last can count what the
  // others noted.
  const replacedLengths = new Map<string, number>();
  function replace(current: StoredEntry | undefined, next: StoredEntry): StoredEntry {
    replacedLengths.set(next._id, current?.length ?? 0);
    return next;
  }
  const upserting = (next: StoredEntry): Write =>
    entries.upserting(next._id, (current) => replace(current, next));
  const idsOf = (some: StoredEntry[]): string[] => some.map(({ _id }) => _id);

  // On MongoDB each write is a round trip, so many entries share one.
  const writes: Write[] = [];
  if (created.length === 1) writes.push(...created.map(upserting));
  else if (created.length > 1) {
    writes.push(entries.deleting(among('_id', idsOf(created))));
    writes.push({ kind: 'insert', table: entries.table, documents: created });
  }
  if (isComplete && rewritten.length > 1) {
    const byId = new Map(rewritten.map((entry) => [entry._id, entry]));
    const filter = among('_id', idsOf(rewritten));
    writes.push(
      entries.updating({ filter }, (current) => replace(current, byId.get(current._id) ?? current)),
    );
  } else for (const entry of rewritten) writes.push(upserting(entry));
  if (isComplete && deletedIds.length > 0) writes.push(entries.deleting(among('_id', deletedIds)));

  writes.push(counting(tables, all, replacedLengths));
  return writes;
}

function counting(
  { totals }: IndexTables,
  added: readonly Entry[],
  replacedLengths?: ReadonlyMap<string, number>,
): Write {
  const shard = String(randomInt(SHARDS));
  const gained = totalsOf(added.map(({ length }) => length));
  return totals.upserting(shard, ({ records, words } = { _id: shard, records: 0, words: 0 }) => {
    const lost = totalsOf([...(replacedLengths?.values() ?? [])]);
    return {
      _id: shard,
      records: records + gained.records - lost.records,
      words: words + gained.words - lost.words,
    };
  });
}

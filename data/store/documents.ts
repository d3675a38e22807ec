import { allOf, equals, everything, orderBy, where, type Filter } from '../query/tree.ts';
import type { ReadOptions, Selection, Store, StoredDocument, Table, Write } from './contract.ts';

/** A batch of this size fits in MongoDB's smallest cache, and holds SQLite's thread for a few milliseconds. */
const DELETE_BATCH = 1000;

/** Typed access to one table. A method such as `inserting` only describes a write, so that it can join a batch. */
export interface Documents<T extends StoredDocument> {
  readonly table: Table;
  list(selection?: Selection, options?: ReadOptions): Promise<T[]>;
  get(id: string): Promise<T | undefined>;
  inserting(...documents: T[]): Write;
  updating(selection: Selection, change: (current: T) => T): Write;
  upserting(id: string, change: (current: T | undefined) => T): Write;
  putting(document: T): Write;
  deleting(idOrFilter: string | Filter): Write;
  /**
   * For any number of documents: it commits a batch at a time, in the order of `field`, so it is not atomic.
   * The filter must only match documents that have that field. `alongside` commits with the first batch. Gives the
   * number removed.
   */
  deleteInBatches(filter: Filter, field: keyof T & string, alongside?: Write[]): Promise<number>;
  /** Commits one write by itself. */
  commit(write: Write): Promise<{ ids: string[]; documents: T[] }>;
}

export function documentsOf<T extends StoredDocument>(store: Store, table: Table): Documents<T> {
  async function list(selection: Selection = { filter: everything }, options?: ReadOptions): Promise<T[]> {
    const documents: T[] = [];
    for await (const batch of store.find(table, selection, options)) {
      for (const text of batch) documents.push(JSON.parse(text) as T);
    }
    return documents;
  }

  async function deleteInBatches(
    filter: Filter,
    field: keyof T & string,
    alongside: Write[] = [],
  ): Promise<number> {
    for (let removed = 0, others = alongside; ; others = []) {
      // Only the last document of the batch is read, since each may be large.
      const [last] = await list({ filter, sort: [orderBy(field)], skip: DELETE_BATCH - 1, limit: 1 });
      const batch = last
        ? allOf(filter, where(field, { op: 'lte', value: last[field] as string | number }))
        : filter;
      const [result] = await store.write([{ kind: 'delete', table, filter: batch }, ...others]);
      removed += result?.ids.length ?? 0;
      if (!last) return removed;
    }
  }

  return {
    table,
    list,
    deleteInBatches,
    get: async (id) => (await list({ filter: equals('_id', id), limit: 1 }))[0],
    inserting: (...documents) => ({ kind: 'insert', table, documents }),
    updating: (selection, change) => ({
      kind: 'update',
      table,
      selection,
      change: (old) => change(old as T),
    }),
    upserting: (id, change) => ({ kind: 'upsert', table, id, change: (old) => change(old as T | undefined) }),
    putting: (document) => ({ kind: 'upsert', table, id: document._id, change: () => document }),
    deleting: (target) => ({
      kind: 'delete',
      table,
      filter: typeof target === 'string' ? equals('_id', target) : target,
    }),
    async commit(write) {
      const [result] = await store.write([write]);
      return result as { ids: string[]; documents: T[] };
    },
  };
}

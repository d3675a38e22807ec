import type { Readable } from 'node:stream';
import type { Filter, SortKey } from '../query/tree.ts';

/** The version of everything that a store holds. A newer store is refused, and an older one migrated. */
export const STORE_FORMAT = 1;

/** A table's name, as `tables.ts` builds it. Names are case-sensitive. A table reads as empty until its first write. */
export type Table = string & { readonly brand: 'Table' };

/**
 * Plain JSON, whose keys keep their order. No key holds a NUL or begins with `$`, and text is well-formed
 * Unicode: what may break those rules is stored as JSON text in a string.
 */
export interface StoredDocument {
  _id: string;
}

export interface Selection {
  filter: Filter;
  /** Ties are broken by `_id`, in the direction of the last key. With no sort, the order is by `_id`. */
  sort?: readonly SortKey[];
  skip?: number;
  limit?: number;
}

export interface ReadOptions {
  /** The read fails with `StoreTimeout` once the database has worked on it for this long. */
  timeoutMs?: number;
}

/**
 * A `change` is pure and synchronous: a store may call it again after a conflict. Its result replaces the very
 * version that it was given, so that updates are atomic. When it throws, the whole batch fails with that error.
 */
export type Write =
  | { kind: 'insert'; table: Table; documents: readonly StoredDocument[] }
  /** With `sort` and `limit: 1` this is an atomic claim: two writers never get the same version. */
  | {
      kind: 'update';
      table: Table;
      selection: Selection;
      change: (current: StoredDocument) => StoredDocument;
    }
  | {
      kind: 'upsert';
      table: Table;
      id: string;
      change: (current: StoredDocument | undefined) => StoredDocument;
    }
  | { kind: 'delete'; table: Table; filter: Filter };

export interface WriteResult {
  /** The ids of the documents that were written or deleted. */
  ids: string[];
  /** The documents as they were written. It is empty for a delete. */
  documents: StoredDocument[];
}

export interface Index {
  keys: readonly SortKey[];
}

export type Change =
  | { kind: 'insert' | 'update' | 'delete'; table: Table; ids: readonly string[] }
  /** Changes may have been missed: anything may differ from what was last read. */
  | { kind: 'reset' };

/** Gives, as JSON text, the document at an index of a change's `ids` as it was before the write and as it is after. */
export type ImagesOf = (index: number) => { before?: string | undefined; after?: string | undefined };

/** The terms from one to another, both included, in the order of their code points. */
export interface TermRange {
  from: string;
  to: string;
}

/** Some of the documents that have a term. */
export interface Holders {
  term: string;
  count: number;
  /** A store may read these only when they are asked for. */
  readonly keys: number[];
}

/**
 * Reads the inverted index of a table that `termsTable` names. Each document there has a list of distinct `terms`, in
 * which the only ASCII characters are lower-case letters, digits and `!`.
 *
 * Documents are found as keys, which cost far less than ids, and hold for one reader. Positive keys are in the order of
 * their documents' ids, and negative ones in no order.
 */
export interface TermReader {
  /** Streams the holders of each term in the range. A term may come more than once, with other keys. */
  find(range: TermRange): AsyncIterable<Holders[]>;
  /** Gives undefined for a document that has been deleted since. */
  idsOf(keys: readonly number[]): Promise<(string | undefined)[]>;
}

export interface Blobs {
  /**
   * Stores a stream and returns its size. A failed or unfinished put leaves nothing to read.
   * `isDerived` marks a blob that is made from another in order to serve it, which a site's quota never refuses.
   */
  put(id: string, bytes: AsyncIterable<Uint8Array>, options?: { isDerived: boolean }): Promise<number>;
  /** `end` is inclusive, as in HTTP. The stream fails when there is no such blob. */
  read(id: string, range?: { start: number; end: number }): Readable;
  delete(id: string): Promise<void>;
  /** Up to `limit` of the ids in a folder, which is what an id has before a `/`. */
  list(folder: string, limit: number): Promise<string[]>;
  /** The bytes of all the blobs in a folder. */
  sizeOf(folder: string): Promise<number>;
}

export interface Store {
  /** Streams the matching documents as JSON text, in non-empty batches, with backpressure. */
  find(table: Table, selection: Selection, options?: ReadOptions): AsyncIterable<string[]>;
  count(table: Table, filter: Filter, options?: ReadOptions): Promise<number>;
  readTerms(table: Table, options?: ReadOptions): TermReader;
  /** True for the table in which a preview's view of the store shows a document that is not stored. */
  isOverlaid?(table: Table): boolean;
  /**
   * Applies the writes in order as one transaction, which is durable once it resolves. Returns a result for each write.
   */
  write(writes: readonly Write[]): Promise<WriteResult[]>;
  /** Creates an index unless it exists, which is cheap to check. An index changes speed, never a result. */
  ensureIndex(table: Table, index: Index): Promise<void>;
  /** The bytes of a table's documents, in the store's own encoding and without indexes. It may read them all. */
  sizeOf(table: Table): Promise<number>;
  /** The tables that have been written or indexed, and not dropped since. */
  listTables(): Promise<Table[]>;
  /** Removes the documents and the indexes. Subscribers get a `reset`. */
  dropTable(table: Table): Promise<void>;
  /**
   * Subscribes to the change feed, and returns a function that unsubscribes. This node's writes are reported before
   * they resolve, and other nodes' soon after. `imagesOf` is given where the store knows them: for this node's
   * writes, except a delete of several documents.
   */
  subscribe(listener: (change: Change, imagesOf?: ImagesOf) => void): () => void;
  /** False while the change feed lags behind other nodes' writes. No cached data may be trusted then. */
  isCurrent(): boolean;
  /** True while the database does not answer. Every call fails at once then, with a 503. */
  isUnavailable(): boolean;
  /** True while a replicated store answers reads but confirms no writes, which then fail at once with a 503. */
  isReadOnly?(): boolean;
  /** True when no other server can have the store open, so any lease that another server holds is abandoned. */
  readonly isExclusive: boolean;
  /** The format that the store is marked with. A release that knows only older ones refuses to open it. */
  format(): Promise<number>;
  /** Marks the store with a newer format. It never lowers the mark. */
  raiseFormat(format: number): Promise<void>;
  readonly blobs: Blobs;
  /** Waits for the writes that were accepted, and closes the store. */
  close(): Promise<void>;
}

export class StoreTimeout extends Error {}

export class DuplicateId extends Error {}

/** A read of the whole store could not keep a consistent snapshot. A retry may succeed. */
export class SnapshotLost extends Error {}

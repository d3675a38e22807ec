import type { Readable } from 'node:stream';
import type { Filter, SortKey } from '../query/tree.ts';

/** The version of everything that a store holds. A newer store is refused, and an older one migrated. */
export const STORE_FORMAT = 1;

/** Made in `tables.ts`. Case-sensitive. It reads as empty until its first write makes it. */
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
  /** Ties, and a selection with no sort, go by `_id`, in the direction of the last key. */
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
  /** Of the documents that were written or deleted. */
  ids: string[];
  /** As they were written; empty for a delete. */
  documents: StoredDocument[];
}

export interface Index {
  keys: readonly SortKey[];
}

export type Change =
  | { kind: 'insert' | 'update' | 'delete'; table: Table; ids: readonly string[] }
  /** Changes may have been missed: anything may differ from what was last read. */
  | { kind: 'reset' };

export interface Blobs {
  /** Streams the bytes in, and gives their number. A failed or unfinished put leaves nothing to read. */
  put(id: string, bytes: AsyncIterable<Uint8Array>): Promise<number>;
  /** `end` is inclusive, as in HTTP. The stream fails when there is no such blob. */
  read(id: string, range?: { start: number; end: number }): Readable;
  delete(id: string): Promise<void>;
}

export interface Store {
  /** Streams the matches as JSON text, in non-empty batches, at the pace of its reader. */
  find(table: Table, selection: Selection, options?: ReadOptions): AsyncIterable<string[]>;
  count(table: Table, filter: Filter, options?: ReadOptions): Promise<number>;
  /** All or nothing, in order, and durable once it resolves. One result a write. */
  write(writes: readonly Write[]): Promise<WriteResult[]>;
  /** Changes speed alone, never a result. Asking again for an index that exists is cheap. */
  ensureIndex(table: Table, index: Index): Promise<void>;
  /** Removes the documents and the indexes. The feed tells of it as a reset. */
  dropTable(table: Table): Promise<void>;
  /** Tells of this node's writes before they resolve, and of other nodes' soon after. Gives the way to stop. */
  subscribe(listener: (change: Change) => void): () => void;
  /** False while the feed is behind other nodes' writes. Nothing kept in memory may be trusted then. */
  isCurrent(): boolean;
  /** True while the database does not answer. Every call fails at once then, with a 503. */
  isUnavailable(): boolean;
  /** Of a replicated store: true while it answers reads but confirms no writes, which then fail at once with a 503. */
  isReadOnly?(): boolean;
  /** No other server can have it open, so whatever another one held in it is abandoned. */
  readonly isExclusive: boolean;
  /** The format that the store is marked with. A release that knows only older ones refuses to open it. */
  format(): Promise<number>;
  /** Marks the store with a newer format. It never lowers the mark. */
  raiseFormat(format: number): Promise<void>;
  readonly blobs: Blobs;
  /** Finishes the writes that were accepted. */
  close(): Promise<void>;
}

export class StoreTimeout extends Error {}

export class DuplicateId extends Error {}

/** A read of a whole store could not keep to one moment. Reading it again may. */
export class SnapshotLost extends Error {}

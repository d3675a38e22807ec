import type { Index, Table } from './contract.ts';

/** A piece of what a store holds, in a form that either store takes. Read a blob's bytes before the next piece. */
export type Piece =
  /** The store's format is always the first piece. */
  | { kind: 'format'; format: number }
  | { kind: 'documents'; table: Table; texts: string[] }
  | { kind: 'indexes'; table: Table; indexes: Index[] }
  | { kind: 'blob'; id: string; size: number; bytes: AsyncIterable<Uint8Array> };

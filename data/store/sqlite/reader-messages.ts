import type { Table, TermRange } from '../contract.ts';
import type { Read } from './compile.ts';

export interface ReaderSetup {
  file: string;
  /** Shared memory, because a thread in the middle of a scan reads no messages. Non-zero means stop. */
  stopping: Int32Array;
}

export interface Scan {
  table: Table;
  read: Read | TermRange;
  timeoutMs: number | undefined;
}

/** `open`, `next` and `execute` are each answered by one reply. */
export type ReaderRequest =
  | { kind: 'open'; id: number; scan: Scan }
  | { kind: 'next' | 'close'; id: number }
  | { kind: 'execute'; id: number; sql: string }
  | { kind: 'exit' };

export interface Batch<Row = unknown> {
  rows: Row[];
  isLast: boolean;
  /** How long the database has worked on the scan so far. */
  workedMs: number;
}

export type ReaderReply = { id: number } & (
  Batch | { failure: 'timeout' | 'full' | 'other'; message: string }
);

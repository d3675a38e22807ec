import type { Json } from '../json.ts';
import type { Limits } from '../limits.ts';
import type { ByteSource } from '../io/spool.ts';
import type { ReadOptions } from './options.ts';

/**
 * A bare string is untyped text, and an empty one means no value. A `value` already has its type. `written` is a
 * number as the file shows it, such as `1.10`, which a text field keeps.
 */
export type Cell = string | { value: Json; written?: string | undefined } | { fault: string };

export interface Place {
  /** As a spreadsheet numbers it. In a JSON array, the position from 1. */
  row: number;
  /** Where it begins in a text file. */
  line: number;
}

export interface Row extends Place {
  cells: readonly Cell[];
  /** Set for a JSON record, which has its own keys. */
  headings?: readonly string[];
  /** Why the whole row cannot be read. */
  fault?: string;
}

/** A file of any format, as rows. */
export interface Table {
  header?: Place & { headings: readonly string[] };
  /** The delimiter of a text file, which hints at its number format. */
  delimiter?: string;
  /** Whether one cell that is marked as text, such as `="0150"`, makes its whole column text. */
  marksColumns?: boolean;
  /** What was assumed or left out, for the user to check. */
  notes: string[];
  /** Goes through the file again at each call, in batches, without the empty rows. */
  rows: () => AsyncIterable<Row[]> | Iterable<Row[]>;
}

export interface ImportFile {
  /** For messages, and for its extension. */
  name: string;
  bytes: ByteSource;
  options: ReadOptions;
  limits: Limits;
  /** Whether a heading names a field that is known, which tells a header from a title. */
  isField: (heading: string) => boolean;
}

export function textOf(cell: Cell | undefined): string {
  if (cell === undefined || typeof cell === 'string') return cell ?? '';
  if ('fault' in cell) return '#';
  return typeof cell.value === 'string' ? cell.value : JSON.stringify(cell.value);
}

export function isFilled({ cells }: Row): boolean {
  return cells.some((cell) => cell !== '');
}

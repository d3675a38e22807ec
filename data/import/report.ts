import { AppError } from '../errors.ts';
import type { JsonObject } from '../json.ts';
import { describeProblem, type RowProblem } from './problems.ts';
import type { ColumnReport } from './reader.ts';

/** Validation stops after this many problems, which usually means that every row has the same one. */
export const MAX_PROBLEMS = 100;
const PROBLEMS_IN_MESSAGE = 3;

export interface ImportProgress {
  phase: 'reading' | 'checking' | 'writing';
  rows: number;
  /** Null while the file is first read. */
  total: number | null;
}

export interface ImportReport {
  dryRun: boolean;
  rows: number;
  /** In a dry run, `created` and `updated` say what a real import would do. */
  created: number;
  updated: number;
  columns: ColumnReport[];
  /** What was assumed or left out. */
  notes: string[];
  /** The first valid records, without passwords. */
  sample: JsonObject[];
  /** If there is any, nothing was written. */
  problems: RowProblem[];
}

export function importError(file: string, problems: RowProblem[]): AppError {
  const { length } = problems;
  const count = `${length}${length === MAX_PROBLEMS ? ' or more' : ''} problem${length === 1 ? '' : 's'}`;
  const first = problems.slice(0, PROBLEMS_IN_MESSAGE).map(describeProblem).join(' ');
  const others = length > PROBLEMS_IN_MESSAGE ? ' …' : '';
  return new AppError(422, `${file} has ${count}, so nothing was imported. ${first}${others}`, {
    name: 'ImportError',
    list: problems,
  });
}

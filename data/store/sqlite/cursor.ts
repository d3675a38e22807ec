import { performance } from 'node:perf_hooks';
import type { CompileRegex } from '../../query/pattern.ts';
import { timedOut } from '../failures.ts';
import { createCatalog } from './catalog.ts';
import { compile } from './compile.ts';
import { connect, type Connection } from './connection.ts';
import { Sqlite } from './driver.ts';
import type { Batch, ReaderSetup, Scan } from './reader-messages.ts';
import { holdersSql } from './term-sql.ts';

const BATCH_ROWS = 1000;
const BATCH_CHARACTERS = 256 * 1024;

export interface Cursor {
  next: () => Batch;
  close: () => void;
}

/** Returns a function that opens cursors. Each cursor has its own connection, and so its own snapshot. */
export function createCursors(
  { file, stopping }: ReaderSetup,
  compileRegex: CompileRegex,
): (scan: Scan) => Cursor {
  let spare: Connection | undefined;

  return ({ table, read, timeoutMs }) => {
    const connection = spare ?? connect(new Sqlite(file, { readonly: true }));
    spare = undefined;
    let rows: IterableIterator<unknown> | undefined;
    let workedMs = 0;
    let deadline = Infinity;

    function checkTime(): void {
      if (Atomics.load(stopping, 0) !== 0) throw new Error('The store is closed.');
      if (performance.now() > deadline) throw timedOut(timeoutMs);
    }

    // Compiled here, so that the shapes which the SQL relies on are those of the snapshot that it reads.
    function begin(): IterableIterator<unknown> {
      connection.statement('BEGIN').run();
      const info = createCatalog(connection).find(table);
      if (!info) return [].values();
      const query =
        'from' in read
          ? { sql: holdersSql(info), parameters: [read.from, read.to], callbacks: [] }
          : compile(info, read, compileWithDeadline);
      return connection.start(query, { onRow: checkTime, onEvaluate: checkTime }).iterate(query.parameters);
    }

    const compileWithDeadline: CompileRegex = (pattern, flags) => {
      const test = compileRegex(pattern, flags);
      return (text) => {
        checkTime();
        return test(text);
      };
    };

    return {
      next() {
        const startedAt = performance.now();
        deadline = startedAt + (timeoutMs ?? Infinity) - workedMs;
        const batch = take((rows ??= begin()));
        workedMs += performance.now() - startedAt;
        return { ...batch, workedMs };
      },
      close() {
        rows?.return?.();
        if (connection.database.inTransaction) connection.statement('ROLLBACK').run();
        if (spare) connection.database.close();
        else spare = connection;
      },
    };
  };
}

function take(source: Iterator<unknown>): { rows: unknown[]; isLast: boolean } {
  const rows: unknown[] = [];
  for (let characters = 0; rows.length < BATCH_ROWS && characters < BATCH_CHARACTERS;) {
    const row = source.next();
    if (row.done) return { rows, isLast: true };
    rows.push(row.value);
    if (typeof row.value === 'string') characters += row.value.length;
  }
  return { rows, isLast: false };
}

import { performance } from 'node:perf_hooks';
import { LRUCache } from 'lru-cache';
import { conditionsIn } from '../../query/tree.ts';
import type { ReadOptions, Table } from '../contract.ts';
import { storeClosed } from '../failures.ts';
import type { Catalog, TableInfo } from './catalog.ts';
import { compile, type Read } from './compile.ts';
import type { Connection, Query } from './connection.ts';
import type { ReaderPool } from './reader-pool.ts';

/** How long a read may hold the main thread before it starts again on another. */
const BUDGET_MS = 4;
/** A read that has looked at so few rows is late because the process was paused, and gets longer. */
const FEW_ROWS = 32;
const FEW_ROWS_BUDGET_MS = 40;
/** The clock is read only every so many rows, since that costs a good part of what a row does. */
const ROWS_A_LOOK = 4;
/** A short page and a whole export share their SQL, but only one of them may be slow. */
const SHORT_PAGE = 200;
/** The count of a whole table cannot be interrupted, so it goes by the table's size. */
const MAX_ROWS_TO_COUNT = 100_000;

/** The clock is not read within a row, so a query whose one row could be slow goes to a thread from the start. */
const MAX_CONDITIONS = 24;
const MAX_PARAMETER_CHARACTERS = 256 * 1024;
const MAX_EVALUATED_CHARACTERS = 8 * 1024;
/** A thread gives a large result in batches, so that it is never held whole. */
const MAX_RESULT_CHARACTERS = 2 * 1024 * 1024;

class NeedsThread extends Error {}

/** One pattern match can outlast the whole time budget, and cannot be interrupted. */
function refuseRegex(): never {
  throw new NeedsThread();
}

function refuseLongJson(json: string | null): void {
  if (json !== null && json.length > MAX_EVALUATED_CHARACTERS) throw new NeedsThread();
}

function charactersIn(values: readonly unknown[]): number {
  return values.reduce<number>((sum, value) => sum + (typeof value === 'string' ? value.length : 0), 0);
}

export type Reads = <Row>(table: Table, read: Read, options?: ReadOptions) => AsyncGenerator<Row[]>;

/** Quick reads run on the main thread. The others, and those that were slow last time, run on a reader thread. */
export function createReads(connection: Connection, catalog: Catalog, pool: ReaderPool): Reads {
  const slow = new LRUCache<string, true>({
    max: 500,
    maxSize: 1_000_000,
    sizeCalculation: (_, key) => key.length,
  });

  function withinBudget(query: Query): unknown[] {
    const startedAt = performance.now();
    let rows = 0;
    const onRow = (): void => {
      if (++rows > FEW_ROWS && rows % ROWS_A_LOOK !== 0) return;
      if (performance.now() - startedAt > (rows > FEW_ROWS ? BUDGET_MS : FEW_ROWS_BUDGET_MS))
        throw new NeedsThread();
    };
    const found = connection.start(query, { onRow, onEvaluate: refuseLongJson }).all(query.parameters);
    if (found.length > 1 && charactersIn(found) > MAX_RESULT_CHARACTERS) throw new NeedsThread();
    return found;
  }

  function tryHere(info: TableInfo, read: Read): { rows?: unknown[]; slowKey?: string } {
    let query: Query | undefined;
    try {
      if (conditionsIn(read.filter).length > MAX_CONDITIONS) return {};
      query = compile(info, read, refuseRegex);
      if (charactersIn(query.parameters) > MAX_PARAMETER_CHARACTERS) return {};
      if (query.countsWholeTable && catalog.sizeBound(info) > MAX_ROWS_TO_COUNT) return {};
      if (slow.size === 0 || !slow.has(slowKeyOf(query, read))) return { rows: withinBudget(query) };
    } catch (error) {
      if (!(error instanceof NeedsThread)) throw error;
    }
    return { slowKey: query && slowKeyOf(query, read) };
  }

  return async function* <Row>(table: Table, read: Read, options?: ReadOptions) {
    if (!connection.database.open) throw storeClosed();
    const info = catalog.find(table);
    if (!info) return;
    const { rows, slowKey } = tryHere(info, read);
    if (rows) {
      if (rows.length > 0) yield rows as Row[];
      return;
    }
    if (slowKey) slow.set(slowKey, true);
    for await (const batch of pool.scan<Row>({ table, read, timeoutMs: options?.timeoutMs })) {
      if (slowKey && batch.isLast && batch.workedMs < BUDGET_MS) slow.delete(slowKey);
      if (batch.rows.length > 0) yield batch.rows;
    }
  };
}

function slowKeyOf({ sql }: Query, { skip = 0, limit = Infinity }: Read): string {
  return skip + limit <= SHORT_PAGE ? sql : `${sql} -- long`;
}

import { setImmediate as nextTurn } from 'node:timers/promises';
import { AppError } from '../../errors.ts';
import { limitError, type Limits } from '../../limits.ts';
import type { Filter } from '../../query/tree.ts';
import { StoreTimeout, type Selection } from '../../store/contract.ts';
import type { StoredRecord } from '../record.ts';
import type { Reading } from './view.ts';

/** A query in terms of what is stored. */
export interface Match {
  filter: Filter;
  /** What no store can tell, since it is about words that are not stored. */
  keeps?: ((record: StoredRecord) => boolean) | undefined;
  /** False of a record's text where `keeps` is sure to be, which spares parsing it. */
  mayKeep?: ((text: string) => boolean) | undefined;
}

export type Range = Omit<Selection, 'filter'>;

/** The most records, values or groups that one query may hold in memory. */
const MAX_HELD = 100_000;
/** Records are parsed this many at a time, so that other requests get their turn. */
const SLICE = 500;

export function checkHeld(count: number, what: string): void {
  if (count > MAX_HELD)
    throw new AppError(422, `The query exceeds the limit of ${MAX_HELD} ${what}. Narrow it.`);
}

/** The matches as they are stored, as JSON text. */
export async function* scanTexts(reading: Reading, match: Match, range: Range = {}): AsyncIterable<string[]> {
  const { table, limits } = reading.opened;
  if (range.limit === 0) return;
  if (match.keeps) {
    for await (const records of scanRecords(reading, match, range)) {
      yield records.map((record) => JSON.stringify(record));
    }
    return;
  }
  const { store, slowQueries } = reading.context;
  const selection = { filter: match.filter, ...range };
  // Only the wait for the first batch is timed: the others come at the reader's pace.
  let startedAt = performance.now();
  try {
    for await (const batch of store.find(table, selection, { timeoutMs: limits.queryMs })) {
      slowQueries.note(reading.opened, selection, startedAt);
      startedAt = Infinity;
      yield batch;
    }
  } catch (error) {
    throw namingTheLimit(error, limits);
  } finally {
    slowQueries.note(reading.opened, selection, startedAt);
  }
}

export async function* scanRecords(
  reading: Reading,
  { filter, keeps, mayKeep }: Match,
  range: Range = {},
): AsyncIterable<StoredRecord[]> {
  const { limits } = reading.opened;
  let { skip = 0, limit = Infinity } = keeps ? range : {};
  let workedMs = 0;
  for await (const texts of scanTexts(reading, { filter }, keeps ? { sort: range.sort } : range)) {
    for (let start = 0; start < texts.length; start += SLICE) {
      const startedAt = performance.now();
      const slice = texts.slice(start, start + SLICE);
      const parsed = (mayKeep ? slice.filter(mayKeep) : slice).map(
        (text) => JSON.parse(text) as StoredRecord,
      );
      const kept = keeps ? parsed.filter(keeps) : parsed;
      if (keeps) workedMs += performance.now() - startedAt;
      if (workedMs > limits.queryMs) throw tooSlow(limits);

      const records = kept.slice(skip, skip + limit);
      skip = Math.max(0, skip - kept.length);
      limit -= records.length;
      if (records.length > 0) yield records;
      if (limit === 0) return;
      if (slice.length === SLICE) await nextTurn();
    }
  }
}

export async function collect<T>(batches: AsyncIterable<T[]>): Promise<T[]> {
  const all: T[] = [];
  for await (const batch of batches) for (const member of batch) all.push(member);
  return all;
}

export async function countMatches(reading: Reading, match: Match): Promise<number> {
  const { table, limits } = reading.opened;
  if (!match.keeps) {
    const startedAt = performance.now();
    try {
      return await reading.context.store.count(table, match.filter, { timeoutMs: limits.queryMs });
    } catch (error) {
      throw namingTheLimit(error, limits);
    } finally {
      reading.context.slowQueries.note(reading.opened, match, startedAt);
    }
  }
  let count = 0;
  for await (const records of scanRecords(reading, match)) count += records.length;
  return count;
}

export function tooSlow(limits: Limits): AppError {
  return limitError(504, 'The query', 'queryMs', limits);
}

function namingTheLimit(error: unknown, limits: Limits): unknown {
  return error instanceof StoreTimeout ? tooSlow(limits) : error;
}

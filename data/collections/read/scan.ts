import type { Limits } from '../../limits.ts';
import { compileRegex } from '../../query/pattern.ts';
import { conditionsIn, type Filter } from '../../query/tree.ts';
import { StoreTimeout, type Selection } from '../../store/contract.ts';
import type { StoredRecord } from '../record.ts';
import { textsAsDefined } from '../rename/aliases.ts';
import { PART_BYTES, pause, taskOptions, tooSlow } from './bounds.ts';
import { applyPostFilter, type PostFilter } from './post-filter.ts';
import type { Reading } from './view.ts';

/** A query in terms of what is stored. */
export interface Match {
  filter: Filter;
  /** Applied to the records that `filter` finds. When it is set, `filter` alone matches too many. */
  postFilter?: PostFilter | undefined;
}

export type Range = Omit<Selection, 'filter'>;

/** The maximum number of words and conditions that are tested on the main thread. */
const FEW_TESTS = 8;

/** Streams the matching records as stored, in JSON text. */
export function scanTexts(
  reading: Reading,
  { filter, postFilter }: Match,
  range: Range = {},
): AsyncIterable<string[]> {
  return postFilter
    ? scanPostFiltered(reading, filter, postFilter, range)
    : scanStore(reading, filter, range);
}

async function* scanStore(reading: Reading, filter: Filter, range: Range): AsyncIterable<string[]> {
  const { table, limits, collection } = reading.opened;
  if (range.limit === 0) return;
  const { store, slowQueries } = reading.context;
  const selection = { filter, ...range };
  const endAt = reading.view.reads?.selection(table, selection);
  let found = 0;
  // Only the wait for the first batch is timed: the others come at the reader's pace.
  let startedAt = performance.now();
  try {
    for await (const batch of store.find(table, selection, { timeoutMs: limits.queryMs })) {
      slowQueries.note(reading.opened, selection, startedAt);
      startedAt = Infinity;
      if ((found += batch.length) === range.limit) endAt?.(batch.at(-1) as string);
      yield textsAsDefined(collection, batch);
    }
  } catch (error) {
    throw asLimitError(error, limits);
  } finally {
    slowQueries.note(reading.opened, selection, startedAt);
  }
}

async function* scanPostFiltered(
  reading: Reading,
  filter: Filter,
  postFilter: PostFilter,
  { sort, skip = 0, limit = Infinity }: Range,
): AsyncIterable<string[]> {
  if (limit === 0) return;
  let remainingMs = reading.opened.limits.queryMs;
  for await (const batch of scanStore(reading, filter, { sort })) {
    for (const texts of partsOf(batch)) {
      const { kept, workedMs } = await runPostFilter(reading, postFilter, texts, remainingMs);
      remainingMs -= workedMs;
      const found = kept.slice(skip, skip + limit).flatMap((index) => texts[index] ?? []);
      skip = Math.max(0, skip - kept.length);
      limit -= found.length;
      if (found.length > 0) yield found;
      if (limit === 0) return;
    }
  }
}

/**
 * Applies a post-filter. Unless it is sure to be quick, it runs on a worker thread that is stopped after `timeoutMs`.
 */
export async function runPostFilter(
  reading: Reading,
  postFilter: PostFilter,
  texts: string[],
  timeoutMs: number,
): Promise<{ kept: number[]; workedMs: number }> {
  const options = taskOptions(reading, timeoutMs);
  const conditions = conditionsIn(postFilter.filter);
  const isQuick =
    conditions.length + postFilter.words.length <= FEW_TESTS &&
    conditions.every(({ op }) => op !== 'regex') &&
    texts.every((text) => text.length <= PART_BYTES);
  if (!isQuick)
    return reading.context.queryResources.workers.run('postFilter', { postFilter, texts }, options);
  await pause(reading);
  const startedAt = performance.now();
  return { kept: applyPostFilter(postFilter, texts, compileRegex), workedMs: performance.now() - startedAt };
}

export async function* scanRecords(
  reading: Reading,
  match: Match,
  range: Range = {},
): AsyncIterable<StoredRecord[]> {
  for await (const batch of scanTexts(reading, match, range)) {
    for (const texts of partsOf(batch)) {
      await pause(reading);
      yield texts.map((text) => JSON.parse(text) as StoredRecord);
    }
  }
}

function partsOf(texts: string[]): string[][] {
  const parts: string[][] = [];
  let size = Infinity;
  for (const text of texts) {
    if (size >= PART_BYTES) {
      parts.push([]);
      size = 0;
    }
    parts.at(-1)?.push(text);
    size += text.length;
  }
  return parts;
}

export async function collect<T>(batches: AsyncIterable<T[]>): Promise<T[]> {
  const all: T[] = [];
  for await (const batch of batches) for (const member of batch) all.push(member);
  return all;
}

export async function countMatches(reading: Reading, match: Match): Promise<number> {
  const { table, limits } = reading.opened;
  if (!match.postFilter) {
    reading.view.reads?.count(table, match.filter);
    const startedAt = performance.now();
    try {
      return await reading.context.store.count(table, match.filter, { timeoutMs: limits.queryMs });
    } catch (error) {
      throw asLimitError(error, limits);
    } finally {
      reading.context.slowQueries.note(reading.opened, match, startedAt);
    }
  }
  let count = 0;
  for await (const texts of scanTexts(reading, match)) count += texts.length;
  return count;
}

export function asLimitError(error: unknown, limits: Limits): unknown {
  return error instanceof StoreTimeout ? tooSlow(limits) : error;
}

import type { AbstractCursor, ClientSession, Collection } from 'mongodb';
import type { Json } from '../../json.ts';
import { sizeOf } from '../../query/size.ts';
import type { SortKey } from '../../query/tree.ts';
import type { Selection } from '../contract.ts';
import { totalOrder } from '../semantics/order.ts';
import { sortBytes } from '../semantics/sort-bytes.ts';
import { isCollated } from '../semantics/sort-keys.ts';
import { CODES, hasCode } from './errors.ts';
import { toMongoFilter } from './filters.ts';
import { sortFieldOf, type Row } from './rows.ts';

const BATCH_ROWS = 1000;
const BATCH_BYTES = 1024 * 1024;

interface SelectOptions {
  session?: ClientSession | undefined;
  maxTimeMS?: number | undefined;
  /** Skips asking MongoDB to sort, since its refusal would end a transaction. */
  sortHere?: boolean;
  /** Every row holds its keys for a collated sort, so MongoDB can do it. */
  hasSortFields?: boolean;
}

/** MongoDB will not sort by two arrays at once, or by a position that is also the name of a member's field. */
export function isRefusedSort(error: unknown): boolean {
  if (hasCode(error, CODES.ambiguousPosition)) return true;
  return hasCode(error, CODES.badValue) && error.message.includes('parallel arrays');
}

export async function* select(
  collection: Collection<Row>,
  selection: Selection,
  { sortHere = false, hasSortFields = false, ...options }: SelectOptions,
): AsyncGenerator<Row[]> {
  const { filter } = selection;
  const [skip, limit] = [selection.skip, selection.limit].map(
    (n) => n && Math.min(n, Number.MAX_SAFE_INTEGER),
  );
  // To MongoDB, a limit of 0 is no limit.
  if (limit === 0) return;
  if (!sortHere && (hasSortFields || !selection.sort?.some(isCollated))) {
    const sort = totalOrder(selection.sort).map(sortFieldOf);
    const cursor = collection.find(toMongoFilter(filter), { ...options, skip, limit, allowDiskUse: true });
    try {
      yield* batchesOf(cursor.sort(new Map(sort)));
      return;
    } catch (error) {
      // A sort sees every match before it gives the first, so nothing has been yielded.
      if (!isRefusedSort(error) || options.session) throw error;
    }
  }
  yield* selectSortingHere(collection, selection, options);
}

/** Holds one sort key for each match, and fetches the documents a batch at a time. */
async function* selectSortingHere(
  collection: Collection<Row>,
  { filter, sort, skip = 0, limit = Infinity }: Selection,
  options: SelectOptions,
): AsyncGenerator<Row[]> {
  const keys: SortKey[] = totalOrder(sort);
  const query = toMongoFilter(filter);
  const projection = Object.fromEntries(keys.map(({ path }) => [`document.${path[0] ?? ''}`, 1]));
  const ranked: { id: string; bytes: Buffer }[] = [];
  for await (const rows of batchesOf(collection.find(query, { ...options, projection }))) {
    for (const { _id, document } of rows)
      ranked.push({ id: _id, bytes: sortBytes(document as unknown as Json, keys) });
  }
  const chosen = ranked.sort((a, b) => a.bytes.compare(b.bytes)).slice(skip, skip + limit);

  for (let start = 0; start < chosen.length; start += BATCH_ROWS) {
    const ids = chosen.slice(start, start + BATCH_ROWS).map(({ id }) => id);
    const inChosenOrder = [
      { $match: { $and: [{ _id: { $in: ids } }, query] } },
      { $addFields: { rank: { $indexOfArray: [{ $literal: ids }, '$_id'] } } },
      { $sort: { rank: 1 } },
      { $unset: 'rank' },
    ];
    yield* batchesOf(collection.aggregate<Row>(inChosenOrder, { ...options, allowDiskUse: true }));
  }
}

export async function* batchesOf<T>(cursor: AbstractCursor<T>): AsyncGenerator<T[]> {
  try {
    cursor.batchSize(BATCH_ROWS);
    while (await cursor.hasNext()) {
      // The driver parses a row only when it is read, so a reply of 16 MB is taken a part at a time.
      const rows: T[] = [];
      for (let size = 0; size < BATCH_BYTES && cursor.bufferedCount() > 0;) {
        const read = cursor.readBufferedDocuments(1);
        size += sizeOf(read);
        rows.push(...read);
      }
      yield rows;
    }
  } finally {
    await cursor.close();
  }
}

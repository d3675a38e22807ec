// A result goes into a model's context, so every list and every text comes in parts of a bounded size.
import * as z from 'zod';
import { pagingSchema } from '../admin-api/paging.ts';

const PART_CHARACTERS = 40_000;
/** A part may double in length as JSON, and has other members beside it. */
export const MAX_RESULT_CHARACTERS = 100_000;

export const skipInput = pagingSchema.shape.skip.describe(
  'For the next page, the nextSkip of the last result',
);
export const maxInput = pagingSchema.shape.max.unwrap().default(20).describe('The most items to return');
export const offsetInput = z
  .int()
  .min(0)
  .default(0)
  .describe('For the next part, the nextOffset of the last result');

/** As many of the first items as fit in a result, and at least one. */
export function fitting<T>(items: readonly T[]): T[] {
  let characters = 0;
  const firstLeftOut = items.findIndex(
    (item) => (characters += JSON.stringify(item).length) > PART_CHARACTERS,
  );
  return items.slice(0, firstLeftOut === -1 ? undefined : Math.max(1, firstLeftOut));
}

/** `found` begins at `skip`. `hasMore` says that further items follow it. */
export function listPage<T>(
  found: readonly T[],
  skip: number,
  hasMore = false,
): { items: T[]; nextSkip?: number } {
  const items = fitting(found);
  return hasMore || items.length < found.length ? { items, nextSkip: skip + items.length } : { items };
}

export function textPart(whole: string, offset: number): { text: string; nextOffset?: number } {
  let end = offset + PART_CHARACTERS;
  if (end >= whole.length) return { text: whole.slice(offset) };
  // A surrogate pair stays together.
  if ((whole.codePointAt(end - 1) ?? 0) > 0xffff) end--;
  return { text: whole.slice(offset, end), nextOffset: end };
}

import { AppError } from '../errors.ts';
import type { Json } from '../json.ts';

/** What an array or an object costs in memory beyond its text, so that `[{},{},…]` is not taken to be small. */
const CONTAINER_BYTES = 24;

/**
 * Estimates a value's length as JSON without serializing it. `known` has the sizes of shared objects, such as looked-up
 * records, so that each is walked only once. The walk stops once the size exceeds `max`.
 */
export function sizeOf(value: Json | undefined, known?: ReadonlyMap<Json, number>, max = Infinity): number {
  if (typeof value === 'string') return value.length + 3;
  if (typeof value !== 'object' || value === null) return 8;
  let size = known?.get(value);
  if (size !== undefined) return size;
  size = CONTAINER_BYTES;
  if (Array.isArray(value)) {
    for (const member of value) if ((size += sizeOf(member, known, max - size)) > max) break;
  } else {
    for (const key in value)
      if ((size += key.length + 3 + sizeOf(value[key], known, max - size)) > max) break;
  }
  return size;
}

/** The maximum number of records, values or groups that one query may hold in memory. */
export const MAX_HELD = 100_000;

export function checkHeld(count: number, what: string): void {
  if (count > MAX_HELD)
    throw new AppError(422, `The query exceeds the limit of ${MAX_HELD} ${what}. Narrow it.`);
}

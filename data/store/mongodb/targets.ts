import type { Write } from '../contract.ts';
import { isIdPath } from '../semantics/order.ts';

/**
 * The keys by which a write is queued. Writes that select documents by a query, as claims do, share one key for the
 * table.
 */
export function lockKeysOf(write: Write): string[] {
  return write.kind === 'insert' ? [] : [JSON.stringify([write.table, soleId(write)])];
}

/** The id of the one document that a write can touch, where it names one. */
export function soleId(write: Exclude<Write, { kind: 'insert' }>): string | undefined {
  if (write.kind === 'upsert') return write.id;
  const filter = write.kind === 'update' ? write.selection.filter : write.filter;
  for (const part of filter.kind === 'and' ? filter.filters : [filter]) {
    if (part.kind !== 'field' || !isIdPath(part.path) || part.condition.op !== 'eq') continue;
    if (typeof part.condition.value === 'string') return part.condition.value;
  }
  return undefined;
}

import { isJsonObject, type Json } from '../../json.ts';
import type { Aggregate } from '../../query/summary.ts';
import type { FieldPath, SortKey } from '../../query/tree.ts';
import { childOf } from '../../store/semantics/members.ts';
import { sortBytes } from '../../store/semantics/sort-bytes.ts';
import type { StoredRecord } from '../record.ts';

/** What MIN and MAX compare: a number, which is quick, or the `valueKeyOf` any other value. */
type Rank = number | string;

/** What one record adds to an aggregate. */
export interface Contribution {
  count: number;
  sum: number;
  best: Rank | undefined;
}

/** A record that is kept for the result. */
export interface Kept {
  record: StoredRecord;
  bytes: number;
}

/** The running total of one aggregate in one group. */
export interface Tally extends Contribution {
  aggregate: Aggregate;
  /** The record that has `best`. */
  holder: Kept | undefined;
}

/** The values at a path. An array stands for its members, as it does in a query. */
export function valuesAt(value: Json | undefined, path: FieldPath): Json[] {
  const [segment, ...rest] = path;
  if (value === undefined) return [];
  if (segment === undefined) return Array.isArray(value) ? value : [value];
  const child = childOf(value, segment);
  if (child !== undefined || !Array.isArray(value)) return valuesAt(child, rest);
  return value.filter(isJsonObject).flatMap((member) => valuesAt(member, path));
}

/** Text that compares with `<` in the order of this sort. */
export function orderKeyOf(document: Json, sort: readonly SortKey[]): string {
  return sortBytes(document, sort).toString('latin1');
}

export function valueKeyOf(value: Json, collation?: string): string {
  return orderKeyOf({ value }, [{ path: ['value'], direction: 1, collation }]);
}

function beats({ function: name }: Aggregate, rank: Rank, best: Rank | undefined): boolean {
  if (best === undefined) return true;
  const [high, low] = name === 'MAX' ? [rank, best] : [best, rank];
  if (typeof high === typeof low) return high > low;
  const keyOf = (either: Rank): string => (typeof either === 'number' ? valueKeyOf(either) : either);
  return keyOf(high) > keyOf(low);
}

export function contributionOf(aggregate: Aggregate, source: Json): Contribution {
  const { function: name, path } = aggregate;
  const contribution: Contribution = { count: name === 'COUNT' ? 1 : 0, sum: 0, best: undefined };
  for (const value of name === 'COUNT' ? [] : valuesAt(source, path)) {
    if (name === 'SUM' || name === 'AVG') {
      if (typeof value !== 'number') continue;
      contribution.count++;
      contribution.sum += value;
    } else if (value !== null) {
      const rank = typeof value === 'number' ? value : valueKeyOf(value);
      if (beats(aggregate, rank, contribution.best)) contribution.best = rank;
    }
  }
  return contribution;
}

/** Adds a record's contribution, and returns the number of bytes by which the tally grew. */
export function addTo(tally: Tally, { count, sum, best }: Contribution, keep: () => Kept): number {
  tally.count += count;
  tally.sum += sum;
  if (best === undefined || !beats(tally.aggregate, best, tally.best)) return 0;
  const before = tally.holder?.bytes ?? 0;
  tally.best = best;
  tally.holder = keep();
  return tally.holder.bytes - before;
}

export function resultOf({ aggregate, count, sum, holder }: Tally, shown: (kept: Kept) => Json): Json {
  switch (aggregate.function) {
    case 'COUNT':
      return count;
    case 'SUM':
      return sum;
    case 'AVG':
      return count === 0 ? null : sum / count;
    default:
      return holder ? shown(holder) : null;
  }
}

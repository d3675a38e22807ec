import type { Json } from '../../json.ts';
import { compileRegex } from '../../query/pattern.ts';
import { allOf, among, equals, everything, noneOf, type Filter } from '../../query/tree.ts';
import { matcherOf } from '../../store/semantics/matcher.ts';
import type { OpenCollection } from '../context.ts';
import { isBlank } from '../fields/validate.ts';
import { valueAt, type StoredRecord } from '../record.ts';
import type { Uniqueness } from '../schema.ts';
import type { PendingWrite } from './pending-write.ts';

/** The unique values that a record holds, keyed by their JSON text. Each item of an array counts as one. */
export function heldBy(record: StoredRecord | undefined, { field, among }: Uniqueness): Map<string, Json> {
  const applies = record && (among === everything || matcherOf(among, compileRegex)(record));
  const values = applies ? [valueAt(record, field) ?? null].flat().filter((value) => !isBlank(value)) : [];
  return new Map(values.map((value) => [JSON.stringify(value), value]));
}

interface Claims {
  uniqueness: Uniqueness;
  /** For each value that is newly taken, the write that takes it. */
  claimants: Map<string, PendingWrite>;
  /** The writes that ask for a value which another write of the same batch has. */
  duplicates: PendingWrite[];
  /** Matches the records outside the batch that hold a claimed value. */
  conflicts: Filter;
}

/** The unique values that a batch's writes newly take, by field. */
export function claimsOf({ schema }: OpenCollection, pendingWrites: readonly PendingWrite[]): Claims[] {
  const originals = new Map(pendingWrites.toReversed().map((pending) => [pending.id, pending.previous]));
  const latest = [...new Map(pendingWrites.map((pending) => [pending.id, pending])).values()];
  return schema.uniques.flatMap((uniqueness) => {
    const held = latest.map((pending) => {
      return {
        pending,
        before: heldBy(originals.get(pending.id), uniqueness),
        now: heldBy(pending.record, uniqueness),
      };
    });
    const kept = new Set(
      held.flatMap(({ before, now }) => [...now.keys()].filter((text) => before.has(text))),
    );
    const claimants = new Map<string, PendingWrite>();
    const values: Json[] = [];
    const duplicates: PendingWrite[] = [];
    for (const { pending, before, now } of held) {
      for (const [text, value] of now) {
        if (before.has(text)) continue;
        if (kept.has(text) || claimants.has(text)) duplicates.push(pending);
        else {
          values.push(value);
          claimants.set(text, pending);
        }
      }
    }
    if (values.length + duplicates.length === 0) return [];
    const { field } = uniqueness;
    const holds = values.length === 1 ? equals(field, values[0] ?? null) : among(field, values);
    const conflicts = allOf(holds, uniqueness.among, noneOf(among('_id', [...originals.keys()])));
    return { uniqueness, claimants, duplicates, conflicts };
  });
}

import type { AppError, FieldProblem } from '../../errors.ts';
import type { Json } from '../../json.ts';
import { compileRegex } from '../../query/pattern.ts';
import { allOf, among, equals, everything, noneOf, type Filter } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import { matcherOf } from '../../store/semantics/matcher.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import { isBlank, validationError } from '../fields/validate.ts';
import { valueAt, type StoredRecord } from '../record.ts';
import type { Uniqueness } from '../schema.ts';
import type { PendingWrite } from './pending-write.ts';

// The records themselves are the only account of which values are taken: the batch that writes a value also
// looks for another record with it, and fails if there is one. So nothing has to be built when a field becomes
// unique, or cleared when a record goes.

/** A batch met a value that another record holds. */
export class UniqueViolation extends Error {}

/** The values that a record keeps from all others, by their JSON text. Each member of an array is one. */
export function heldBy(record: StoredRecord | undefined, { field, among }: Uniqueness): Map<string, Json> {
  const applies = record && (among === everything || matcherOf(among, compileRegex)(record));
  const values = applies ? [valueAt(record, field) ?? null].flat().filter((value) => !isBlank(value)) : [];
  return new Map(values.map((value) => [JSON.stringify(value), value]));
}

interface Claims {
  uniqueness: Uniqueness;
  /** Who asks for each value that it did not hold before. */
  claimants: Map<string, PendingWrite>;
  /** Drafts that ask for a value which another of the same batch has. */
  beaten: PendingWrite[];
  /** Matches the records outside the batch that hold a claimed value. */
  conflicts: Filter;
}

function claimsOf({ schema }: OpenCollection, pendingWrites: readonly PendingWrite[]): Claims[] {
  const firsts = new Map(pendingWrites.toReversed().map((pending) => [pending.id, pending.previous]));
  const lasts = [...new Map(pendingWrites.map((pending) => [pending.id, pending])).values()];
  return schema.uniques.flatMap((uniqueness) => {
    const held = lasts.map((pending) => {
      return {
        pending,
        before: heldBy(firsts.get(pending.id), uniqueness),
        now: heldBy(pending.record, uniqueness),
      };
    });
    const kept = new Set(
      held.flatMap(({ before, now }) => [...now.keys()].filter((text) => before.has(text))),
    );
    const claimants = new Map<string, PendingWrite>();
    const values: Json[] = [];
    const beaten: PendingWrite[] = [];
    for (const { pending, before, now } of held) {
      for (const [text, value] of now) {
        if (before.has(text)) continue;
        if (kept.has(text) || claimants.has(text)) beaten.push(pending);
        else if (values.push(value)) claimants.set(text, pending);
      }
    }
    if (values.length + beaten.length === 0) return [];
    const { field } = uniqueness;
    const holds = values.length === 1 ? equals(field, values[0] ?? null) : among(field, values);
    const conflicts = allOf(holds, uniqueness.among, noneOf(among('_id', [...firsts.keys()])));
    return { uniqueness, claimants, beaten, conflicts };
  });
}

/** Writes that change nothing, and fail with `UniqueViolation`. They belong after the records' own. */
export async function uniqueGuards(
  { store, indexes }: ServiceContext,
  opened: OpenCollection,
  pendingWrites: readonly PendingWrite[],
): Promise<Write[]> {
  const guards: Write[] = [];
  for (const { uniqueness, beaten, conflicts } of claimsOf(opened, pendingWrites)) {
    if (beaten.length > 0) throw new UniqueViolation();
    await indexes.ensureOn(opened.name, uniqueness.field);
    guards.push(
      documentsOf(store, opened.table).updating({ filter: conflicts, limit: 1 }, () => {
        throw new UniqueViolation();
      }),
    );
  }
  return guards;
}

/** The error of each draft that asks for a value that is taken. It costs one query a field. */
export async function uniqueErrors(
  { store, indexes }: ServiceContext,
  opened: OpenCollection,
  pendingWrites: readonly PendingWrite[],
): Promise<Map<PendingWrite, AppError>> {
  const problems = new Map<PendingWrite, Map<string, FieldProblem>>();
  for (const { uniqueness, claimants, beaten, conflicts } of claimsOf(opened, pendingWrites)) {
    const { field } = uniqueness;
    if (opened.exists) await indexes.ensureOn(opened.name, field);
    const holders = await documentsOf<StoredRecord>(store, opened.table).list({ filter: conflicts });
    const late = holders.flatMap((record) => [...heldBy(record, uniqueness).keys()]);
    for (const pending of [...beaten, ...late.flatMap((text) => claimants.get(text) ?? [])]) {
      const known = problems.get(pending) ?? new Map<string, FieldProblem>();
      problems.set(pending, known.set(field, { field, message: ['Already exists', 'UNIQUE'] }));
    }
  }
  return new Map([...problems].map(([pending, list]) => [pending, validationError([...list.values()])]));
}

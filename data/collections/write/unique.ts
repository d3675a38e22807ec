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
import type { Draft } from './pending-write.ts';

// The records themselves are the only account of which values are taken: the batch that writes a value also
// looks for another record with it, and fails if there is one. So nothing has to be built when a field becomes
// unique, or cleared when a record goes.

/** A batch met a value that another record holds. */
export class Taken extends Error {}

/** The values that a record keeps from all others, by their JSON text. Each member of an array is one. */
export function heldBy(record: StoredRecord | undefined, { field, among }: Uniqueness): Map<string, Json> {
  const applies = record && (among === everything || matcherOf(among, compileRegex)(record));
  const values = applies ? [valueAt(record, field) ?? null].flat().filter((value) => !isBlank(value)) : [];
  return new Map(values.map((value) => [JSON.stringify(value), value]));
}

interface Claims {
  uniqueness: Uniqueness;
  /** Who asks for each value that it did not hold before. */
  claimants: Map<string, Draft>;
  /** Drafts that ask for a value which another of the same batch has. */
  beaten: Draft[];
  /** Matches the records outside the batch that hold a claimed value. */
  rivals: Filter;
}

function claimsOf({ schema }: OpenCollection, drafts: readonly Draft[]): Claims[] {
  const firsts = new Map(drafts.toReversed().map((draft) => [draft.id, draft.previous]));
  const lasts = [...new Map(drafts.map((draft) => [draft.id, draft])).values()];
  return schema.uniques.flatMap((uniqueness) => {
    const held = lasts.map((draft) => {
      return {
        draft,
        before: heldBy(firsts.get(draft.id), uniqueness),
        now: heldBy(draft.record, uniqueness),
      };
    });
    const kept = new Set(
      held.flatMap(({ before, now }) => [...now.keys()].filter((text) => before.has(text))),
    );
    const claimants = new Map<string, Draft>();
    const values: Json[] = [];
    const beaten: Draft[] = [];
    for (const { draft, before, now } of held) {
      for (const [text, value] of now) {
        if (before.has(text)) continue;
        if (kept.has(text) || claimants.has(text)) beaten.push(draft);
        else if (values.push(value)) claimants.set(text, draft);
      }
    }
    if (values.length + beaten.length === 0) return [];
    const { field } = uniqueness;
    const holds = values.length === 1 ? equals(field, values[0] ?? null) : among(field, values);
    const rivals = allOf(holds, uniqueness.among, noneOf(among('_id', [...firsts.keys()])));
    return { uniqueness, claimants, beaten, rivals };
  });
}

/** Writes that change nothing, and fail with `Taken`. They belong after the records' own. */
export async function uniqueGuards(
  { store, indexes }: ServiceContext,
  opened: OpenCollection,
  drafts: readonly Draft[],
): Promise<Write[]> {
  const guards: Write[] = [];
  for (const { uniqueness, beaten, rivals } of claimsOf(opened, drafts)) {
    if (beaten.length > 0) throw new Taken();
    await indexes.ensureOn(opened.name, uniqueness.field);
    guards.push(
      documentsOf(store, opened.table).updating({ filter: rivals, limit: 1 }, () => {
        throw new Taken();
      }),
    );
  }
  return guards;
}

/** The error of each draft that asks for a value that is taken. It costs one query a field. */
export async function uniqueErrors(
  { store, indexes }: ServiceContext,
  opened: OpenCollection,
  drafts: readonly Draft[],
): Promise<Map<Draft, AppError>> {
  const problems = new Map<Draft, Map<string, FieldProblem>>();
  for (const { uniqueness, claimants, beaten, rivals } of claimsOf(opened, drafts)) {
    const { field } = uniqueness;
    if (opened.exists) await indexes.ensureOn(opened.name, field);
    const holders = await documentsOf<StoredRecord>(store, opened.table).list({ filter: rivals });
    const late = holders.flatMap((record) => [...heldBy(record, uniqueness).keys()]);
    for (const draft of [...beaten, ...late.flatMap((text) => claimants.get(text) ?? [])]) {
      const known = problems.get(draft) ?? new Map<string, FieldProblem>();
      problems.set(draft, known.set(field, { field, message: ['Already exists', 'UNIQUE'] }));
    }
  }
  return new Map([...problems].map(([draft, list]) => [draft, validationError([...list.values()])]));
}

import type { Json } from '../../json.ts';
import { compileRegex } from '../../query/pattern.ts';
import { allOf, among, equals, everything, noneOf, type Filter } from '../../query/tree.ts';
import { matcherOf } from '../../store/semantics/matcher.ts';
import type { Store, Table } from '../../store/contract.ts';
import { isEmail } from '../../text/email.ts';
import type { OpenCollection } from '../context.ts';
import { isBlank } from '../fields/values.ts';
import { valueAt, type StoredRecord } from '../record.ts';
import type { Uniqueness } from '../schema.ts';
import type { PendingWrite } from './pending-write.ts';
import { foldCase, inAnyCase, inUsualCases, withCapitals } from './unique-case.ts';

/** Finding a value in any case takes up to four queries, so more values than this are found by one scan. */
const MAX_LOOKED_UP = 16;
/** Bounds an import's memory. With more capitalized values than this, each of its batches scans again. */
const MAX_CACHED = 100_000;

/** The unique values that a record holds, by their `keyOf`. Each item of an array counts as one. */
export function heldBy(record: StoredRecord | undefined, uniqueness: Uniqueness): Map<string, Json> {
  const { field, among } = uniqueness;
  const applies = record && (among === everything || matcherOf(among, compileRegex)(record));
  const values = applies ? [valueAt(record, field) ?? null].flat().filter((value) => !isBlank(value)) : [];
  return new Map(values.map((value) => [keyOf(value, uniqueness), value]));
}

/** Two values conflict if they have the same key. */
export function keyOf(value: Json, { ignoresCase }: Uniqueness): string {
  return JSON.stringify(ignoresCase && typeof value === 'string' ? foldCase(value) : value);
}

/** Whether `holding` may miss a record, because there are too many values to look up every spelling of each. */
export function needsScan({ ignoresCase }: Uniqueness, values: readonly Json[]): boolean {
  return ignoresCase === true && values.length > MAX_LOOKED_UP;
}

/** Filters that together match the records that hold one of these values, through the field's index. */
function holding(uniqueness: Uniqueness, values: readonly Json[]): Filter[] {
  const { field, ignoresCase } = uniqueness;
  if (!ignoresCase) return [values.length === 1 ? equals(field, values[0] ?? null) : among(field, values)];
  if (needsScan(uniqueness, values)) return [inUsualCases(field, values)];
  return values.flatMap((value) => (isEmail(value) ? inAnyCase(field, value) : equals(field, value)));
}

/** Reads every record that holds one of these values. */
export async function findHolders(
  store: Store,
  opened: OpenCollection,
  uniqueness: Uniqueness,
  values: readonly Json[],
): Promise<StoredRecord[]> {
  const keys = new Set(values.map((value) => keyOf(value, uniqueness)));
  const spellings = needsScan(uniqueness, values) ? await capitalized(store, opened, uniqueness, keys) : [];
  const holders: StoredRecord[] = [];
  for (const filter of holding(uniqueness, [...values, ...spellings])) {
    for await (const record of recordsIn(store, opened.table, allOf(filter, uniqueness.among))) {
      if ([...heldBy(record, uniqueness).keys()].some((key) => keys.has(key))) holders.push(record);
    }
  }
  return holders;
}

/** Scans for the stored values that have one of these keys and a capital letter. An import scans only once. */
async function capitalized(
  store: Store,
  { table, capitalizedValues }: OpenCollection,
  uniqueness: Uniqueness,
  keys: ReadonlySet<string>,
): Promise<Json[]> {
  let byKey = capitalizedValues?.get(uniqueness.field);
  if (!byKey) {
    byKey = new Map();
    let keepsAll = capitalizedValues !== undefined;
    for await (const record of recordsIn(store, table, withCapitals(uniqueness.field))) {
      keepsAll &&= byKey.size < MAX_CACHED;
      for (const [key, value] of heldBy(record, uniqueness)) {
        if (keepsAll || keys.has(key)) byKey.set(key, [...(byKey.get(key) ?? []), value]);
      }
    }
    if (keepsAll) capitalizedValues?.set(uniqueness.field, byKey);
  }
  return [...keys].flatMap((key) => byKey.get(key) ?? []);
}

async function* recordsIn(store: Store, table: Table, filter: Filter): AsyncGenerator<StoredRecord> {
  for await (const batch of store.find(table, { filter })) {
    for (const text of batch) yield JSON.parse(text) as StoredRecord;
  }
}

interface Claims {
  uniqueness: Uniqueness;
  /** The values that are newly taken. */
  values: Json[];
  /** For each value that is newly taken, the write that takes it. */
  claimants: Map<string, PendingWrite>;
  /** The writes that ask for a value which another write of the same batch has. */
  duplicates: PendingWrite[];
  /** Together these match the records outside the batch that hold a claimed value. */
  conflicts: Filter[];
}

/** The unique values that a batch's writes newly take, by field. */
export function claimsOf({ schema }: OpenCollection, pendingWrites: readonly PendingWrite[]): Claims[] {
  const originals = new Map(pendingWrites.toReversed().map((pending) => [pending.id, pending.previous]));
  const latest = [...new Map(pendingWrites.map((pending) => [pending.id, pending])).values()];
  return schema.uniques.flatMap((uniqueness) => {
    // A value that a record keeps to the letter is no claim, so records that already conflict can still be edited.
    const held = latest.map((pending) => {
      const before = heldBy(originals.get(pending.id), { ...uniqueness, ignoresCase: false });
      const isKept = (value: Json): boolean => before.has(JSON.stringify(value));
      return { pending, isKept, now: heldBy(pending.record, uniqueness) };
    });
    const kept = new Set(
      held.flatMap(({ isKept, now }) => [...now].flatMap(([text, value]) => (isKept(value) ? text : []))),
    );
    const claimants = new Map<string, PendingWrite>();
    const values: Json[] = [];
    const duplicates: PendingWrite[] = [];
    for (const { pending, isKept, now } of held) {
      for (const [text, value] of now) {
        if (isKept(value)) continue;
        if (kept.has(text) || claimants.has(text)) duplicates.push(pending);
        else {
          values.push(value);
          claimants.set(text, pending);
        }
      }
    }
    if (values.length + duplicates.length === 0) return [];
    const isOutside = noneOf(among('_id', [...originals.keys()]));
    const conflicts = holding(uniqueness, values).map((holds) => allOf(holds, uniqueness.among, isOutside));
    return { uniqueness, values, claimants, duplicates, conflicts };
  });
}

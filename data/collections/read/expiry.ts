import { DAY_MS, nextMidnight } from '../../calendar.ts';
import { AppError } from '../../errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { isDateLiteral, spellingsOf } from '../../query/dates.ts';
import { parseFieldPath } from '../../query/field-path.ts';
import { parseRecordQuery } from '../../query/record-query.ts';
import { allOf, type FieldPath, type Filter, type SortKey } from '../../query/tree.ts';
import { lookupAlong } from '../fields/paths.ts';
import { resolveFilter } from './match.ts';
import { collect, scanRecords } from './scan.ts';
import type { Reading } from './view.ts';

// A query with a relative date can change its result without a write: at midnight, and when the time passes a value
// that the query compares with `$now`.

const MAX_FIELDS = 4;
/** No index orders the dates within lists, so the records that have one to come are read, up to this many. */
const MAX_RECORDS_WITH_LISTS = 500;
const RANGE_OPERATORS = ['$gt', '$gte', '$lt', '$lte', '$bt'];

interface TimedQuery {
  /** The query as it was asked. */
  query: Json;
  sort: readonly SortKey[] | undefined;
  /** A time no later than the one that `$now` was taken to mean. */
  now: number;
}

/** Records until when the result of a query with a relative date holds. */
export async function recordExpiry(reading: Reading, timed: TimedQuery): Promise<void> {
  const { opened, view } = reading;
  if (!view.reads || opened.hasTriggers) return;
  view.reads.until(nextMidnight(timed.now, opened.timezone));

  const parts = conjunctsOf(timed.query);
  const fields = [...new Set(parts.flatMap(fieldsComparedWithNow))];
  if (fields.length === 0) return;
  const paths = fields.flatMap((field) => (field === undefined ? [] : [parseFieldPath(field)]));
  const { allLookups, children } = opened.schema;
  const isRelated = (path: FieldPath): boolean =>
    lookupAlong(allLookups, path) !== undefined || children.has(path[0] ?? '');
  if (paths.length < fields.length || paths.length > MAX_FIELDS || paths.some(isRelated)) {
    view.reads.volatile('uses $now other than as a bound on a few fields of the record itself');
    return;
  }

  try {
    const steady = { $and: parts.filter((part) => !usesNow(part)) };
    const { filter } = await resolveFilter(reading, parseRecordQuery(steady, {}, opened).filter);
    for (const path of paths) view.reads.until(await nextCrossing(reading, filter, path, timed));
  } catch (error) {
    if (!(error instanceof AppError)) throw error;
    view.reads.volatile(`compares with $now, and the search for the next such date failed: ${error.message}`);
  }
}

/**
 * When the time next reaches this field's value in a matching record. The search is recorded as any read is, so a write
 * that brings that moment forward makes the result stale.
 */
async function nextCrossing(
  reading: Reading,
  steady: Filter,
  path: FieldPath,
  { now, sort = [] }: TimedQuery,
): Promise<number> {
  // Dates are compared as text, and begin with a digit.
  const [from] = spellingsOf(new Date(now).toISOString());
  const filter = allOf(
    steady,
    { kind: 'field', path, condition: { op: 'gte', value: from } },
    { kind: 'field', path, condition: { op: 'lt', value: ':' } },
  );
  const range = { sort: [{ path, direction: 1 }] as const, limit: 1 };
  // The query's own index serves this search too, unless it sorts by another field.
  if (sort[0] && sort[0].path.join('.') !== path.join('.')) {
    await reading.context.indexes.ensureFor(reading.opened.name, { filter, sort: range.sort });
  }
  const [next] = await collect(scanRecords(reading, { filter }, range));
  if (!next) return Infinity;
  const value = path.reduce<Json | undefined>(
    (holder, name) => (isJsonObject(holder) ? holder[name] : null),
    next,
  );
  if (typeof value === 'string') return firstInstantFrom(value, now);

  // A list sorts by its earliest date, which says nothing about the others.
  let earliest = ':';
  let count = 0;
  for await (const records of scanRecords(reading, { filter }, { limit: MAX_RECORDS_WITH_LISTS + 1 })) {
    count += records.length;
    // Any other text in the same field can only make the answer earlier, which is safe.
    for (const text of records.flatMap((record) => textsIn(record[path[0] ?? '']))) {
      if (text >= from && text < earliest) earliest = text;
    }
  }
  if (count > MAX_RECORDS_WITH_LISTS) {
    reading.view.reads?.volatile(
      `compares $now with lists of dates, and more than ${MAX_RECORDS_WITH_LISTS} records have a date to come`,
    );
  }
  return firstInstantFrom(earliest, now);
}

function textsIn(value: Json | undefined): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(textsIn) : [];
}

/** Dates are compared as text, so this finds the first second whose ISO form does not sort before the text's. */
function firstInstantFrom(text: string, now: number): number {
  const toSeconds = text.slice(0, 19);
  let [low, high] = [now, now + 2 * DAY_MS];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (new Date(middle).toISOString() < toSeconds) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Splits a query into queries of one key each, which must all hold. */
function conjunctsOf(query: Json): JsonObject[] {
  return Object.entries(isJsonObject(query) ? query : {}).flatMap(([key, operand]) => {
    if (key === '$and' && Array.isArray(operand)) return operand.flatMap(conjunctsOf);
    return key === '$distinct' ? [] : [{ [key]: operand }];
  });
}

/** Has an undefined member for each use of `$now` that is not the bound of a range. */
function fieldsComparedWithNow(query: Json): (string | undefined)[] {
  if (!usesNow(query)) return [];
  if (isDateLiteral(query)) return [undefined];
  if (Array.isArray(query)) return query.flatMap(fieldsComparedWithNow);
  return Object.entries(query as JsonObject).flatMap(([key, operand]) => {
    if (key.startsWith('$')) return fieldsComparedWithNow(operand);
    if (!usesNow(operand)) return [];
    const { $elemMatch: onMember, ...others } = isJsonObject(operand) ? operand : {};
    if (onMember === undefined || usesNow(others)) return [usesNowAsBound(operand) ? key : undefined];
    const isOnValue = Object.keys(onMember ?? {}).some((name) => RANGE_OPERATORS.includes(name));
    return isOnValue
      ? fieldsComparedWithNow({ [key]: onMember })
      : fieldsComparedWithNow(onMember).map((field) => field && `${key}.${field}`);
  });
}

function usesNowAsBound(operators: Json): boolean {
  return Object.entries(isJsonObject(operators) ? operators : [operators]).every(
    ([operator, operand]) =>
      RANGE_OPERATORS.includes(operator) ||
      (operator !== '$date' && (!usesNow(operand) || (operator === '$not' && usesNowAsBound(operand)))),
  );
}

function usesNow(value: Json): boolean {
  if (isDateLiteral(value)) return value.$date === '$now';
  return typeof value === 'object' && value !== null && Object.values(value).some(usesNow);
}

import moment from 'moment-timezone';
import { isUtcMidnight } from '../../calendar.ts';
import { isJsonObject, type Json } from '../../json.ts';
import { isoOf } from '../../query/dates.ts';
import { checkHeld } from '../../query/size.ts';
import type { Aggregate, GroupKey } from '../../query/summary.ts';
import type { FieldPath, SortKey } from '../../query/tree.ts';
import { dayOf } from '../fields/types/date.ts';
import { plainInstantOf } from '../fields/types/datetime.ts';
import { orderKeyOf, contributionOf, valueKeyOf, valuesAt, type Contribution } from './tally.ts';

// A digest is what one record contributes to a sort, a grouping or a list of distinct values. It is plain data from a
// pure function, so that a worker thread can compute it for a very large record.

export interface DigestPlan {
  sort?: readonly SortKey[];
  keys?: readonly ZonedKey[];
  aggregates?: readonly Aggregate[];
  distinct?: ZonedPath;
}

type ZonedKey = GroupKey & ZonedPath;

interface ZonedPath {
  path: FieldPath;
  timezone: string;
  /** The field is a `date`. */
  holdsDays: boolean;
}

export interface Digest {
  /** Comparing these keys with `<` gives the order of the sort. */
  orderKey: string;
  /** For each key, the groups that the record is in. */
  names: string[][];
  /** One for each aggregate. */
  contributions: Contribution[];
  /** The distinct values, as JSON. */
  values: string[];
}

export function pathsOfPlan({ sort = [], keys = [], aggregates = [], distinct }: DigestPlan): FieldPath[] {
  const paths = [...sort, ...keys, ...aggregates].map(({ path }) => path);
  return [...paths, distinct?.path ?? []].filter((path) => path.length > 0);
}

export function digestOf({ sort, keys = [], aggregates = [], distinct }: DigestPlan, source: Json): Digest {
  return {
    orderKey: sort ? orderKeyOf(source, sort) : '',
    names: keys.map((key) => {
      // A record with several values is in the group of each, and one with none in the group "null".
      const values = key.dateFormat === undefined ? comparedValues(source, key) : valuesAt(source, key.path);
      return uniqueTexts(values.length > 0 ? values : [null], (value) => groupNameOf(value, key), 'groups');
    }),
    contributions: aggregates.map((aggregate) => contributionOf(aggregate, source)),
    values: distinct ? uniqueTexts(comparedValues(source, distinct), JSON.stringify, 'distinct values') : [],
  };
}

/** An instant in a `date` field stands for its day, so that one day is one group. */
function comparedValues(source: Json, { path, timezone, holdsDays }: ZonedPath): Json[] {
  const values = valuesAt(source, path);
  if (!holdsDays) return values;
  return values.map((value) => {
    if (typeof value !== 'string' || isUtcMidnight(value)) return value;
    const instant = plainInstantOf(value);
    return instant === undefined ? value : isoOf(dayOf(Date.parse(instant), timezone));
  });
}

function uniqueTexts(values: Json[], textOf: (value: Json) => string, what: string): string[] {
  const texts = new Set<string>();
  for (const value of values) checkHeld(texts.add(textOf(value)).size, what);
  return [...texts];
}

function groupNameOf(value: Json, { dateFormat, timezone, holdsDays }: ZonedKey): string {
  if (dateFormat === undefined) {
    const name = isJsonObject(value) ? (value._id ?? value) : value;
    return typeof name === 'string' ? name : JSON.stringify(name);
  }
  if (typeof value !== 'string') return 'null';
  // A day is the same day in every time zone.
  const zone = value.length === 10 || (holdsDays && isUtcMidnight(value)) ? 'UTC' : timezone;
  const plain = plainInstantOf(value);
  const date = plain ? moment.tz(Date.parse(plain), zone) : moment.tz(value, moment.ISO_8601, true, zone);
  return date.isValid() ? date.format(dateFormat) : 'null';
}

/** Sorts values that are given as JSON. */
export function sortDistinct({
  texts,
  direction,
  collation,
}: { texts: string[] } & Omit<SortKey, 'path'>): string[] {
  return texts
    .map((text) => ({ text, key: valueKeyOf(JSON.parse(text) as Json, collation) }))
    .sort((a, b) => direction * (a.key < b.key ? -1 : Number(a.key > b.key)))
    .map(({ text }) => text);
}

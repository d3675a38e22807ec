import moment from 'moment-timezone';
import { DAY_MS, dayAt, instantAt } from '../calendar.ts';
import { AppError } from '../errors.ts';
import { isJsonObject, type Json } from '../json.ts';
import { allOf, anyOf, noneOf, type Condition, type DateValue, type FieldPath, type Filter } from './tree.ts';

/** Each word gives the day that it names, from today. */
const relativeDates: Record<string, (today: moment.Moment) => moment.Moment> = {
  $now: (today) => today,
  $currentDate: (today) => today,
  $currentWeek: (today) => today.startOf('isoWeek'),
  $currentMonth: (today) => today.startOf('month'),
  $currentYear: (today) => today.startOf('year'),
  $yesterday: (today) => today.subtract(1, 'day'),
  $tomorrow: (today) => today.add(1, 'day'),
};

export function isDateLiteral(value: unknown): value is { $date: Json } {
  return isJsonObject(value) && '$date' in value && Object.keys(value).length === 1;
}

export function isRelativeDate(date: Json): date is string {
  return typeof date === 'string' && Object.hasOwn(relativeDates, date);
}

/** Parses a `$date`. Whether it means a day or an instant is left to the type of its field. */
export function parseDate(date: Json, timezone: string): DateValue {
  const dayFrom = isRelativeDate(date) ? relativeDates[date] : undefined;
  if (dayFrom) {
    const now = Date.now();
    const day = +dayFrom(moment.utc(dayAt(now, timezone)));
    const isNow = date === '$now';
    const iso = isoOf(isNow ? now : instantAt(day, timezone));
    return { iso, text: iso, relative: { day, isNow } };
  }

  const parsed =
    typeof date === 'number' ? moment.utc(date) : moment.utc(date as string, moment.ISO_8601, true);
  if (typeof date === 'object' || !parsed.isValid() || parsed.year() < 0 || parsed.year() > 9999) {
    const choices = Object.keys(relativeDates).join(', ');
    throw new AppError(400, `$date takes an ISO date or one of ${choices}, not ${JSON.stringify(date)}.`);
  }
  const iso = parsed.toISOString();
  if (typeof date !== 'string') return { iso, text: iso };
  const [, time] = date.split(/[T ]/);
  if (time === undefined) return { iso, text: iso.slice(0, 10) };
  if (!/[Z+-]/i.test(time)) return { iso, text: iso.slice(0, -1) };
  return { iso, text: /^\d{4}-\d\d-\d\d/.test(date) ? date : iso };
}

/** The instant that a `$date` is where no field type decides. Relative dates use `timezone`, and all others UTC. */
export function resolveDate(date: Json, timezone: string): string {
  return parseDate(date, timezone).iso;
}

const LAST_INSTANT = Date.parse('9999-12-31T23:59:59.999Z');

/** A later year would be written with a sign, and so sort first. */
export function isoOf(time: number): string {
  return new Date(Math.min(time, LAST_INSTANT)).toISOString();
}

/** The ways in which a record may spell this instant in UTC. The spelling that sorts first comes first. */
export function spellingsOf(iso: string): [string, ...string[]] {
  if (!iso.endsWith('.000Z')) return [iso];
  return iso.endsWith('T00:00:00.000Z') ? [iso.slice(0, 10), iso, toSeconds(iso)] : [iso, toSeconds(iso)];
}

function toSeconds(iso: string): string {
  return `${iso.slice(0, 19)}Z`;
}

type RangeOp = 'gt' | 'gte' | 'lt' | 'lte';

/** A bound as the first instant of the later side, and the side that is wanted. */
interface Cut {
  side: 'gte' | 'lt';
  edge: number;
}

/** `length` is how long the value lasts: a millisecond for an instant. */
export function cutAt(op: RangeOp, start: number, length = 1): Cut {
  return {
    side: op === 'gt' || op === 'gte' ? 'gte' : 'lt',
    edge: op === 'gte' || op === 'lt' ? start : start + length,
  };
}

export function compareWithDate(path: FieldPath, op: RangeOp, iso: string): Filter {
  return compareInstants(path, cutAt(op, Date.parse(iso)));
}

/** Dates are stored as text, so this compares text, which lets an index serve it. */
function compareInstants(path: FieldPath, { side, edge }: Cut): Filter {
  const field = (condition: Condition): Filter => ({ kind: 'field', path, condition });
  const iso = isoOf(edge);
  const [first] = spellingsOf(iso);
  // "10:00:00Z" is earlier than "10:00:00.001Z", but sorts after it.
  const sortsLate = iso.endsWith('.000Z') ? [] : [field({ op: 'eq', value: toSeconds(iso) })];

  // A date begins with a digit, which keeps "" and "soon" out of every range.
  if (side === 'gte') {
    return allOf(field({ op: 'gte', value: first }), field({ op: 'lt', value: ':' }), noneOf(...sortsLate));
  }
  const upTo = sortsLate.length > 0 ? field({ op: 'lte', value: toSeconds(iso) }) : allOf();
  const earlier = anyOf(field({ op: 'lt', value: first }), ...sortsLate);
  return allOf(field({ op: 'gte', value: '0' }), upTo, earlier);
}

/**
 * Compares a field that may hold both instants and days. The later side begins with `firstDay`. A day sorts as its
 * midnight in UTC, which can put one day on the wrong side of the edge, so that one is matched by its `spellings`.
 */
export function compareInstantsAndDays(
  path: FieldPath,
  cut: Cut,
  firstDay: number,
  spellings: (midnight: string) => string[],
): Filter {
  const field = (condition: Condition): Filter => ({ kind: 'field', path, condition });
  const instants = compareInstants(path, cut);
  const firstSorted = Math.ceil(cut.edge / DAY_MS) * DAY_MS;
  if (firstSorted === firstDay) return instants;

  const misplaced = Math.min(firstSorted, firstDay);
  const values = spellings(isoOf(misplaced));
  if ((cut.side === 'gte') !== firstDay < firstSorted) {
    // A negation would also drop a list that holds this day beside one that matches.
    const others = values.map((value) => anyOf(field({ op: 'lt', value }), field({ op: 'gt', value })));
    return allOf(instants, ...others);
  }
  // The wider range is for an index.
  const wider = compareInstants(path, cutAt(cut.side === 'gte' ? 'gte' : 'lte', misplaced));
  return allOf(wider, anyOf(instants, field({ op: 'in', values })));
}

/** The values that equal a `$date` in a field that has no date type. */
export function untypedEquivalents({ iso, relative }: DateValue): string[] {
  const day = relative && !relative.isNow ? [isoOf(relative.day).slice(0, 10)] : [];
  return [...new Set([...day, ...spellingsOf(iso)])];
}

/** Spells out the ranges that `$date` bounds, for fields that have no date type. There, only `2026-03-01` is a day. */
export function withUntypedDates(filter: Filter): Filter {
  if (filter.kind !== 'field') return { kind: filter.kind, filters: filter.filters.map(withUntypedDates) };
  const { path, condition } = filter;
  if (condition.op === 'memberMatches') {
    return { ...filter, condition: { op: 'memberMatches', filter: withUntypedDates(condition.filter) } };
  }
  if (!('date' in condition) || !condition.date) return filter;

  const { iso, relative } = condition.date;
  const cut = cutAt(condition.op, Date.parse(iso));
  if (!relative) return compareInstants(path, cut);
  const firstDay = relative.isNow ? relative.day + DAY_MS : cutAt(condition.op, relative.day, DAY_MS).edge;
  return compareInstantsAndDays(path, cut, firstDay, (midnight) => [midnight.slice(0, 10)]);
}

import moment from 'moment-timezone';
import { AppError } from '../errors.ts';
import { isJsonObject, type Json } from '../json.ts';
import { allOf, anyOf, noneOf, type Condition, type FieldPath, type Filter } from './tree.ts';

const relativeDates: Record<string, (now: moment.Moment) => moment.Moment> = {
  $now: (now) => now,
  $currentDate: (now) => now.startOf('day'),
  $currentWeek: (now) => now.startOf('isoWeek'),
  $currentMonth: (now) => now.startOf('month'),
  $currentYear: (now) => now.startOf('year'),
  $yesterday: (now) => now.startOf('day').subtract(1, 'day'),
  $tomorrow: (now) => now.startOf('day').add(1, 'day'),
};

export function isDateLiteral(value: unknown): value is { $date: Json } {
  return isJsonObject(value) && '$date' in value && Object.keys(value).length === 1;
}

export function isRelativeDate(date: Json): date is string {
  return typeof date === 'string' && Object.hasOwn(relativeDates, date);
}

/**
 * Resolves a `$date` to an ISO string. Relative dates such as `$currentDate` use `timezone`, and all others are UTC.
 */
export function resolveDate(date: Json, timezone: string): string {
  const relative = isRelativeDate(date) ? relativeDates[date] : undefined;
  const instant =
    relative?.(moment.tz(timezone)) ??
    (typeof date === 'number' ? moment.utc(date) : moment.utc(date as string, moment.ISO_8601, true));
  if (typeof date !== 'object' && instant.isValid() && instant.year() >= 0 && instant.year() <= 9999) {
    return instant.toISOString();
  }
  const choices = Object.keys(relativeDates).join(', ');
  throw new AppError(400, `$date takes an ISO date or one of ${choices}, not ${JSON.stringify(date)}.`);
}

/** The ways in which a record may spell this instant in UTC. The spelling that sorts first comes first. */
export function spellingsOf(iso: string): [string, ...string[]] {
  if (!iso.endsWith('.000Z')) return [iso];
  return iso.endsWith('T00:00:00.000Z') ? [iso.slice(0, 10), iso, toSeconds(iso)] : [iso, toSeconds(iso)];
}

/** Dates are stored as text, so this compares text, which lets an index serve it. */
export function compareWithDate(path: FieldPath, op: 'gt' | 'gte' | 'lt' | 'lte', iso: string): Filter {
  const field = (condition: Condition): Filter => ({ kind: 'field', path, condition });
  const edge = op === 'gte' || op === 'lt' ? iso : new Date(Date.parse(iso) + 1).toISOString();
  const [first] = spellingsOf(edge);
  // "10:00:00Z" is earlier than "10:00:00.001Z", but sorts after it.
  const sortsLate = edge.endsWith('.000Z') ? [] : [field({ op: 'eq', value: toSeconds(edge) })];

  // A date begins with a digit, which keeps "" and "soon" out of every range.
  if (op === 'gt' || op === 'gte') {
    return allOf(field({ op: 'gte', value: first }), field({ op: 'lt', value: ':' }), noneOf(...sortsLate));
  }
  const upTo = sortsLate.length > 0 ? field({ op: 'lte', value: toSeconds(edge) }) : allOf();
  const earlier = anyOf(field({ op: 'lt', value: first }), ...sortsLate);
  return allOf(field({ op: 'gte', value: '0' }), upTo, earlier);
}

function toSeconds(iso: string): string {
  return `${iso.slice(0, 19)}Z`;
}

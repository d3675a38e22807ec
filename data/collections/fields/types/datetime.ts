import moment from 'moment-timezone';
import type { Json } from '../../../json.ts';
import { compareWithDate, spellingsOf } from '../../../query/dates.ts';
import { FieldError, type FieldType } from '../field-type.ts';

/** An instant, stored as an ISO string in UTC. */
export const datetime: FieldType = {
  read(value, timezone) {
    if (value === '') return null;
    return (
      instantOf(value, timezone) ??
      new FieldError('Must be an ISO date, such as 2026-04-03 or 2026-04-03T10:00:00Z')
    );
  },
  isSlowToRead: true,
  temporal: 'instant',
  // A string in a query is parsed just as one in a write is, so that a record is found by the text that created it.
  comparison: {
    equivalents(value, timezone) {
      const instant = instantOf(value, timezone);
      return instant === undefined ? [value] : [value, ...spellingsOf(instant)];
    },
    range(path, { op, value }, timezone) {
      const instant = instantOf(value, timezone);
      return instant === undefined ? undefined : compareWithDate(path, op, instant);
    },
  },
  isUnsearchable: true,
  cellKind: 'date',
  fromCell: dayAsMidnight,
  jsonSchema: { type: 'string', format: 'date-time' },
  inputJsonSchema: { type: 'string', anyOf: [{ format: 'date' }, { format: 'date-time' }] },
  typescript: 'string',
};

/** A bare day means its midnight in UTC. A time of day with no offset is in the site's time zone. */
function instantOf(value: Json, timezone: string): string | undefined {
  if (typeof value !== 'string' || !/^\d{4}-\d\d-\d\d/.test(value)) return undefined;
  const plain = plainInstantOf(value);
  if (plain) return plain;
  const parsed = moment.tz(value, moment.ISO_8601, true, value.length === 10 ? 'UTC' : timezone);
  return parsed.isValid() ? parsed.toISOString() : undefined;
}

/** Parses the formats that programs usually write, without the cost of moment. */
export function plainInstantOf(value: string): string | undefined {
  const time = /^\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d{3})?Z)?$/.test(value) ? Date.parse(value) : NaN;
  const iso = Number.isNaN(time) ? undefined : new Date(time).toISOString();
  // `Date` reads 30 February as a day in March.
  return iso?.startsWith(value.slice(0, 19)) ? iso : undefined;
}

export function dayAsMidnight(value: Json): Json {
  return typeof value === 'string' && value.length === 10 ? `${value}T00:00:00.000Z` : value;
}

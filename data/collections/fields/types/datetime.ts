import moment from 'moment-timezone';
import { instantAt } from '../../../calendar.ts';
import type { Json } from '../../../json.ts';
import { compareWithDate, isoOf, spellingsOf } from '../../../query/dates.ts';
import { FieldError, type FieldType } from '../field-type.ts';

/** An instant, stored as an ISO string in UTC. */
export const datetime: FieldType = {
  read: (value, timezone) => (value === '' ? null : (storedInstantOf(value, timezone) ?? notADate())),
  isSlowToRead: true,
  temporal: 'instant',
  fromDate: ({ text }) => text,
  toText(value, { timezone, locale }) {
    const instant = instantOf(value, timezone);
    return instant && `${moment.tz(instant, timezone).locale(locale).format('LLLL')} (${timezone})`;
  },
  comparison: {
    equivalents(value, timezone) {
      // A record is also found by the bare day that was written to it.
      const instants = new Set([instantOf(value, timezone), storedInstantOf(value, timezone)]);
      return [value, ...[...instants].flatMap((instant) => (instant ? spellingsOf(instant) : []))];
    },
    range(path, { op, value }, timezone) {
      const instant = instantOf(value, timezone);
      return instant === undefined ? undefined : compareWithDate(path, op, instant);
    },
    memberBound: ({ op, value }, timezone) => ({ op, value: instantOf(value, timezone) ?? value }),
  },
  isUnsearchable: true,
  cellKind: 'date',
  fromCell: (parsed) => (isBareDay(parsed) ? `${parsed}T00:00:00.000Z` : parsed),
  jsonSchema: { type: 'string', format: 'date-time' },
  inputJsonSchema: { type: 'string', anyOf: [{ format: 'date' }, { format: 'date-time' }] },
  typescript: 'string',
};

export function notADate(): FieldError {
  return new FieldError(
    'Must be an ISO date, such as 2026-04-03 or 2026-04-03T10:00:00Z',
    'TYPE',
    'Enter a valid date.',
  );
}

const isBareDay = (value: Json): value is string => typeof value === 'string' && value.length === 10;

/** What a write stores. A bare day is its midnight in UTC, whatever the type of its field. */
export function storedInstantOf(value: Json, timezone: string): string | undefined {
  return instantOf(value, isBareDay(value) ? 'UTC' : timezone);
}

/** A time with no offset is in `timezone`, and a bare day is its start there. */
function instantOf(value: Json, timezone: string): string | undefined {
  if (typeof value !== 'string' || !/^\d{4}-\d\d-\d\d/.test(value)) return undefined;
  const plain = plainInstantOf(value);
  if (plain) return isBareDay(value) ? isoOf(instantAt(Date.parse(plain), timezone)) : plain;
  const parsed = moment.tz(value, moment.ISO_8601, true, timezone);
  return parsed.isValid() ? parsed.toISOString() : undefined;
}

/** Parses the formats that programs usually write, without the cost of moment. */
export function plainInstantOf(value: string): string | undefined {
  const time = /^\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d{3})?Z)?$/.test(value) ? Date.parse(value) : NaN;
  const iso = Number.isNaN(time) ? undefined : new Date(time).toISOString();
  // `Date` reads 30 February as a day in March.
  return iso?.startsWith(value.slice(0, 19)) ? iso : undefined;
}

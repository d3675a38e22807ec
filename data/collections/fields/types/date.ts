import moment from 'moment-timezone';
import { DAY_MS, dayAt, instantAt } from '../../../calendar.ts';
import type { Json } from '../../../json.ts';
import { compareInstantsAndDays, cutAt, isoOf, spellingsOf } from '../../../query/dates.ts';
import { allOf, anyOf, noneOf, type Condition, type FieldPath, type Filter } from '../../../query/tree.ts';
import type { FieldType, RangeBound } from '../field-type.ts';
import { datetime, notADate, storedInstantOf } from './datetime.ts';

/**
 * A calendar day, stored as its midnight in UTC. A program may also write an instant, which is kept, and stands for the
 * day on which it falls in the site's time zone.
 */
export const date: FieldType = {
  ...datetime,
  read(value, timezone) {
    if (value === '') return null;
    const time = timeOf(value, timezone);
    return time === undefined ? notADate() : isoOf(time);
  },
  temporal: 'day',
  fromDate: ({ text, relative }) => (relative ? isoOf(relative.day) : text),
  toText(value, { timezone, locale }) {
    const time = timeOf(value, timezone);
    return time === undefined ? undefined : moment.utc(dayOf(time, timezone)).locale(locale).format('LL');
  },
  comparison: {
    equivalents(value, timezone) {
      const time = timeOf(value, timezone);
      if (time === undefined) return [value];
      return [value, ...spellingsOf(isoOf(time)), ...spellingsOf(isoOf(dayOf(time, timezone)))];
    },
    span(path, values, timezone) {
      const days = values.map((value) => timeOf(value, timezone) ?? NaN);
      return days.length > 0 && days.every(isDay) ? onDays(path, days, timezone) : undefined;
    },
    range(path, { op, value }, timezone) {
      const time = timeOf(value, timezone);
      return time === undefined ? undefined : compare(path, op, time, timezone);
    },
    memberBound({ op, value }, timezone) {
      const time = timeOf(value, timezone);
      if (time === undefined) return { op, value };
      return { op: cutAt(op, time).side, value: isoOf(firstLaterDay(op, time, timezone)) };
    },
  },
  // A cell at local midnight means the day that was written, whatever the site's time zone.
  fromCell: (parsed) =>
    typeof parsed === 'string'
      ? parsed.replace(/^(\d{4}-\d\d-\d\d)(T00:00:00(\.000)?)?$/, '$1T00:00:00.000Z')
      : parsed,
};

const isDay = (time: number): boolean => time % DAY_MS === 0;

/** The day that a value of this type stands for. */
export function dayOf(time: number, timezone: string): number {
  return isDay(time) ? time : dayAt(time, timezone);
}

/** What is stored for a value. A local time never becomes another day than the one that was written. */
function timeOf(value: Json, timezone: string): number | undefined {
  if (typeof value !== 'string') return undefined;
  const instant = storedInstantOf(value, timezone);
  if (instant === undefined) return undefined;
  const time = Date.parse(instant);
  const written = Date.parse(value.slice(0, 10));
  return /(Z|\+00:?00)$/i.test(value) || dayOf(time, timezone) === written ? time : written;
}

/** The first day on the later side of a bound. An instant is compared with the start of each day. */
function firstLaterDay(op: RangeBound['op'], time: number, timezone: string): number {
  if (isDay(time)) return cutAt(op, time, DAY_MS).edge;
  return dayAt(cutAt(op, time).edge - 1, timezone) + DAY_MS;
}

/** Matches these days, and the instants that fall on them. The bounds of the whole list are for an index. */
function onDays(path: FieldPath, days: readonly number[], timezone: string): Filter {
  const field = (condition: Condition): Filter => ({ kind: 'field', path, condition });
  const among = (times: readonly number[]): Filter =>
    field({ op: 'in', values: times.flatMap((time) => spellingsOf(isoOf(time))) });
  const [first, last] = [Math.min(...days), Math.max(...days)];
  const bounds = allOf(compare(path, 'gte', first, timezone), compare(path, 'lte', last, timezone));
  if (first === last) return bounds;

  const instants = days.map((day) =>
    allOf(
      field({ op: 'gte', value: isoOf(instantAt(day, timezone)) }),
      field({ op: 'lt', value: isoOf(instantAt(day + DAY_MS, timezone)) }),
    ),
  );
  // A neighbouring day is spelled as an instant that may fall on a wanted one.
  const neighbours = days.flatMap((day) => [day - DAY_MS, day + DAY_MS]);
  return allOf(bounds, anyOf(among(days), allOf(anyOf(...instants), noneOf(among(neighbours)))));
}

function compare(path: FieldPath, op: RangeBound['op'], time: number, timezone: string): Filter {
  const firstDay = firstLaterDay(op, time, timezone);
  const { side, edge } = cutAt(op, time);
  const cut = { side, edge: isDay(time) ? instantAt(firstDay, timezone) : edge };
  return compareInstantsAndDays(path, cut, firstDay, spellingsOf);
}

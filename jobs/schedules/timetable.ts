import { Cron } from 'croner';
import range from 'lodash/range.js';
import { DAY_MS, instantAt, nextTransition, offsetAt } from '../../data/calendar.ts';
import { AppError, messageOf } from '../../data/errors.ts';

/**
 * Returns the first scheduled time (a slot) after a time, or null if there is none. Both are milliseconds since 1970.
 */
export type Timetable = (after: number) => number | null;

const UNITS_MS: Record<string, number> = { second: 1000, minute: 60_000, hour: 3_600_000, day: DAY_MS };

/** Parses 5 or 6 cron fields, shorthands such as `@daily`, and AWS's `rate(15 minutes)` and `cron(15 3 ? * MON *)`. */
export function timetableOf(expression: string, timezone: string): Timetable {
  const text = expression.trim();
  return text.startsWith('rate') ? rateOf(text) : cronOf(text, timezone);
}

export function checkTimetable(expression: string, timezone: string): void {
  try {
    if (timetableOf(expression, timezone)(Date.now()) === null)
      throw new Error('it has no time in the future');
  } catch (error) {
    const cause = messageOf(error).replace(/^CronPattern: |\.$/g, '');
    throw new AppError(400, `${JSON.stringify(expression)} is not a schedule: ${cause}.`);
  }
}

/** Slots count from 1970, so that every node, and every start, has the same ones. */
function rateOf(text: string): Timetable {
  const [, count, unit = ''] = /^rate\(\s*([1-9]\d*)\s+(second|minute|hour|day)s?\s*\)$/.exec(text) ?? [];
  const periodMs = Number(count) * (UNITS_MS[unit] ?? NaN);
  if (Number.isNaN(periodMs))
    throw new Error('a rate is written as rate(15 minutes), in seconds, minutes, hours or days');
  return (after) => (Math.floor(after / periodMs) + 1) * periodMs;
}

function cronOf(text: string, timezone: string): Timetable {
  const [, aws] = /^cron\((.*)\)$/.exec(text) ?? [];
  const fields = (aws ?? text).trim().replaceAll('?', '*').split(/\s+/);
  if (aws !== undefined && fields.length !== 6)
    throw new Error('cron(…) takes 6 fields, from the minute to the year');
  if (fields.length !== 5 && fields.length !== 6 && !text.startsWith('@'))
    throw new Error(`it has ${fields.length} fields, not 5 or 6`);

  // AWS has no seconds, and its weekdays count from Sunday = 1.
  const all = aws !== undefined || fields.length === 5 ? ['0', ...fields] : fields;
  const pattern = all.map((field, index) => withoutWrapping(field, index, aws !== undefined)).join(' ');
  // Croner works in UTC, which has no daylight saving, and the time zone is applied to its result.
  const cron = new Cron(pattern, {
    utcOffset: 0,
    alternativeWeekdays: aws !== undefined,
    sloppyRanges: true,
  });
  const onTheClock: Timetable = (after) => cron.nextRun(new Date(after))?.getTime() ?? null;
  const isHourly = text === '@hourly' || all[2] === '*';
  return isHourly ? throughEveryHour(onTheClock, timezone) : onceAtEachTime(onTheClock, timezone);
}

/** The values of each field from the second to the month, which start again after the last. */
const CYCLES = [
  { first: 0, length: 60 },
  { first: 0, length: 60 },
  { first: 0, length: 24 },
  { first: 1, length: 31 },
  { first: 1, length: 12, names: 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ') },
];
const WEEKDAYS = 'sun mon tue wed thu fri sat'.split(' ');

/** Lists the values of each range that wraps around, such as `20-2` or `FRI-MON`, since Croner refuses those. */
function withoutWrapping(field: string, index: number, isAws: boolean): string {
  const cycle = index === 5 ? { first: Number(isAws), length: 7, names: WEEKDAYS } : CYCLES[index];
  if (!cycle) return field;
  const { first, length, names = [] } = cycle;
  const numberOf = (text = ''): number =>
    names.includes(text.toLowerCase()) ? first + names.indexOf(text.toLowerCase()) : Number(text);
  // In plain cron, Sunday is also 7.
  const last = index === 5 ? 7 : first + length - 1;

  const parts = field.split(',').flatMap((part) => {
    const [, low, high, step = 1] = /^(\w+)-(\w+)(?:\/([1-9]\d*))?$/.exec(part) ?? [];
    const [from, to] = [numberOf(low), numberOf(high)];
    if (!(first <= to && to < from && from <= last)) return part;
    return range(from, to + length + 1, Number(step)).map((value) =>
      String(first + ((value - first) % length)),
    );
  });
  return parts.join();
}

/** A time that daylight saving skips runs later by the length of the gap. A time that occurs twice runs only once. */
function onceAtEachTime(onTheClock: Timetable, timezone: string): Timetable {
  return (after) => {
    function firstFrom(start: number): number {
      for (let clock = onTheClock(start); clock !== null; clock = onTheClock(clock)) {
        const time = instantAt(clock, timezone);
        if (time > after) return time;
      }
      return Infinity;
    }

    /** Just after a gap, the skipped times run among the ordinary ones, so each kind is searched by its own offset. */
    function afterGap(time: number): number[] {
      const change = nextTransition(time - DAY_MS, timezone);
      if (change > time) return [];
      const [before, since] = [offsetAt(change - 1, timezone), offsetAt(change, timezone)];
      if (time >= change + since - before) return [];
      const from = Math.max(after, change - 1);
      return [firstFrom(from + before), firstFrom(from + since)];
    }

    const first = firstFrom(after + offsetAt(after, timezone));
    const next = Math.min(first, ...[after, first].filter(Number.isFinite).flatMap(afterGap));
    return next === Infinity ? null : next;
  };
}

/** A schedule that runs in every hour keeps its interval when the clocks change, even in the repeated hour. */
function throughEveryHour(onTheClock: Timetable, timezone: string): Timetable {
  return (after) => {
    for (let from = after; ;) {
      const offset = offsetAt(from + 1, timezone);
      const clock = onTheClock(from + offset);
      if (clock === null) return null;
      const change = nextTransition(from + 1, timezone);
      if (clock - offset < change) return clock - offset;
      from = change - 1;
    }
  };
}

import { Cron } from 'croner';
import moment from 'moment-timezone';
import { AppError, messageOf } from '../../data/errors.ts';

/**
 * Returns the first scheduled time (a slot) after a time, or null if there is none. Both are milliseconds since 1970.
 */
export type Timetable = (after: number) => number | null;

type Zone = moment.MomentZone;

const UNITS_MS: Record<string, number> = { second: 1000, minute: 60_000, hour: 3_600_000, day: 86_400_000 };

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
  const pattern = (aws === undefined ? fields : ['0', ...fields]).join(' ');
  // Croner works in UTC, which has no daylight saving, and the time zone is applied to its result.
  const cron = new Cron(pattern, {
    utcOffset: 0,
    alternativeWeekdays: aws !== undefined,
    sloppyRanges: true,
  });
  const onTheClock: Timetable = (after) => cron.nextRun(new Date(after))?.getTime() ?? null;
  const zone = moment.tz.zone(timezone);
  if (!zone) throw new Error(`"${timezone}" is not a time zone, such as Europe/Oslo`);
  const isHourly = text === '@hourly' || pattern.split(' ').slice(0, 6).at(-4) === '*';
  return isHourly ? throughEveryHour(onTheClock, zone) : onceAtEachTime(onTheClock, zone);
}

const offsetMs = (zone: Zone, time: number): number => zone.utcOffset(time) * 60_000;

/** A time that daylight saving skips runs an hour late. A time that occurs twice runs only the first time. */
function onceAtEachTime(onTheClock: Timetable, zone: Zone): Timetable {
  return (after) => {
    for (let clock = onTheClock(after - offsetMs(zone, after)); clock !== null; clock = onTheClock(clock)) {
      const time = clock + zone.parse(clock) * 60_000;
      if (time > after) return time;
    }
    return null;
  };
}

/** A schedule that runs in every hour keeps its interval when the clocks change, even in the repeated hour. */
function throughEveryHour(onTheClock: Timetable, zone: Zone): Timetable {
  return (after) => {
    for (let from = after; ;) {
      const offset = offsetMs(zone, from + 1);
      const clock = onTheClock(from - offset);
      if (clock === null) return null;
      const change = zone.untils.find((until) => until > from + 1) ?? Infinity;
      if (clock + offset < change) return clock + offset;
      from = change - 1;
    }
  };
}

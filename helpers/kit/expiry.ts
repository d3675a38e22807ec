import momentTz, { type Duration, type Moment, type unitOfTime } from 'moment-timezone';
import { DAY_MS, instantAt, nextMidnight, nextTransition, offsetAt } from '../../data/calendar.ts';
import { tokensOf } from './dates.ts';

// Says until when the output of a `{{moment}}` tag holds. An answer that is too early costs one more render, and one
// that is too late serves a stale page, so every doubt is settled for the earlier.

export type Style = 'format' | 'calendar' | 'fromNow' | 'from' | 'diff';

/** One of the tag's dates. */
export interface Source {
  /** Omitted for a fixed date. */
  follows?: 'clock' | 'today';
  at: (now: number) => Moment;
}

export interface Printed {
  value: string | number;
  /** The date that was printed. */
  date: Moment;
  /** That date as it was given, and after each shift. */
  times: number[];
}

interface Tag {
  zone: string;
  style: Style;
  format: string;
  given: Source;
  /** What the date is compared with. */
  other: Source | undefined;
  shifts: { duration: Duration }[];
  /** The unit of `startOf` or `endOf`. */
  roundedTo: unitOfTime.Base | undefined;
  outputAt: (now: number) => Printed;
}

/** The first instant at which the output could differ, or `latest` if that is sooner. */
export function expiryOf(tag: Tag, { value, date, times }: Printed, now: number, latest: number): number {
  const { zone, style, given, other, shifts, roundedTo } = tag;
  const limits = [latest];
  /** `time` moves with the clock, and something changes when it reaches `end`. */
  const limit = (time: number, end: number): unknown => limits.push(now + end - time);
  const limitToDay = (time: number): unknown =>
    limit(time, Math.min(nextMidnight(time, zone), nextTransition(time, zone)));

  if (given.follows === 'today' || other?.follows) limitToDay(now);
  if (!date.isValid()) return Math.min(...limits);

  const slides = given.follows === 'clock' && !roundedTo;
  if (given.follows === 'clock') {
    // Days and months are added on the wall clock, so the result jumps at midnight, and around a change of offset.
    if (shifts.some(({ duration }) => hasCalendarUnits(duration))) {
      times.forEach(limitToDay);
      const isNearChange = times.some((time) => nextTransition(time - DAY_MS, zone) < time + DAY_MS);
      if (isNearChange) for (const time of times) limit(time, endOf(time, 'minute', zone));
    }
    const time = times.at(-1) ?? now;
    if (roundedTo)
      limit(time, Math.min(endOf(time, roundedTo, zone, date.locale()), nextTransition(time, zone)));
    else if (style === 'format') limit(time, endOfFormat(time, expanded(tag.format, date), zone));
    else if (style === 'calendar') limit(time, endOf(time, 'minute', zone));
    else limitToDay(time);
  }

  const until = Math.min(...limits);
  if (style === 'format' || style === 'calendar' || !(slides || other?.follows === 'clock')) return until;
  return firstChange(now, until, (time) => tag.outputAt(time).value !== value);
}

/** Moment keeps the parts of a duration that it adds separately under these names. */
function hasCalendarUnits(duration: Duration): boolean {
  const { _days, _months } = duration as Duration & { _days: number; _months: number };
  return _days !== 0 || _months !== 0;
}

/** The tokens of a format, with those that the locale defines, such as `LL`, spelled out. */
function expanded(format: string, date: Moment): string {
  return tokensOf(format || momentTz.defaultFormat).replace(/LTS?|L{1,4}|l{1,4}/g, (token) =>
    expanded(date.localeData().longDateFormat(token as momentTz.LongDateFormatKey), date),
  );
}

/** How long each token's text lasts, shortest first. Some locales change AM and PM, or the era, at odd times. */
const TOKEN_UNITS: [RegExp, unitOfTime.Base][] = [
  [/[Sx]/, 'millisecond'],
  [/[sX]/, 'second'],
  [/[maA]/, 'minute'],
  [/[Hhk]/, 'hour'],
  [/[DdEeWwGgNy]/, 'day'],
  [/[MQ]/, 'month'],
];

function endOfFormat(time: number, tokens: string, zone: string): number {
  const [, unit = 'year'] = TOKEN_UNITS.find(([pattern]) => pattern.test(tokens)) ?? [];
  const end = endOf(time, unit, zone);
  return /[Zz]/.test(tokens) ? Math.min(end, nextTransition(time, zone)) : end;
}

/** The start of the next hour, day or other unit on the zone's clocks. The locale says when a week starts. */
function endOf(time: number, unit: unitOfTime.Base, zone: string, locale = 'en'): number {
  const wallClock = time + offsetAt(time, zone);
  const end = +momentTz.utc(wallClock).locale(locale).endOf(unit) + 1;
  if (!['millisecond', 'second', 'minute', 'hour'].includes(unit)) return instantAt(end, zone);
  return Math.min(time + end - wallClock, nextTransition(time, zone));
}

/** A binary search. Within one day, the distance between two dates moves one way, so no output comes back. */
function firstChange(now: number, until: number, hasChanged: (time: number) => boolean): number {
  let [same, changed] = [now, until - 1];
  if (changed <= same || !hasChanged(changed)) return until;
  while (changed - same > 1) {
    const middle = Math.floor((same + changed) / 2);
    if (hasChanged(middle)) changed = middle;
    else same = middle;
  }
  return changed;
}

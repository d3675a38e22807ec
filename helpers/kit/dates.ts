import momentTz, { type Moment } from 'moment-timezone';
import { DAY_MS, dayAt, instantAt } from '../../data/calendar.ts';
import { textOf } from './values.ts';

const STORED_INSTANT = /^\d{4}-\d\d-(0[1-9]|1\d|2[0-8])T\d\d:\d\d:\d\d(\.\d{3})?Z$/;
/** The format of `String(new Date())`. */
const SCRIPT_INSTANT = /^\w{3} \w{3} \d\d \d{4} [\d:]{8} GMT[+-]\d{4}\b/;
const MAX_LENGTH = 100;
const DAYS = [
  'YYYY-MM-DD',
  'YYYY-MM',
  'YYYY',
  'YYYY/MM/DD',
  'M/D/YYYY',
  'MM/DD/YYYY',
  'MMMM D, YYYY',
  'MMM D, YYYY',
  'D MMMM YYYY',
  'D MMM YYYY',
];

/** Parses a date. A date without a time is that day in every zone. A time without an offset is UTC. */
export function dateOf(value: unknown, zone: string, pattern = ''): Moment {
  if (typeof value === 'number' && pattern === '') return inZone(momentTz.utc(value), zone);
  const text = textOf(value).trim();
  if (text === '' || text.length > MAX_LENGTH) return momentTz.invalid();
  if (pattern !== '') {
    const parsed = momentTz.utc(text, pattern, true);
    return /[HhkXx]/.test(pattern) ? inZone(parsed, zone) : onWallClock(parsed, zone);
  }
  // `Date.parse` is many times faster than Moment's parser, but accepts 30 February, so days after the 28th skip it.
  if (STORED_INSTANT.test(text) || SCRIPT_INSTANT.test(text))
    return inZone(momentTz.utc(Date.parse(text)), zone);
  if (/^\d{11,}$/.test(text)) return inZone(momentTz.utc(Number(text)), zone);
  if (!text.includes(':')) return onWallClock(momentTz.utc(text, DAYS, true), zone);
  return inZone(momentTz.utc(text, /^\d{4}/.test(text) ? momentTz.ISO_8601 : momentTz.RFC_2822, true), zone);
}

/** The pattern of a value that leaves out its year, or more, and so depends on today's date. */
export function partialPatternOf(value: unknown, pattern: string): string | undefined {
  if (pattern !== '') return /[YXx]|L(?!T)|l/.test(tokensOf(pattern)) ? undefined : pattern;
  if (typeof value !== 'string' || !/^\d\d:\d\d(:\d\d)?$/.test(value)) return undefined;
  return 'HH:mm:ss'.slice(0, value.length);
}

/** Parses a value such as `10:30`. What it leaves out is taken from today in `zone`, and so is its offset. */
export function partialDateOf(value: unknown, zone: string, pattern: string, now: number): Moment {
  const text = textOf(value).trim();
  if (text === '' || text.length > MAX_LENGTH) return momentTz.invalid();
  // Moment takes today from its own clock, partly in UTC and partly in the machine's zone. They agree at noon.
  const noon = dayAt(now, zone) + DAY_MS / 2;
  const clock = momentTz.now;
  momentTz.now = () => noon;
  try {
    const parsed = momentTz.utc(text, pattern, true);
    return tokensOf(pattern).includes('Z') ? inZone(parsed, zone) : onWallClock(parsed, zone);
  } finally {
    momentTz.now = clock;
  }
}

/** A format without its literal text. */
export function tokensOf(format: string): string {
  return format.replace(/\\.|\[[^[\]]*\]/g, ' ');
}

function inZone(date: Moment, zone: string): Moment {
  return zone === 'UTC' ? date : date.tz(zone);
}

/** The instant at which the zone's clocks show what this date shows in UTC. */
function onWallClock(date: Moment, zone: string): Moment {
  return date.isValid() ? inZone(momentTz.utc(instantAt(+date, zone)), zone) : date;
}

import momentTz, { type Moment } from 'moment-timezone';
import { textOf } from './values.ts';

const STORED_INSTANT = /^\d{4}-\d\d-(0[1-9]|1\d|2[0-8])T\d\d:\d\d:\d\d(\.\d{3})?Z$/;
/** The format of `String(new Date())`. */
const SCRIPT_INSTANT = /^\w{3} \w{3} \d\d \d{4} [\d:]{8} GMT[+-]\d{4}\b/;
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

/** Parses a date. A date without a time is that day in every zone. A time without an offset is UTC, as in a query. */
export function dateOf(value: unknown, zone: string, pattern = ''): Moment {
  const inZone = (date: Moment, keepClock = false): Moment =>
    zone === 'UTC' ? date : date.tz(zone, keepClock);
  if (typeof value === 'number' && pattern === '') return inZone(momentTz.utc(value));
  const text = textOf(value).trim();
  if (text === '' || text.length > 100) return momentTz.invalid();
  if (pattern !== '') return inZone(momentTz.utc(text, pattern, true), !/[HhkXx]/.test(pattern));
  // `Date.parse` is many times faster than Moment's parser, but accepts 30 February, so days after the 28th skip it.
  if (STORED_INSTANT.test(text) || SCRIPT_INSTANT.test(text)) return inZone(momentTz.utc(Date.parse(text)));
  if (/^\d{11,}$/.test(text)) return inZone(momentTz.utc(Number(text)));
  if (!text.includes(':')) return inZone(momentTz.utc(text, DAYS, true), true);
  return inZone(momentTz.utc(text, /^\d{4}/.test(text) ? momentTz.ISO_8601 : momentTz.RFC_2822, true));
}

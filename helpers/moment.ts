import momentTz, { type Duration, type Moment, type unitOfTime } from 'moment-timezone';
import { dateOf } from './kit/dates.ts';
import { BadValue } from './kit/errors.ts';
import { memoized, type Helper } from './kit/helper.ts';
import { textOf, toFiniteNumber } from './kit/values.ts';

/**
 * `{{moment published format="LL"}}` prints a date in the site's `tz` and `locale`, or those given. With no
 * date it prints now. It also takes `add="2 days"`, `subtract`, `startOf="month"`, `endOf` and `fromNow=true`.
 */
export const moment: Helper = ({ args, hash, self, memo, pass: { render, scope } }) => {
  const field = args.length + Object.keys(hash).length === 0 ? scope.read(self, 'moment') : undefined;
  if (field !== undefined) return field;

  const zone = textOf(hash.tz) || (hash.utc === true ? 'UTC' : render.config.timezone);
  if (zone !== 'UTC' && !momentTz.tz.zone(zone)) {
    throw new BadValue(hash.tz, 'moment takes a time zone such as Europe/Oslo');
  }
  const locale = textOf(hash.locale ?? hash.lang) || render.config.locale;
  if (!/^[a-z]{2,3}([-_][a-z0-9]{2,8}){0,2}$/i.test(locale)) {
    throw new BadValue(locale, 'moment takes a locale such as en or nl-BE');
  }

  const known = memoized(memo, 'moment', () => new Set<string>());
  const pattern = hash.unix === true ? 'X' : formatOf(hash.input);
  const read = (value: unknown): Moment =>
    value === 'now' ? dateOf(render.now(), zone) : dateOf(value, zone, pattern);
  const date = read(args.length > 0 ? args[0] : 'date' in hash ? hash.date : 'now').locale(
    mayCache(locale, known) ? locale : locale.replace(/[-_].*/, '').toLowerCase(),
  );
  if (hash.add !== undefined) date.add(durationOf(hash.add, hash));
  if (hash.subtract !== undefined) date.subtract(durationOf(hash.subtract, hash));
  if (hash.startOf !== undefined) date.startOf(unitOf(hash.startOf));
  if (hash.endOf !== undefined) date.endOf(unitOf(hash.endOf));
  if (!date.isValid()) return '';

  const format = formatOf(hash.format ?? args[1]);
  const isAsked = (style: string): boolean => format === style || (style in hash && hash[style] !== false);
  if (isAsked('calendar')) return date.calendar(read('now'));
  if (isAsked('fromNow')) return date.from(read('now'));
  if (!('from' in hash) && !('diff' in hash)) {
    return mayCache(format, known) ? date.format(format || undefined) : formatByToken(date, format);
  }
  const other = read(hash.from ?? hash.diff);
  if (!other.isValid()) return '';
  return 'from' in hash ? date.from(other) : date.diff(other, unitOf(hash.unit ?? 'ms'));
};

const MAX_FORMAT_LENGTH = 500;
const MAX_CACHED_NAMES = 500;

function formatOf(value: unknown): string {
  const format = textOf(value);
  if (format.length > MAX_FORMAT_LENGTH)
    throw new BadValue(value, `moment takes a format of up to ${MAX_FORMAT_LENGTH} characters`);
  return format;
}

/** Moment caches every format and locale name forever, so each tag may add only a limited number of them. */
function mayCache(name: string, known: Set<string>): boolean {
  if (known.size < MAX_CACHED_NAMES) known.add(name);
  return known.has(name);
}

function formatByToken(date: Moment, format: string): string {
  if (format === '') return date.format();
  return format.replace(
    /\[([^[\]]*)\]|\\(.)|LTS?|([a-zA-Z])\3{0,8}o?/g,
    (token, quoted?: string, escaped?: string) => quoted ?? escaped ?? date.format(token),
  );
}

/** `add="2 days"`, `add="P2D"`, `add=2 unit="days"` and `add="days" amount=2` say the same. */
function durationOf(value: unknown, { amount, unit }: Record<string, unknown>): Duration {
  const text = textOf(value).trim();
  if (/^P[\d.TYMWDHS]+$/.test(text)) return momentTz.duration(text);
  const [, digits, word] = /^([+-]?[\d.]+)?[ ,]*([a-z]+)?$/i.exec(text) ?? [];
  const count = toFiniteNumber(digits ?? amount);
  if (count === undefined || (word ?? unit) === undefined) {
    throw new BadValue(value, 'moment takes a length of time such as "2 days"');
  }
  return momentTz.duration(count, unitOf(word ?? unit));
}

function unitOf(value: unknown): unitOfTime.Base {
  const unit: unknown = momentTz.normalizeUnits(textOf(value) as unitOfTime.All);
  if (typeof unit !== 'string') throw new BadValue(value, 'moment takes a unit such as "day" or "month"');
  return unit as unitOfTime.Base;
}

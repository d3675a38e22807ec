import momentTz, { type Duration, type Moment, type unitOfTime } from 'moment-timezone';
import { dateOf, partialDateOf, partialPatternOf } from './kit/dates.ts';
import { BadValue } from './kit/errors.ts';
import { expiryOf, type Printed, type Source, type Style } from './kit/expiry.ts';
import { memoized, type Helper } from './kit/helper.ts';
import { formattingLocaleOf } from './kit/locale.ts';
import { isCalendarDay } from './kit/midnights.ts';
import { textOf, toFiniteNumber } from './kit/values.ts';

/**
 * `{{moment published format="LL"}}` prints a date in the site's `tz` and the request's `locale`, or those given. With no
 * date it prints now. It also takes `add="2 days"`, `subtract`, `startOf="month"`, `endOf` and `fromNow=true`.
 */
export const moment: Helper = ({ args, hash, self, memo, pass: { render, scope } }) => {
  const field = args.length + Object.keys(hash).length === 0 ? scope.read(self, 'moment') : undefined;
  if (field !== undefined) return field;

  const zone = textOf(hash.tz) || (hash.utc === true ? 'UTC' : render.config.timezone);
  if (zone !== 'UTC' && !momentTz.tz.zone(zone)) {
    throw new BadValue(hash.tz, 'moment takes a time zone such as Europe/Oslo');
  }
  const locale = textOf(hash.locale ?? hash.lang) || formattingLocaleOf(render);
  if (!/^[a-z]{2,3}([-_][a-z0-9]{2,8}){0,2}$/i.test(locale)) {
    throw new BadValue(locale, 'moment takes a locale such as en or nl-BE');
  }

  const known = memoized(memo, 'moment', () => new Set<string>());
  const pattern = hash.unix === true ? 'X' : formatOf(hash.input);
  const format = formatOf(hash.format ?? args[1]);
  const style = styleOf(format, hash);
  const given = sourceOf(args.length > 0 ? args[0] : 'date' in hash ? hash.date : 'now');
  const isFromNow = style === 'calendar' || style === 'fromNow';
  const other = style === 'format' ? undefined : sourceOf(isFromNow ? 'now' : (hash.from ?? hash.diff));
  const shifts = (['add', 'subtract'] as const).flatMap((verb) =>
    hash[verb] === undefined ? [] : { verb, duration: durationOf(hash[verb], hash) },
  );
  const roundings = (['startOf', 'endOf'] as const).flatMap((verb) =>
    hash[verb] === undefined ? [] : { verb, unit: unitOf(hash[verb]) },
  );

  function sourceOf(value: unknown): Source {
    if (value === 'now') return { follows: 'clock', at: (now) => dateOf(now, zone) };
    const partial = partialPatternOf(value, pattern);
    if (partial) return { follows: 'today', at: (now) => partialDateOf(value, zone, partial, now) };
    const text = pattern === '' && isCalendarDay(value, render) ? value.slice(0, 10) : value;
    return { at: () => dateOf(text, zone, pattern) };
  }

  function outputAt(now: number): Printed {
    const date = given
      .at(now)
      .locale(mayCache(locale, known) ? locale : locale.replace(/[-_].*/, '').toLowerCase());
    const times = [+date, ...shifts.map(({ verb, duration }) => +date[verb](duration))];
    for (const { verb, unit } of roundings) date[verb](unit);
    return { date, times, value: date.isValid() ? print(date, other?.at(now)) : '' };
  }

  function print(date: Moment, base: Moment | undefined): string | number {
    if (!base)
      return mayCache(format, known) ? date.format(format || undefined) : formatByToken(date, format);
    if (!base.isValid()) return '';
    if (style === 'diff') return date.diff(base, unitOf(hash.unit ?? 'ms'));
    return style === 'calendar' ? date.calendar(base) : date.from(base);
  }

  if (!given.follows && !other?.follows) return outputAt(0).value;
  const tag = { zone, style, format, given, other, shifts, roundedTo: roundings[0]?.unit, outputAt };
  // A page expires with its first tag, so no later tag needs to look further.
  const page = render.once('moment', () => ({ until: Infinity }));
  return render.timed((now) => {
    const output = outputAt(now);
    page.until = expiryOf(tag, output, now, page.until);
    return { value: output.value, until: page.until };
  });
};

function styleOf(format: string, hash: Record<string, unknown>): Style {
  const isAsked = (style: string): boolean => format === style || (style in hash && hash[style] !== false);
  return (
    (['calendar', 'fromNow'] as const).find(isAsked) ??
    (['from', 'diff'] as const).find((style) => style in hash) ??
    'format'
  );
}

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

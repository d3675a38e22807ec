import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nextTransition } from '../../data/calendar.ts';
import { moment } from '../../helpers/moment.ts';

const HOUR = 3_600_000;

/**
 * Calls the helper as a render does, and returns its output with the expiry that it reported. It looks no further than
 * `latest`, when the rest of the page expires.
 */
function print(args: unknown[], hash: object, timezone: string, now: number, latest = Infinity) {
  let until = Infinity;
  const render = {
    config: { timezone, locale: 'en', locales: ['en'] },
    request: { locale: 'en' },
    once: (key: string, make: () => unknown) => (key === 'moment' ? { until: latest } : make()),
    timed(compute: (now: number) => { value: unknown; until: number }) {
      const result = compute(now);
      until = result.until;
      return result.value;
    },
  };
  const value = moment({ args, hash, memo: {}, pass: { render, scope: { read: () => undefined } } } as any);
  return { value, until };
}

// It is 18:30:10 on Sunday 1 March in Los Angeles.
test.each<[unknown[], object, unknown, string | undefined]>([
  [[], { format: 'YYYY' }, '2026', '2027-01-01T08:00:00Z'],
  [[], { format: '[Since] MMMM' }, 'Since March', '2026-04-01T07:00:00Z'],
  [[], { format: 'LL' }, 'March 1, 2026', '2026-03-02T08:00:00Z'],
  [[], { format: 'LT' }, '6:30 PM', '2026-03-02T02:31:00Z'],
  [[], { format: 'H', tz: 'Asia/Kathmandu' }, '8', '2026-03-02T03:15:00Z'],
  [[], { format: 'z' }, 'PST', '2026-03-08T10:00:00Z'],
  [[], { format: 'D', add: '4 hours' }, '1', '2026-03-02T04:00:00Z'],
  [[], { format: 'LTS', startOf: 'week', locale: 'de' }, '00:00:00', '2026-03-02T08:00:00Z'],
  [['2026-03-01T23:20:00Z'], { fromNow: true }, '3 hours ago', '2026-03-02T02:50:00Z'],
  [['2026-03-01T23:20:00Z'], { calendar: true }, 'Today at 3:20 PM', '2026-03-02T08:00:00Z'],
  [['2026-03-04T03:00:00Z'], { diff: 'now', unit: 'days' }, 2, '2026-03-02T03:00:00.001Z'],
  [['10:30'], { input: 'HH:mm', format: 'YYYY-MM-DD HH:mm' }, '2026-03-01 10:30', '2026-03-02T08:00:00Z'],
  [['20:00'], { format: 'LT' }, '8:00 PM', '2026-03-02T08:00:00Z'],
  [['24.12.'], { input: 'DD.MM.', format: 'll' }, 'Dec 24, 2026', '2026-03-02T08:00:00Z'],
  [['2020-01-01'], { format: 'LL' }, 'January 1, 2020', undefined],
])('%j %j prints %j until %s', (args, hash, value, until) => {
  expect(print(args, hash, 'America/Los_Angeles', Date.parse('2026-03-02T02:30:10Z'))).toEqual({
    value,
    until: until ? Date.parse(until) : Infinity,
  });
});

const words = (list: string) => fc.constantFrom(...list.split(/\s+/));
const zones = words(`UTC Pacific/Pago_Pago America/Los_Angeles America/Santiago America/Havana Europe/Oslo
  Asia/Kathmandu Australia/Lord_Howe Pacific/Kiritimati`);
const tokens =
  words(`YYYY YY Y y N Q Qo M MMMM D Do DDD d dd dddd e E w wo W gggg GG a A H h k Hmm m s SS X x Z z
  L LL LLL llll LT LTS [Days] \\s`);
const units = words('year quarter month week isoWeek day date hour minute second');
const lengths = fc.oneof(
  fc
    .tuple(fc.integer({ min: -40, max: 40 }), words('years months weeks days hours minutes'))
    .map((parts) => parts.join(' ')),
  words('P1M1DT1H P1D P1M'),
);
/** From a moment to years, each about as likely. */
const spans = fc
  .tuple(fc.constantFrom(1, -1), fc.integer({ min: 0, max: 3700 }))
  .map(([sign, power]) => sign * Math.round(2 ** (power / 100)));

test('the output is the same at every instant before its expiry', () => {
  const options = fc.record(
    { add: lengths, subtract: lengths, startOf: units, endOf: units, locale: words('en de ja zh-cn ar ru') },
    { requiredKeys: [] },
  );
  const styles = fc.oneof(
    { weight: 4, arbitrary: fc.array(tokens, { maxLength: 2 }).map((list) => ({ format: list.join(' ') })) },
    { weight: 2, arbitrary: fc.constant({ fromNow: true }) },
    fc.constant({ calendar: true }),
    fc.record({ from: words('now 2026-03-01 12:00') }),
    fc.record({ diff: words('now 2026-03-01 12:00'), unit: words('years months weeks days hours seconds') }),
  );
  const cases = fc.record({
    zone: zones,
    start: words('2026-01-31 2026-02-28 2026-06-15 2027-01-01 2028-02-29'),
    isAtChange: fc.boolean(),
    hours: fc.integer({ min: -50 * HOUR, max: 50 * HOUR }),
    given: words('now now now fixed fixed 02:30 weekday'),
    span: spans,
    options,
    kept: fc.subarray(['add', 'subtract', 'startOf', 'endOf', 'locale'] as const, { maxLength: 3 }),
    style: styles,
  });

  fc.assert(
    fc.property(cases, ({ zone, start, isAtChange, hours, given, span, options, kept, style }) => {
      const change = nextTransition(Date.parse(start), zone);
      const now = (isAtChange && change < Date.parse('2030') ? change : Date.parse(start)) + hours;
      const args = [given === 'fixed' ? now + span : given === 'weekday' ? 'Friday' : given];
      const hash = {
        ...Object.fromEntries(kept.map((key) => [key, options[key]])),
        ...(given === 'weekday' && { input: 'dddd' }),
        ...style,
      };
      const { value, until } = print(args, hash, zone, now);
      expect(until).toBeGreaterThan(now);
      const last = Math.min(until - 1, now + 10_000 * HOUR);
      for (const part of [0.01, 0.2, 0.45, 0.7, 0.95, 1]) {
        const later = now + Math.floor((last - now) * part);
        expect(print(args, hash, zone, later, later + 1).value).toBe(value);
      }
    }),
    { seed: 14, numRuns: 3000 },
  );
});

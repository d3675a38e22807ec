import { expect, test } from 'vitest';
import { checkTimetable, timetableOf } from '../../jobs/schedules/timetable.ts';

function slots(expression: string, from: string, count: number, timezone = 'UTC') {
  const next = timetableOf(expression, timezone);
  let time: number | null = Date.parse(`${from}Z`);
  return Array.from({ length: count }, () => {
    time = next(time!);
    return time && new Date(time).toISOString().replace(/(:00)?\.000Z/, '');
  });
}

// 1 January 2030 is a Tuesday.
test.each([
  ['*/20 * * * *', '2030-01-01T00:20', '2030-01-01T00:40'],
  ['*/15 * * * * *', '2030-01-01T00:00:15', '2030-01-01T00:00:30'],
  ['0 9 * * 0', '2030-01-06T09:00', '2030-01-13T09:00'],
  ['0 9 * * 7', '2030-01-06T09:00', '2030-01-13T09:00'],
  ['0 9 * * 1', '2030-01-07T09:00', '2030-01-14T09:00'],
  ['0 9 3 * MON', '2030-01-03T09:00', '2030-01-07T09:00'],
  ['0 0 29 2 *', '2032-02-29T00:00', '2036-02-29T00:00'],
  ['@daily', '2030-01-02T00:00', '2030-01-03T00:00'],
  ['rate(15 minutes)', '2030-01-01T00:15', '2030-01-01T00:30'],
  ['rate(1 day)', '2030-01-02T00:00', '2030-01-03T00:00'],
  ['cron(15 3 ? * MON *)', '2030-01-07T03:15', '2030-01-14T03:15'],
  ['cron(15 3 ? * 1 *)', '2030-01-06T03:15', '2030-01-13T03:15'],
  ['cron(15 3 ? * 7 *)', '2030-01-05T03:15', '2030-01-12T03:15'],
  ['cron(0 8 ? * 5-6 *)', '2030-01-03T08:00', '2030-01-04T08:00'],
  ['cron(0 8 ? * SAT,SUN *)', '2030-01-05T08:00', '2030-01-06T08:00'],
  ['cron(0 8 ? * 2#1 *)', '2030-01-07T08:00', '2030-02-04T08:00'],
  ['cron(0 8 ? * 6L *)', '2030-01-25T08:00', '2030-02-22T08:00'],
  ['cron(0 8 L * ? *)', '2030-01-31T08:00', '2030-02-28T08:00'],
  ['cron(0 8 5W * ? *)', '2030-01-04T08:00', '2030-02-05T08:00'],
  ['cron(5/30 * * * ? *)', '2030-01-01T00:05', '2030-01-01T00:35'],
  ['cron(0 0 1 6 ? 2031)', '2031-06-01T00:00', null],
])('%s', (expression, ...expected) => {
  expect(slots(expression, '2030-01-01T00:00', 2)).toEqual(expected);
});

// In 2030, Oslo's clocks go from 02:00 to 03:00 on 31 March, and from 03:00 to 02:00 on 27 October.
test.each([
  ['a skipped time comes late', '30 2 * * *', '03-30T00:00', '03-30T01:30 03-31T01:30 04-01T00:30'],
  ['a doubled time comes once', '30 2 * * *', '10-26T00:00', '10-26T00:30 10-27T00:30 10-28T01:30'],
  ['nor again after a restart', '30 2 * * *', '10-27T01:10', '10-28T01:30'],
  ['noon stays noon', '0 12 * * *', '03-30T00:00', '03-30T11:00 03-31T10:00'],
  ['a pace holds in spring', '*/30 * * * *', '03-31T00:00', '03-31T00:30 03-31T01:00 03-31T01:30'],
  [
    'a pace holds in autumn',
    '*/30 * * * *',
    '10-27T00:00',
    '10-27T00:30 10-27T01:00 10-27T01:30 10-27T02:00',
  ],
  ['for AWS too', 'cron(0 * * * ? *)', '10-26T23:30', '10-27T00:00 10-27T01:00 10-27T02:00'],
])('%s', (_name, expression, from, times) => {
  const expected = times.split(' ').map((time) => `2030-${time}`);
  expect(slots(expression, `2030-${from}`, expected.length, 'Europe/Oslo')).toEqual(expected);
});

test.each(['America/New_York', 'America/Santiago', 'America/Havana', 'Australia/Lord_Howe', 'Asia/Kolkata'])(
  'a daily job has one slot on each day of the year in %s',
  (timeZone) => {
    const dayOf = new Intl.DateTimeFormat('en-CA', { timeZone });
    for (const expression of ['0 0 * * *', '45 1 * * *', '15 2 * * *', '30 23 * * *']) {
      const days = slots(expression, '2030-01-01T00:00', 365, timeZone).map((time) =>
        Date.parse(dayOf.format(new Date(`${time}Z`))),
      );
      expect(days).toEqual(days.map((_day, n) => days[0] + n * 86_400_000));
    }
  },
);

test.each([
  ['* * *', 'it has 3 fields'],
  ['* * * * * * *', 'it has 7 fields'],
  ['61 * * * *', '61'],
  ['0 0 30 2 *', 'no time in the future'],
  ['rate(0 minutes)', 'rate(15 minutes)'],
  ['rate(2 weeks)', 'rate(15 minutes)'],
  ['cron(0 0 * * ?)', '6 fields'],
  ['cron(0 0 ? * 0 *)', 'is not a schedule'],
  ['cron(0 0 1 1 ? 2001)', 'no time in the future'],
  ['@sometimes', 'is not a schedule'],
  ['', 'is not a schedule'],
])('refuses "%s"', (expression, message) => {
  expect(() => checkTimetable(expression, 'UTC')).toThrow(message);
});

test.each([
  ['cron(0/30 20-2 ? * MON-FRI *)', '2030-01-01T02:00', '2030-01-01T02:30', '2030-01-01T20:00'],
  ['cron(0 8 ? * FRI-MON *)', '2030-01-06T00:00', '2030-01-06T08:00', '2030-01-07T08:00', '2030-01-11T08:00'],
  ['cron(0 8 ? * 7-1 *)', '2030-01-01T00:00', '2030-01-05T08:00', '2030-01-06T08:00', '2030-01-12T08:00'],
  ['0 8 * * 6-0', '2030-01-01T00:00', '2030-01-05T08:00', '2030-01-06T08:00', '2030-01-12T08:00'],
  ['0 0 1 nov-feb *', '2030-01-01T00:00', '2030-02-01T00:00', '2030-11-01T00:00'],
  ['0 12,22-3/2 * * *', '2030-01-01T00:00', '2030-01-01T02:00', '2030-01-01T12:00', '2030-01-01T22:00'],
])('the range in %s wraps around', (expression, from, ...expected) => {
  expect(slots(expression, from, expected.length)).toEqual(expected);
});

test.each([
  ['*/20 2 * * *', '28T01:00', '28T01:20', '28T01:40', '29T00:00'],
  ['*/30 2,3 * * *', '28T01:00', '28T01:30', '29T00:00'],
  ['15,45 2 28 3 *', '28T01:15', '28T01:45'],
])('%s runs each time that daylight saving skips', (expression, ...expected) => {
  const times = expected.map((time) => `2027-03-${time}`);
  expect(slots(expression, '2027-03-27T12:00', times.length, 'Europe/Oslo')).toEqual(times);
});

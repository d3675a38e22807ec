import moment from 'moment-timezone';

/** The date parts of Ghost's, Jekyll's and Hugo's permalinks, as moment formats them. */
const DATE_PARTS = new Map(
  Object.entries({
    ...{ year: 'YYYY', short_year: 'YY', month: 'MM', i_month: 'M', short_month: 'MMM', monthname: 'MMMM' },
    ...{ day: 'DD', i_day: 'D', y_day: 'DDDD', yearday: 'DDD', hour: 'HH', minute: 'mm', second: 'ss' },
  }),
);

/** Fills a pattern such as `/:year/:month/:slug/`. */
export function expandPermalink(
  pattern: string,
  values: Partial<Record<string, string>>,
  date: string | undefined,
  timezone: string,
): string {
  const path = pattern.replace(/:([a-z]+(?:_[a-z]+)?)/g, (_part, name: string) => {
    const format = DATE_PARTS.get(name);
    if (format) return date ? moment.tz(date, timezone).locale('en').format(format) : '';
    return Object.hasOwn(values, name) ? (values[name] ?? '') : '';
  });
  return `/${path}`.replace(/\/{2,}/g, '/');
}

/** Milliseconds, or text such as `30m`, `1.5 hours` or `2 days`. */
export type Duration = number | string;

const DAY_MS = 86_400_000;
const UNITS: [RegExp, number][] = [
  [/^(|ms|msecs?|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, DAY_MS],
  [/^(w|weeks?)$/, 7 * DAY_MS],
  [/^(mo|months?)$/, 30.4375 * DAY_MS],
  [/^(y|yrs?|years?)$/, 365.25 * DAY_MS],
];

export function millisecondsOf(duration: unknown, subject: string): number {
  const [, amount, unit = ''] = /^(\d*\.?\d+)\s*([a-z]*)$/.exec(String(duration).trim().toLowerCase()) ?? [];
  const milliseconds = Number(amount) * (UNITS.find(([names]) => names.test(unit))?.[1] ?? NaN);
  if (Number.isFinite(milliseconds)) return Math.round(milliseconds);
  throw new TypeError(
    `${subject} is milliseconds, or text such as "30m" or "2 days", not ${JSON.stringify(duration)}.`,
  );
}

/** Converts a Date, an ISO string or a timestamp to milliseconds since 1970. */
export function instantOf(time: unknown, subject: string): number {
  const milliseconds = time === null ? NaN : new Date(time as Date).getTime();
  if (Number.isFinite(milliseconds)) return milliseconds;
  throw new TypeError(`${subject} is a Date or an ISO date, not ${JSON.stringify(time)}.`);
}

// Converts between instants and the wall clock of the site's time zone, whatever zone the browser is in.

const DAY_MS = 86_400_000;

/** A browser tab works on one site, so its zone is a property of the document, as the theme is. */
export function setSiteTimezone(timezone: string): void {
  document.documentElement.dataset.timezone = timezone;
}

export function siteTimezone(): string {
  return document.documentElement.dataset.timezone ?? 'UTC';
}

function offsetAt(time: number): number {
  const text = new Date(time).toLocaleString('en-GB', {
    timeZone: siteTimezone(),
    timeZoneName: 'longOffset',
  });
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?$/.exec(text) ?? [];
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** Gives `2026-03-01T18:30`, as an `<input type="datetime-local">` takes it, or nothing if `iso` is not a date. */
export function wallClockOf(iso: string): string {
  const time = Date.parse(iso);
  return Number.isNaN(time) ? '' : new Date(time + offsetAt(time)).toISOString().slice(0, 16);
}

/** As on the server, a time that daylight saving skips is later by the gap, and one that occurs twice is the first. */
export function instantOf(wallClock: string): string | undefined {
  const clock = Date.parse(`${wallClock}Z`);
  if (Number.isNaN(clock)) return undefined;
  const [before, after] = [offsetAt(clock - DAY_MS), offsetAt(clock + DAY_MS)];
  const offset = [before, after].find((each) => offsetAt(clock - each) === each) ?? before;
  return new Date(clock - offset).toISOString();
}

import moment from 'moment-timezone';

// Arithmetic between instants and a time zone's wall clock. Both are milliseconds since 1970: a wall-clock time is the
// instant at which a clock in UTC shows the same, and a day is its midnight on that clock.

export const DAY_MS = 86_400_000;

function zoneOf(timezone: string): moment.MomentZone {
  const zone = moment.tz.zone(timezone);
  if (!zone) throw new Error(`"${timezone}" is not a time zone, such as Europe/Oslo`);
  return zone;
}

/** How far the zone's clocks are ahead of UTC. */
export function offsetAt(time: number, timezone: string): number {
  return Math.round(-zoneOf(timezone).utcOffset(time) * 60_000);
}

/** A time that daylight saving skips is later by the length of the gap. A time that occurs twice is the first. */
export function instantAt(wallClock: number, timezone: string): number {
  return wallClock + Math.round(zoneOf(timezone).parse(wallClock) * 60_000);
}

/** When the zone's offset next changes, or Infinity. */
export function nextTransition(time: number, timezone: string): number {
  return zoneOf(timezone).untils.find((until) => until > time) ?? Infinity;
}

export function dayAt(time: number, timezone: string): number {
  return Math.floor((time + offsetAt(time, timezone)) / DAY_MS) * DAY_MS;
}

export function nextMidnight(time: number, timezone: string): number {
  return instantAt(dayAt(time, timezone) + DAY_MS, timezone);
}

/** Whether this is spelled as a `date` field stores a day. An instant may be spelled the same. */
export function isUtcMidnight(value: unknown): value is string {
  return typeof value === 'string' && value.length === 24 && value.endsWith('T00:00:00.000Z');
}

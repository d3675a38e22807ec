import type { Json, JsonObject } from '../../data/json.ts';
import { siteTimezone } from './site-time.ts';

// The admin is in English, and shows times in the site's time zone.
const LOCALE = 'en-GB';

export function formatCount(count: number): string {
  return count.toLocaleString(LOCALE);
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : plural}`;
}

export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function formatMs(ms: number): string {
  if (ms >= 1000) return `${(ms / 1000).toFixed(1)} s`;
  return `${ms < 10 ? ms.toFixed(1) : Math.round(ms)} ms`;
}

/** Formats a duration in its two largest units, such as `2 h 5 min`. */
export function formatDuration(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  const amounts = [seconds / 86_400, (seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60].map(
    Math.floor,
  );
  const parts = ['d', 'h', 'min', 's'].map((unit, index) => `${amounts[index] ?? 0} ${unit}`);
  const first = amounts.findIndex(Boolean);
  return first < 0 ? '0 s' : parts.slice(first, first + (amounts[first + 1] ? 2 : 1)).join(' ');
}

const DAY = { day: 'numeric', month: 'short', year: 'numeric' } as const;

/** A date and time with its zone, such as `1 Mar 2026, 18:30 GMT-8`. */
export function formatDate(time: string | number): string {
  return formatTime(time, { ...DAY, hour: '2-digit', minute: '2-digit', timeZoneName: 'short' });
}

/** The heading for a day's `formatClock` times, which names their zone. */
export function formatDay(time: number): string {
  return formatTime(time, { ...DAY, weekday: 'short', timeZoneName: 'short' });
}

export function formatClock(time: number): string {
  return formatTime(time, { timeStyle: 'medium' });
}

function formatTime(time: string | number, options: Intl.DateTimeFormatOptions): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return String(time);
  return date.toLocaleString(LOCALE, { ...options, timeZone: siteTimezone() });
}

export function formatJson(value: unknown): string {
  return JSON.stringify(value, null, 2);
}

/** Parses a JSON object, and returns either the value or an error message. */
export function readJsonObject(text: string): { value: JsonObject } | { problem: string } {
  try {
    const value = JSON.parse(text) as Json;
    if (typeof value === 'object' && value !== null && !Array.isArray(value)) return { value };
    return { problem: 'This must be a JSON object, in braces.' };
  } catch (error) {
    return { problem: (error as Error).message };
  }
}

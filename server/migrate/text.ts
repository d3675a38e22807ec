// Reading single values out of an export, where any of them may be missing or of the wrong type.
import { Parser } from 'htmlparser2';
import moment from 'moment-timezone';

export type Fields = Partial<Record<string, unknown>>;

export function fieldsOf(value: unknown): Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value) ? value : {};
}

export function listOf(value: unknown): unknown[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? value : [value];
}

export function textOf(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : '';
}

export function isYes(value: unknown): boolean {
  return value === true || /^(true|yes|on|1)$/i.test(textOf(value).trim());
}

export function isNo(value: unknown): boolean {
  return value === false || /^(false|no|off|0)$/i.test(textOf(value).trim());
}

/** The words of some HTML, on one line. */
export function plainTextOf(html: string): string {
  let text = html;
  if (/[<&]/.test(html)) {
    let isCode = false;
    text = '';
    new Parser({
      onopentagname(name) {
        isCode = name === 'script' || name === 'style';
        if (name === 'br' || name === 'p') text += ' ';
      },
      onclosetag: () => void (isCode = false),
      ontext: (part) => void (text += isCode ? '' : part),
    }).end(html);
  }
  return text.replace(/\s+/g, ' ').trim();
}

/** Decodes each run of percent signs that is valid UTF-8, and leaves the others. */
export function percentDecoded(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      return run;
    }
  });
}

const TIME =
  /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T\s]+(\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)?\s*([ap]m)?)?\s*(.*)$/i;
const IN_WORDS = ['MMMM D, YYYY', 'MMM D, YYYY', 'D MMMM YYYY', 'D MMM YYYY'];

/** Reads a time as an ISO instant. A number is in milliseconds, and a time with no offset is in `timezone`. */
export function instantOf(value: unknown, timezone: string): string | undefined {
  const time =
    typeof value === 'number' || value instanceof Date
      ? moment(value)
      : parseTime(textOf(value).trim(), timezone);
  // WordPress writes the year 0, or -1, for a date that is not set.
  return time.isValid() && time.year() > 1000 && time.year() <= 9999 ? time.toISOString() : undefined;
}

function parseTime(text: string, timezone: string): moment.Moment {
  const match = TIME.exec(text);
  if (!match) {
    const mail = moment(text, moment.RFC_2822, true);
    return mail.isValid() ? mail : moment.tz(text, IN_WORDS, 'en', true, timezone);
  }
  const [, year, month, day, hour = '0', minute = '0', second = '0', fraction = '0', half, zone = ''] = match;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : hour;
  const parts = [year, Number(month) - 1, day, hours, minute, second, Number(fraction) * 1000].map(Number);
  if (zone === '') return moment.tz(parts, timezone);
  const [offset, sign, offsetHours = 0, offsetMinutes = 0] =
    /^(?:(?:UTC|GMT)?([+-])(\d\d?):?(\d\d)?\b|Z$|UTC$|GMT$)/i.exec(zone) ?? [];
  if (offset === undefined) return moment.invalid();
  const minutes = Number(offsetHours) * 60 + Number(offsetMinutes);
  return moment.utc(parts).subtract(sign === '-' ? -minutes : minutes, 'minutes');
}

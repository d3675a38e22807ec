// Numbers are stored as IEEE 754 doubles, which have 15 to 17 significant digits. Every reader of numbers asks here
// whether one survives that.

import type { Json } from '../json.ts';

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const MAX_LENGTH = 400;
/** Below this, a double keeps at least three decimals, and rounding the later ones is ordinary floating point. */
const ROUNDS_BELOW = 1e12;

/** Whether the text is a decimal number, such as `-12.5` or `1e5`. */
export function isDecimal(text: string): boolean {
  return text.length <= MAX_LENGTH && DECIMAL.test(text);
}

/** Whether this decimal number would be read back as another, as `12345678901234567891` and `1e-400` would. */
export function losesDigits(decimal: string): boolean {
  const number = Math.abs(Number(decimal));
  if (number > 0 && number < ROUNDS_BELOW) return false;
  const digits = significantDigits(decimal);
  if (!Number.isFinite(number)) return true;
  if (digits === significantDigits(String(number))) return false;
  // C and PHP print a double with 17 digits, where JavaScript prints the fewest that identify it.
  const isLongForm = decimal.includes('.') && digits.length === 17;
  return !isLongForm || digits !== significantDigits(number.toPrecision(17));
}

function significantDigits(decimal: string): string {
  const digits = decimal.replace(/e.*|\D/gi, '');
  return /[1-9](?:\d*[1-9])?/.exec(digits)?.[0] ?? '';
}

/** A number of up to 15 digits, such as a time in milliseconds, always survives. */
const MAY_LOSE_DIGITS = /(?:^|[:,[/])\s*[-+]?(?:\d{13}[\d.]{3}|[\d.]+e)/i;

/**
 * Parses JSON as `parse` does, except that a number which would lose digits becomes a string of those digits. A number
 * field then refuses it by name, and any other field keeps it whole.
 */
export function parseExactJson(text: string, parse: (text: string) => Json = JSON.parse): Json {
  const value = parse(text);
  if (!MAY_LOSE_DIGITS.test(text)) return value;
  // An infinite number is left for `checkJson` to refuse.
  const exact = quoteNumbers(text, (number) => losesDigits(number) && Number.isFinite(Number(number)));
  return exact === text ? value : parse(exact);
}

/** Turns the numbers that `shouldQuote` picks into strings. The text must be valid JSON or JSON5. */
export function quoteNumbers(text: string, shouldQuote: (number: string) => boolean): string {
  const tokens = /["']|\/\/.*|\/\*[^]*?\*\/|[\w$.+-]+/g;
  let quoted = '';
  let copiedTo = 0;
  for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
    const [token] = match;
    if (token === '"' || token === "'") tokens.lastIndex = endOfString(text, match.index);
    else if (DECIMAL.test(token) && shouldQuote(token)) {
      quoted += `${text.slice(copiedTo, match.index)}"${token}"`;
      copiedTo = tokens.lastIndex;
    }
  }
  return quoted + text.slice(copiedTo);
}

/** A regular expression would overflow its stack on a string with millions of escapes. */
function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== text[start]) at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}

// Finds stored text whatever its case. Values are stored as they were typed, and their index is case-sensitive.

import type { Json } from '../../json.ts';
import { allOf, among, anyOf, literalPattern, where, type Filter } from '../../query/tree.ts';

/** With more ranges than about this in one query, SQLite scans the table and ignores the index. */
const RANGES_PER_FILTER = 6;
/** One last range holds the spellings that begin with this many lower-case letters. */
const MAX_LETTERS = 23;
const LAST_CHARACTER = '\u{10ffff}';

/** Lower-cases the letters that have exactly two forms, so that `inAnyCase` finds all text with the same result. */
export function foldCase(text: string): string {
  return text.replace(/\p{Lu}/gu, (letter) => {
    const lower = letter.toLowerCase();
    return capitalOf(lower) === letter ? lower : letter;
  });
}

function capitalOf(letter: string): string | undefined {
  const capital = letter.toUpperCase();
  return capital !== letter && /^\p{Lu}$/u.test(capital) && capital.toLowerCase() === letter
    ? capital
    : undefined;
}

/**
 * Filters that together match the text in any case, through the field's index. Any spelling but the lower-case one has
 * a first capital, so `ann@…` is among the values that begin with `A`, `aN`, `anN` and so on: each a range of the index.
 */
export function inAnyCase(field: string, text: string): Filter[] {
  const prefixes: string[] = [];
  let [prefix, pattern] = ['', ''];
  for (const character of foldCase(text)) {
    const capital = capitalOf(character);
    pattern += capital ? `[${character}${capital}]` : literalPattern(character);
    if (prefixes.length === MAX_LETTERS) continue;
    if (capital) prefixes.push(prefix + capital);
    prefix += character;
  }
  const ranges = [...prefixes, prefix].map((start) =>
    allOf(
      where(field, { op: 'gte', value: start }),
      where(field, { op: 'lt', value: start + LAST_CHARACTER }),
    ),
  );
  const isSpelling = where(field, { op: 'regex', pattern: `^${pattern}$`, flags: '' });
  const filters: Filter[] = [];
  while (ranges.length > 0) filters.push(allOf(anyOf(...ranges.splice(0, RANGES_PER_FILTER)), isSpelling));
  return filters;
}

/** Matches the values as they are, in lower case, and with the first capital that a phone's keyboard adds. */
export function inUsualCases(field: string, values: readonly Json[]): Filter {
  const spellings = values.flatMap((value): Json[] => {
    if (typeof value !== 'string') return [value];
    const lower = foldCase(value);
    return [value, lower, lower.replace(/^./u, (first) => capitalOf(first) ?? first)];
  });
  return among(field, [...new Set(spellings)]);
}

/** Matches text with a capital letter. No index serves it. */
export function withCapitals(field: string): Filter {
  return where(field, { op: 'regex', pattern: '\\p{Lu}', flags: '' });
}

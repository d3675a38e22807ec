import { checkJson } from '../validation/check-json.ts';
import { AppError } from '../errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../json.ts';
import type { Limits } from '../limits.ts';
import { didYouMean } from '../text/suggest.ts';
import { isDateLiteral, isRelativeDate } from './dates.ts';
import { parseFieldPath } from './field-path.ts';
import { parseFilter } from './parse-filter.ts';
import { parseProjection, type Projection } from './projection.ts';
import { isOn, parseSummary, type Summary } from './summary.ts';
import type { Filter, SortKey } from './tree.ts';

export interface RecordQuery {
  filter: Filter;
  sort?: readonly SortKey[];
  skip?: number;
  /** If omitted, every match is returned. */
  max?: number;
  fields?: Projection | undefined;
  /** The words of a full-text search, or '' if it is none. */
  fullText?: string;
}

export interface ParsedQuery extends RecordQuery {
  skip: number;
  max: number;
  /** Whether `max` was given. An aggregate goes over every match unless it was. */
  hasMax: boolean;
  /** The keywords that a record must all contain. */
  search: string;
  fullText: string;
  /** Set if a full-text search has passed a read hook, with the `$fields` that the hook itself asks for. */
  hook?: { fields: Projection | undefined };
  summary: Summary | undefined;
  extras: ReadonlySet<Extra>;
  /** The query contains a relative date such as `$now`, so its result can change without a write. */
  usesClock: boolean;
}

export interface QuerySettings {
  limits: Limits;
  timezone: string;
  /** The site's language, in which fields with `collate` sort. */
  locale?: string;
  /** The site's languages, with the default one first. */
  locales?: readonly string[];
}

const DEFAULT_MAX = 1000;
const MAX_SORT_KEYS = 8;
export const MAX_SEARCH_LENGTH = 256;

/** What can be added to each record. Each is a parameter, and with a `$` a hint. */
export const EXTRAS = ['metafields', 'fetchchildren', 'idtolink', 'fetchmediadata', 'referencedby'] as const;
export type Extra = (typeof EXTRAS)[number];

const HINTS = [
  ...['$orderby', '$max', '$skip', '$fields', '$filter', '$groupby', '$aggregate', '$aggregate-grand-total'],
  '$search',
  ...EXTRAS.map((extra) => `$${extra}`),
];

/** Parses a query and its hints, for REST, `#context` and hooks alike. Invalid input throws a 4xx error. */
export function parseRecordQuery(query: Json, hints: Json, { limits, timezone }: QuerySettings): ParsedQuery {
  checkJson(query, 'The query', limits);
  checkJson(hints, 'A hint', limits);
  if (!isJsonObject(hints)) throw new AppError(400, 'Hints are an object, such as {"$max": 10}.');
  const unknown = Object.keys(hints).find((hint) => !HINTS.includes(hint) && !hint.startsWith('#'));
  if (unknown !== undefined) {
    throw new AppError(
      400,
      `"${unknown}" is not one of the hints ${HINTS.join(', ')}.${didYouMean(unknown, HINTS)}`,
    );
  }
  const { $distinct, ...conditions } = isJsonObject(query) ? query : {};
  const search = hints.$filter ?? '';
  if (typeof search === 'object') throw new AppError(400, 'filter takes words to search for.');
  const max = wholeNumber(hints, '$max');
  return {
    filter: parseFilter($distinct === undefined ? query : conditions, timezone, limits),
    sort: parseSort(hints.$orderby ?? {}),
    skip: wholeNumber(hints, '$skip') ?? 0,
    max: max ?? DEFAULT_MAX,
    hasMax: max !== undefined,
    search: String(search),
    fullText: parseFullText(hints.$search ?? ''),
    summary: parseSummary($distinct, hints),
    extras: new Set(EXTRAS.filter((extra) => isOn(hints[`$${extra}`]))),
    fields: parseProjection(hints.$fields ?? {}),
    usesClock: usesClock(query),
  };
}

function parseFullText(words: Json): string {
  if (typeof words === 'object') throw new AppError(400, 'search takes words to search for.');
  const text = String(words).trim();
  if (text.length <= MAX_SEARCH_LENGTH) return text;
  throw new AppError(400, `A search takes at most ${MAX_SEARCH_LENGTH} characters.`);
}

function parseSort(order: Json): SortKey[] {
  if (!isJsonObject(order)) throw new AppError(400, '$orderby takes an object, such as {"name": 1}.');
  const keys = Object.entries(order);
  if (keys.length > MAX_SORT_KEYS) throw new AppError(400, `A sort takes at most ${MAX_SORT_KEYS} fields.`);
  return keys.map(([field, direction]) => {
    const path = parseFieldPath(field);
    if (direction === 1 || direction === '1' || direction === 'asc') return { path, direction: 1 };
    if (direction === -1 || direction === '-1' || direction === 'desc') return { path, direction: -1 };
    throw new AppError(400, `The direction for "${field}" is 1 or -1, not ${JSON.stringify(direction)}.`);
  });
}

/** An empty value counts as absent, as `{{params.skip}}` is on a first page. */
function wholeNumber(hints: JsonObject, hint: string): number | undefined {
  const value = hints[hint] ?? '';
  if (value === '') return undefined;
  const number = typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  if (typeof number === 'number' && Number.isSafeInteger(number) && number >= 0) return number;
  throw new AppError(400, `${hint.slice(1)} takes a whole number from 0 up, not ${JSON.stringify(value)}.`);
}

function usesClock(value: Json): boolean {
  if (isDateLiteral(value)) return isRelativeDate(value.$date);
  return typeof value === 'object' && value !== null && Object.values(value).some(usesClock);
}

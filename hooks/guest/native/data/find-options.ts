import type { Fields } from '../../../protocol/messages.ts';
import { wireQuery } from './wire-query.ts';

export interface FindOptions {
  /** `{name: 1}`, `'-name'` or `['name', '-age']`. */
  sort?: Fields | string | string[];
  limit?: number | string;
  offset?: number | string;
  skip?: number | string;
  projection?: Fields;
  fields?: Fields;
  reverse?: boolean;
  locale?: string;
  hints?: Fields;
}

const OPTION_NAMES = [
  'filter',
  'query',
  'sort',
  'limit',
  'offset',
  'projection',
  'hints',
  'useIndex',
  'reverse',
];

/** Reads `(query, options)`, and the older form in which the options come second and hold the query as `filter`. */
export function findArguments(
  second: unknown,
  third: FindOptions | null | undefined,
): { query: Fields; hints: Fields } {
  if (third || !holdsOptions(second)) return { query: wireQuery(second), hints: hintsOf(third ?? {}) };
  return { query: wireQuery(second.filter ?? second.query), hints: hintsOf(second) };
}

/**
 * Reads a query, or the older `{filter}`. Any other key is a field name: treating it as an option would make a delete
 * match every record.
 */
export function filterOf(query: unknown): Fields {
  return wireQuery(holdsOptions(query) && query.filter ? query.filter : query);
}

/**
 * Tells options from a query, since `{limit: 5}` could be either. Every key must be an option's name, with a suitable
 * value.
 */
export function holdsOptions(value: unknown): value is FindOptions & { filter?: unknown; query?: unknown } {
  if (typeof value !== 'object' || value === null) return false;
  const { filter, query } = value as Fields;
  if ([filter, query].some((inner) => inner !== undefined && typeof inner !== 'object')) return false;
  return Object.keys(value).every((name) => OPTION_NAMES.includes(name));
}

function hintsOf(options: FindOptions): Fields {
  const { sort, limit, offset, skip, projection, fields, reverse, locale, hints = {} } = options;
  const { $orderby, $sort, $max, $limit, $skip, $offset, $fields, $search } = hints;
  return {
    $orderby: orderOf(
      sort ?? ($orderby as FindOptions['sort']) ?? ($sort as FindOptions['sort']) ?? (reverse ? '-_id' : {}),
    ),
    $skip: offset ?? skip ?? $offset ?? $skip,
    $max: maxOf(limit ?? $limit ?? $max ?? 0),
    $fields: projection ?? fields ?? $fields,
    $locale: locale ?? hints.$locale,
    ...($search !== undefined && { $search }),
  };
}

/** As in MongoDB, a limit of 0 is no limit. */
export function maxOf(limit: unknown): unknown {
  return Number(limit) === 0 || limit === Infinity ? Number.MAX_SAFE_INTEGER : limit;
}

export function orderOf(sort: NonNullable<FindOptions['sort']>): Fields {
  if (typeof sort !== 'string' && !Array.isArray(sort)) return sort;
  const names = typeof sort === 'string' ? sort.split(/\s*,\s*/).filter(Boolean) : sort;
  return Object.fromEntries(names.map((name) => [name.replace(/^[-+]/, ''), name.startsWith('-') ? -1 : 1]));
}

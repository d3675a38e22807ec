import type { Fields } from '../../protocol/messages.ts';
import { findArguments, holdsOptions, type FindOptions } from '../native/data/find-options.ts';

interface Options extends FindOptions {
  useIndex?: string;
  startIndex?: unknown;
  endIndex?: unknown;
}

interface Search {
  query: Fields;
  /** In the native API's terms. */
  options: FindOptions;
  /** The one result is `{count}`. */
  isCount: boolean;
}

/** Reads the arguments of `getMany`, with what codehooks.io adds to the native ones: index ranges and bare hints. */
export function searchOf(second: unknown, third: Options | null | undefined): Search {
  const isOlderForm = !third && isOlderOptions(second);
  const { useIndex, startIndex, endIndex, ...given }: Options = isOlderForm ? second : (third ?? {});
  // Crudlify names its hints without a `$`.
  const { sort, limit, offset, skip, fields, projection, count, $count } = given.hints ?? {};
  const order = useIndex === undefined ? undefined : { [useIndex]: given.reverse ? -1 : 1 };
  const options = { sort: sort ?? order, limit, offset, skip, fields, projection, ...given } as FindOptions;
  const { query, hints } = findArguments(isOlderForm ? (second.filter ?? second.query) : second, options);

  const bounds = Object.entries({ $gte: startIndex, $lte: endIndex }).filter(
    ([, bound]) => bound !== undefined,
  );
  const range = useIndex !== undefined && bounds.length > 0 && { [useIndex]: Object.fromEntries(bounds) };
  return {
    query: translated(range ? { $and: [query, range] } : query) as Fields,
    options: { hints },
    isCount: Boolean(count ?? $count),
  };
}

/** In the older form the options come second, and hold the query. */
function isOlderOptions(value: unknown): value is Options & { filter?: unknown; query?: unknown } {
  if (!isPlain(value)) return false;
  const { startIndex: _start, endIndex: _end, ...native } = value;
  return holdsOptions('useIndex' in value ? native : value);
}

/** Translates `$startsWith` and `$endsWith` into regular expressions. */
export function translated(query: unknown): unknown {
  if (Array.isArray(query)) return query.map(translated);
  if (!isPlain(query)) return query;
  const { $startsWith, $endsWith, ...rest } = query;
  const members = Object.fromEntries(Object.entries(rest).map(([key, value]) => [key, translated(value)]));
  if (!('$startsWith' in query || '$endsWith' in query)) return members;
  const start = '$startsWith' in query ? [`^${literal($startsWith)}`] : [];
  const end = '$endsWith' in query ? [`${literal($endsWith)}$`] : [];
  return { ...members, $regex: [...start, ...end].join('[\\s\\S]*') };
}

function literal(text: unknown): string {
  return String(text).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

function isPlain(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

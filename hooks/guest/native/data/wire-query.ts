import { types } from 'node:util';
import type { Fields } from '../../../protocol/messages.ts';

/** Prepares a query for JSON, which would otherwise drop `{token: undefined}` and so match every record. */
export function wireQuery(query: unknown): Fields {
  if (query === undefined || query === null) return {};
  if (typeof query === 'object' && !Array.isArray(query)) return wireValue(query) as Fields;
  throw new TypeError(`A query is an object, not ${JSON.stringify(query)}.`);
}

/** Reads an id or a query. A missing one is an error, since it would match an arbitrary record. */
export function queryForOne(idOrQuery: unknown): Fields {
  if (typeof idOrQuery === 'string' || typeof idOrQuery === 'number') return { _id: String(idOrQuery) };
  if (idOrQuery === undefined || idOrQuery === null) throw new TypeError('An id or a query is needed.');
  return wireQuery(idOrQuery);
}

function wirePattern({ source, flags }: RegExp): Fields {
  return { $regex: source, $options: flags.replace(/[^ims]/g, '') };
}

function wireValue(value: unknown): unknown {
  if (value === undefined) return null;
  if (typeof value !== 'object' || value === null) return value;
  if (types.isDate(value)) return { $date: value.toISOString() };
  if (types.isRegExp(value)) return wirePattern(value);
  if (Array.isArray(value)) return value.map(wireValue);
  if ('toJSON' in value && typeof value.toJSON === 'function') return (value.toJSON as () => unknown)();

  const { $regex, ...rest } = value as Fields;
  const wired = Object.fromEntries(Object.entries(rest).map(([key, member]) => [key, wireValue(member)]));
  if (!('$regex' in value)) return wired;
  return { ...(types.isRegExp($regex) ? wirePattern($regex) : { $regex: $regex ?? null }), ...wired };
}

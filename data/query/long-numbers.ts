// A JSON number that would lose digits is stored as text, but an older record may hold it rounded. A query that asks
// for such a number must find both. Each function takes the same source twice: as `JSON.parse` reads it, and as
// `parseExactJson` does.

import { isDeepStrictEqual } from 'node:util';
import { isJsonObject, type Json, type JsonObject } from '../json.ts';

const AS_LIST = new Map([
  ['$eq', '$in'],
  ['$ne', '$nin'],
]);

/** Makes equality match a long number in either form. A bound stays a number. */
export function matchingLongNumbers(rounded: JsonObject, exact: JsonObject): JsonObject {
  const entries = Object.entries(rounded).map(([key, operand]): [string, Json] => {
    const twin = exact[key] ?? null;
    if (isDeepStrictEqual(operand, twin)) return [key, operand];
    if (!key.startsWith('$')) return [key, conditionFor(operand, twin)];
    if (!Array.isArray(operand)) return [key, operand];
    const twins = twin as JsonObject[];
    return [
      key,
      operand.map((part, at) => (isJsonObject(part) ? matchingLongNumbers(part, twins[at] ?? {}) : part)),
    ];
  });
  return Object.fromEntries(entries);
}

function conditionFor(rounded: Json, exact: Json): Json {
  if (!isJsonObject(rounded) || !Object.keys(rounded).some((key) => key.startsWith('$')))
    return { $in: [rounded, exact] };
  const entries = Object.entries(rounded).map(([operator, operand]): [string, Json] => {
    const twin = (exact as JsonObject)[operator] ?? null;
    const listed = AS_LIST.get(operator);
    if (listed && !(listed in rounded)) return [listed, [operand, twin]];
    const isList = ['$in', '$nin'].includes(operator) && Array.isArray(operand);
    return [operator, isList ? [...operand, ...(twin as Json[])] : operand];
  });
  return Object.fromEntries(entries);
}

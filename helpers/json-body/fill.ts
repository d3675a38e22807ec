import { AppError } from '../../data/errors.ts';
import type { Json, JsonObject } from '../../data/json.ts';
import { JsonText, textOf } from '../kit/values.ts';
import type { ObjectShape, Pieces, Shape } from './parse.ts';

/**
 * Puts the values into their slots, and prevents operator injection: an inserted object may have `$` keys only if it is
 * in `trusted`. The objects made here are added to `trusted`.
 */
export function fill(shape: ObjectShape, values: readonly unknown[], trusted: WeakSet<object>): JsonObject {
  function join(pieces: Pieces): string {
    let text = '';
    for (const piece of pieces) text += typeof piece === 'string' ? piece : textOf(values[piece]);
    return text;
  }

  function valueOf(part: Shape): Json {
    switch (part.kind) {
      case 'constant':
        return part.value;
      case 'quoted':
        return join(part.pieces);
      case 'bare': {
        const inserted = insertedBy(part.pieces, values);
        return inserted ? structureOf(inserted.value) : scalarFrom(join(part.pieces));
      }
      case 'array':
        return part.members.map(valueOf);
      case 'object':
        return objectOf(part);
    }
  }

  function objectOf({ members }: ObjectShape): JsonObject {
    if (members.some(({ key }) => key.length > 1)) checkInsertedKeys(members);
    const object: JsonObject = {};
    for (const { key, value } of members) put(object, join(key), valueOf(value));
    return object;
  }

  /** An inserted key may name a field, but may not be an operator or overwrite another condition. */
  function checkInsertedKeys(members: ObjectShape['members']): void {
    const keys = members.map(({ key }) => join(key));
    const repeated = repeatedIn(keys);
    for (const [index, { key: pieces }] of members.entries()) {
      const key = keys[index] as string;
      if (pieces.length > 1 && (isReserved(key) || repeated.has(key))) rejectKey(key);
    }
  }

  function structureOf(value: unknown): Json {
    if (Array.isArray(value)) return value.map(structureOf);
    if (typeof value !== 'object' || value === null) return (value ?? null) as Json;
    const members = Object.entries(value);
    const reserved = trusted.has(value) ? undefined : members.find(([key]) => isReserved(key));
    if (reserved) rejectKey(reserved[0]);
    const object: JsonObject = {};
    for (const [key, member] of members) put(object, key, structureOf(member));
    return object;
  }

  function put(object: JsonObject, key: string, value: Json): void {
    // Only an object with a reserved key needs to be marked as trusted.
    if (isReserved(key)) trusted.add(object);
    if (key === '__proto__') Object.defineProperty(object, key, { value, enumerable: true, writable: true });
    else object[key] = value;
  }

  return objectOf(shape);
}

/** The structure that `pieces` insert, if they are one `{{{tojson x}}}` and nothing else. */
export function insertedBy(pieces: Pieces, values: readonly unknown[]): JsonText | undefined {
  const [before, slot, after] = pieces;
  const value = pieces.length === 3 && before === '' && after === '' ? values[slot as number] : undefined;
  return value instanceof JsonText ? value : undefined;
}

/** Allows the objects within `value` to be inserted with their `$` keys, unless `isUntrusted` is true of such a key. */
export function trustOperators(
  value: unknown,
  trusted: WeakSet<object>,
  isUntrusted: (key: string) => boolean = () => false,
): void {
  if (typeof value !== 'object' || value === null) return;
  const reserved = Object.keys(value).filter(isReserved);
  if (reserved.length > 0 && !reserved.some(isUntrusted)) trusted.add(value);
  for (const member of Object.values(value)) trustOperators(member, trusted, isUntrusted);
}

function repeatedIn(keys: readonly string[]): Set<string> {
  const seen = new Set<string>();
  const repeated = new Set<string>();
  for (const key of keys) (seen.has(key) ? repeated : seen).add(key);
  return repeated;
}

function isReserved(key: string): boolean {
  return key.startsWith('$') || key === '__proto__';
}

function rejectKey(key: string): never {
  throw new AppError(400, `${JSON.stringify(key)} cannot be used as the name of a field here.`);
}

function scalarFrom(text: string): Json {
  if (text === 'true' || text === 'false') return text === 'true';
  const number = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
  // A long run of digits is an id, which a number would round.
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER ? number : text;
}

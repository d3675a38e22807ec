import { isDeepStrictEqual } from 'node:util';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';

/** The keys that lead to a value, as in `['settings', 'title']`. */
export type KeyPath = string[];

export interface KeyChange {
  key: KeyPath;
  /** Absent for a key that is added. */
  from?: Json | undefined;
  /** Absent for a key that is removed. */
  to?: Json | undefined;
}

interface Versions<T> {
  base: T;
  source: T;
  target: T;
}

/**
 * A three-way merge, key by key, that brings the source's changes into the target. An array is one value. Where both
 * sides changed a key, the result has the source's value and the key is listed as a conflict. With `overwrite`, the
 * source's unchanged values replace the target's too.
 */
export function mergeJson(
  versions: Versions<JsonObject>,
  { overwrite = false } = {},
): { merged: JsonObject; conflicts: KeyPath[] } {
  const conflicts: KeyPath[] = [];

  function mergeValues({ base, source, target }: Versions<Json | undefined>, key: KeyPath): Json | undefined {
    if (isJsonObject(source) && isJsonObject(target) && (base === undefined || isJsonObject(base))) {
      return mergeObjects({ base: base ?? {}, source, target }, key);
    }
    if (isDeepStrictEqual(source, target)) return target;
    if (isDeepStrictEqual(source, base)) return overwrite && source !== undefined ? source : target;
    if (!isDeepStrictEqual(target, base)) conflicts.push(key);
    return source;
  }

  function mergeObjects({ base, source, target }: Versions<JsonObject>, parent: KeyPath): JsonObject {
    const names = isReordered(base, source) ? interleaveKeys(source, target) : interleaveKeys(target, source);
    return Object.fromEntries(
      names.flatMap((name) => {
        const values = { base: own(base, name), source: own(source, name), target: own(target, name) };
        const value = mergeValues(values, [...parent, name]);
        return value === undefined ? [] : [[name, value]];
      }),
    );
  }

  return { merged: mergeObjects(versions, []), conflicts };
}

/** The values that differ. A change of order alone, as of a collection's fields, is a change of the whole object. */
export function diffJson(from: Json | undefined, to: Json | undefined, key: KeyPath = []): KeyChange[] {
  if (!isJsonObject(from) || !isJsonObject(to)) return isDeepStrictEqual(from, to) ? [] : [{ key, from, to }];
  const changes = interleaveKeys(to, from).flatMap((name) =>
    diffJson(own(from, name), own(to, name), [...key, name]),
  );
  return changes.length === 0 && isReordered(from, to) ? [{ key, from, to }] : changes;
}

export function valueAt(document: Json | undefined, key: KeyPath): Json | undefined {
  return key.reduce((value, name) => (isJsonObject(value) ? own(value, name) : undefined), document);
}

/** As in JavaScript: `settings.title`, or `domains["shop.example"]`. */
export function formatKey(key: KeyPath): string {
  const parts = key.map((name) => (/^[\w$-]+$/.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`));
  return parts.join('').replace(/^\./, '');
}

function own(object: JsonObject, name: string): Json | undefined {
  return Object.hasOwn(object, name) ? object[name] : undefined;
}

function isReordered(before: JsonObject, after: JsonObject): boolean {
  const shared = (one: JsonObject, other: JsonObject): string[] =>
    Object.keys(one).filter((name) => Object.hasOwn(other, name));
  return !isDeepStrictEqual(shared(before, after), shared(after, before));
}

/** The keys of `leader` in their order, with each other key after the one that it follows in `follower`. */
function interleaveKeys(leader: JsonObject, follower: JsonObject): string[] {
  const inserted = new Map<string | undefined, string[]>();
  let previous: string | undefined;
  for (const name of Object.keys(follower)) {
    if (Object.hasOwn(leader, name)) previous = name;
    else if (inserted.has(previous)) inserted.get(previous)?.push(name);
    else inserted.set(previous, [name]);
  }
  return [undefined, ...Object.keys(leader)].flatMap((name) => [
    ...(name === undefined ? [] : [name]),
    ...(inserted.get(name) ?? []),
  ]);
}

// What a rename is, and what it does to one record.
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import type { Write } from '../../store/contract.ts';

/** A group or a `blocks` field on the way to a nested field, with the type of the block that leads on. */
export interface Container {
  name: string;
  blockType?: string | undefined;
}

export interface FieldRename {
  /** The outermost first, by their new names. So the renames of one collection apply from the outside in. */
  within: Container[];
  from: string;
  to: string;
  /** Set once a definition has dropped the key, or given the old name to another field. */
  isRetired?: true;
}

/** The renames of one collection. `from` equals `name` if only its fields are renamed. */
export interface CollectionRename {
  from: string;
  name: string;
  fields: FieldRename[];
  /** Each of its child fields, by its new name, with the collection that holds the children. */
  children: [field: string, collection: string][];
}

/** The renames of one edit of a site, while their data is being moved. A site has one at a time. */
export interface Move {
  /** Also the id of its run. */
  id: string;
  collections: CollectionRename[];
}

export interface StartedMove extends Move {
  startedAt: number;
}

/** The job engine is a higher layer, so `server/` provides this. */
export interface RenameScheduler {
  startingRename(run: string): Write;
  /** Points the runs of scheduled publishing at a collection's new name. */
  retargeting(from: string, name: string): Write;
}

/** The path with dots, as a query writes it. */
export function dottedName(within: readonly Container[], name: string): string {
  return [...within.map((container) => container.name), name].join('.');
}

/** Idempotent. A field keeps its place among the others, and a record with nothing to rename is returned as it is. */
export function renamed<T extends JsonObject>(record: T, renames: readonly FieldRename[]): T {
  return renames.reduce((soFar, rename) => renameIn(soFar, rename, 0) as T, record);
}

/** The record as it was before these renames. */
export function reverted<T extends JsonObject>(record: T, renames: readonly FieldRename[]): T {
  return renamed(record, renames.map(({ within, from, to }) => ({ within, from: to, to: from })).reverse());
}

function renameIn(holder: JsonObject, rename: FieldRename, depth: number): JsonObject {
  const container = rename.within[depth];
  if (!container) return withKeyRenamed(holder, rename);
  if (!Object.hasOwn(holder, container.name)) return holder;

  const inItems = (value: Json): Json => {
    if (Array.isArray(value)) {
      const items = value.map(inItems);
      return items.some((item, index) => item !== value[index]) ? items : value;
    }
    const isItem = isJsonObject(value) && (!container.blockType || value._type === container.blockType);
    return isItem ? renameIn(value, rename, depth + 1) : value;
  };
  const value = holder[container.name] as Json;
  const next = inItems(value);
  return next === value ? holder : { ...holder, [container.name]: next };
}

/** If the object has both keys, the value of the old one wins. */
export function withKeyRenamed<T>(
  object: Record<string, T>,
  { from, to }: Pick<FieldRename, 'from' | 'to'>,
): Record<string, T> {
  if (!Object.hasOwn(object, from)) return object;
  const others = Object.entries(object).filter(([name]) => name !== to);
  return Object.fromEntries(others.map(([name, value]) => [name === from ? to : name, value]));
}

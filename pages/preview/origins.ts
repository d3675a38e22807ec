import type { Field, Fields } from '../../data/collections/definition.ts';
import { fieldTypeOf, isLookup } from '../../data/collections/fields/registry.ts';
import { fieldsOfItem } from '../../data/collections/fields/walk.ts';
import { isJsonObject, type JsonObject } from '../../data/json.ts';
import type { Marking } from './mode.ts';

/** The record and field that a value came from. The path is dotted, and empty for the record as a whole. */
export interface Origin {
  collection: string;
  id: string;
  path: string;
}

/** Knows the origin of each object in a render's query results, by its identity, so the results stay untouched. */
export interface Origins {
  addResult(value: unknown, collection: string | undefined): void;
  of(value: unknown): Origin | undefined;
  ofField(holder: unknown, name: string): Origin | undefined;
}

interface Entry {
  origin: Origin;
  /** A record, a group or a block, whose fields each have a control. Any other value is edited as a whole. */
  hasFields: boolean;
}

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

const below = (origin: Origin, name: string | number): Origin => ({
  ...origin,
  path: origin.path === '' ? String(name) : `${origin.path}.${name}`,
});

export function createOrigins({ collections, marked }: Marking): Origins {
  const entries = new WeakMap<object, Entry>();
  const seenRecords = new WeakSet<object>();

  /** Finds the records in a list, a page of results, a map or groups. */
  function addResult(value: unknown, collection: string | undefined): void {
    if (!isObject(value) || seenRecords.has(value)) return;
    seenRecords.add(value);
    if (!isJsonObject(value) || typeof value._id !== 'string') {
      for (const member of Object.values(value)) addResult(member, collection);
      return;
    }
    // The results of a search of several collections each name their own.
    const name = collection ?? (value._collection as string);
    addFields(value, collections.get(name)?.fields, { collection: name, id: value._id, path: '' });
  }

  function addFields(holder: JsonObject, fields: Fields | undefined, origin: Origin): void {
    entries.set(holder, { origin, hasFields: true });
    for (const [name, value] of Object.entries(holder)) {
      const field = fields && Object.hasOwn(fields, name) ? fields[name] : undefined;
      if (name === '_referencedby' && isObject(value)) {
        for (const [collection, records] of Object.entries(value)) addResult(records, collection);
      } else if (field && (isLookup(field) || fieldTypeOf(field).hasChildren)) {
        addResult(value, field.collection ?? name);
        if (Array.isArray(value)) entries.set(value, { origin: below(origin, name), hasFields: false });
      } else addValue(value, field, below(origin, name));
    }
  }

  function addValue(value: unknown, field: Field | undefined, origin: Origin): void {
    if (!isObject(value)) return;
    const nests = field !== undefined && fieldTypeOf(field).nests !== undefined;
    if (nests && isJsonObject(value)) return addFields(value, fieldsOfItem(field, value), origin);
    entries.set(value, { origin, hasFields: false });
    for (const [key, member] of Object.entries(value))
      addValue(member, field, nests ? below(origin, key) : origin);
  }

  function entryOf(value: unknown): Entry | undefined {
    const entry = isObject(value) ? entries.get(value) : undefined;
    return entry && marked.includes(entry.origin.collection) ? entry : undefined;
  }

  return {
    addResult,
    of: (value) => entryOf(value)?.origin,
    ofField(holder, name) {
      const entry = entryOf(holder);
      // The server's own fields, such as `_id` and `_url`, have no control.
      return entry?.hasFields && !name.startsWith('_') ? below(entry.origin, name) : entry?.origin;
    },
  };
}

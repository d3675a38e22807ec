// The one traversal of groups and blocks: over a definition's fields, and over a record's typed values.
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import type { Block, Field, Fields } from '../definition.ts';
import { valueAt } from '../record.ts';
import { fieldTypeOf } from './registry.ts';

/** Where a value is in its record. */
export interface Place {
  field: Field;
  /** Field names and list indexes, as in `['sections', 2, 'text']`. */
  path: readonly (string | number)[];
}

/** A field of a definition, at any depth. */
export interface DeclaredField {
  field: Field;
  /** Field names only, as a query writes them. Blocks of different types may share a path. */
  path: readonly string[];
}

/** The block types of a `blocks` field, and none for any other field. */
export function blocksOf(field: Field): Record<string, Block> {
  return fieldTypeOf(field).nests === 'blocks' ? ((field.blocks ?? {}) as Record<string, Block>) : {};
}

/** The fields of one item of a group or of a `blocks` field. Undefined for a block whose type is not declared. */
export function fieldsOfItem(field: Field, item: JsonObject): Fields | undefined {
  if (fieldTypeOf(field).nests === 'fields') return (field.fields ?? {}) as Fields;
  const blocks = blocksOf(field);
  const type = item._type;
  return typeof type === 'string' && Object.hasOwn(blocks, type) ? (blocks[type]?.fields ?? {}) : undefined;
}

/** Each set of fields that a field nests: one for a group, one for each type of block, and none for other types. */
export function nestedFieldsOf(field: Field): Fields[] {
  if (fieldTypeOf(field).nests === 'fields') return [(field.fields ?? {}) as Fields];
  return Object.values(blocksOf(field)).map((block) => block.fields ?? {});
}

/** Every field at any depth, each group or `blocks` field ahead of those that it holds. */
export function declaredFields(fields: Fields | undefined, above: readonly string[] = []): DeclaredField[] {
  return Object.entries(fields ?? {}).flatMap(([name, field]) => {
    const path = [...above, name];
    return [{ field, path }, ...nestedFieldsOf(field).flatMap((nested) => declaredFields(nested, path))];
  });
}

/**
 * Replaces the value of each declared field that the record has, at any depth, with what `change` returns. Undefined
 * removes it. A group is visited before its fields. Only what changes is copied, and `record` is never modified.
 */
export function mapValues<T extends JsonObject>(
  fields: Fields | undefined,
  record: T,
  change: (value: Json, place: Place) => Json | undefined,
  above: Place['path'] = [],
): T {
  let copy: JsonObject | undefined;
  for (const [name, field] of Object.entries(fields ?? {})) {
    const value = valueAt(record, name);
    if (value === undefined) continue;
    const path = [...above, name];
    let next = change(value, { field, path });
    if (next !== undefined && fieldTypeOf(field).nests) {
      next = mapItems(next, path, (item, at) => mapValues(fieldsOfItem(field, item), item, change, at));
    }
    if (next === value) continue;
    copy ??= { ...record };
    if (next === undefined) Reflect.deleteProperty(copy, name);
    else copy[name] = next;
  }
  return (copy ?? record) as T;
}

/** The values of the fields that pass `test`, at any depth. */
export function valuesOf(
  fields: Fields | undefined,
  record: JsonObject | undefined,
  test: (field: Field) => unknown,
): (Place & { value: Json })[] {
  const found: (Place & { value: Json })[] = [];
  mapValues(fields, record ?? {}, (value, place) => {
    if (test(place.field)) found.push({ ...place, value });
    return value;
  });
  return found;
}

/** Takes an object or a list of them, whatever `many` says, since a value may be older than its definition. */
function mapItems(
  value: Json,
  path: Place['path'],
  change: (item: JsonObject, path: Place['path']) => JsonObject,
): Json {
  if (!Array.isArray(value)) return isJsonObject(value) ? change(value, path) : value;
  const items = value.map((item, index) => mapItems(item, [...path, index], change));
  return items.some((item, index) => item !== value[index]) ? items : value;
}

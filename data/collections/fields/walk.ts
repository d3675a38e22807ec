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
  /** The record or the item that holds the value, as it was given. */
  holder: JsonObject;
}

/** A field of a definition, at any depth. */
export interface DeclaredField {
  field: Field;
  /** Field names only, as a query writes them. Blocks of different types may share a path. */
  path: readonly string[];
  /** The path with dots. */
  name: string;
  /** The groups and `blocks` fields that hold it, the outermost first, each with the type of block. */
  ancestors: readonly { field: Field; blockType: string | undefined }[];
}

/** The block types of a `blocks` field, and none for any other field. */
export function blocksOf(field: Field): Record<string, Block> {
  return fieldTypeOf(field).nests === 'blocks' ? ((field.blocks ?? {}) as Record<string, Block>) : {};
}

/** The fields of one item of a group or of a `blocks` field. Undefined for a block whose type is not declared. */
export function fieldsOfItem(field: Field, item: JsonObject): Fields | undefined {
  const { nests, fixedFields } = fieldTypeOf(field);
  if (nests === 'fields') return (fixedFields ?? field.fields ?? {}) as Fields;
  const blocks = blocksOf(field);
  const type = item._type;
  return typeof type === 'string' && Object.hasOwn(blocks, type) ? (blocks[type]?.fields ?? {}) : undefined;
}

/** Every field at any depth, each group or `blocks` field ahead of those that it holds. */
export function declaredFields(
  fields: Fields | undefined,
  { path: above, ancestors }: Pick<DeclaredField, 'path' | 'ancestors'> = { path: [], ancestors: [] },
): DeclaredField[] {
  return Object.entries(fields ?? {}).flatMap(([name, field]) => {
    const path = [...above, name];
    const below = (nested: Fields | undefined, blockType?: string): DeclaredField[] =>
      declaredFields(nested, { path, ancestors: [...ancestors, { field, blockType }] });
    return [
      { field, path, name: path.join('.'), ancestors },
      ...below(fieldsOfItem(field, {})),
      ...Object.entries(blocksOf(field)).flatMap(([type, block]) => below(block.fields, type)),
    ];
  });
}

/** A definition's fields as they are described to those who may not know of the hidden ones. */
export function withoutHiddenFields(fields: Fields = {}): Fields {
  const shown = Object.entries(fields).filter(([, { hidden }]) => !hidden);
  return Object.fromEntries(
    shown.map(([name, field]) => {
      const { nests } = fieldTypeOf(field);
      if (!nests) return [name, field];
      if (nests === 'fields')
        return [name, { ...field, fields: withoutHiddenFields(fieldsOfItem(field, {})) }];
      const blocks = Object.entries(blocksOf(field)).map(([type, block]): [string, Block] => [
        type,
        { ...block, fields: withoutHiddenFields(block.fields) },
      ]);
      return [name, { ...field, blocks: Object.fromEntries(blocks) }];
    }),
  );
}

/** Whether the field's value is a list. */
export function isListField(field: Field): boolean {
  return field.many === true || fieldTypeOf(field).nests === 'blocks';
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
    let next = change(value, { field, path, holder: record });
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

/** The values of one declared field. It has several if it is inside a list. */
export function valuesAt(
  declared: DeclaredField,
  record: JsonObject | undefined,
): (Place & { value: Json })[] {
  return valuesOf(rootOf(declared), record, (field) => field === declared.field);
}

/** The top-level field that leads to a declared one, as a definition of its own. */
export function rootOf({ field, path: [name = ''], ancestors }: DeclaredField): Fields {
  return { [name]: ancestors[0]?.field ?? field };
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

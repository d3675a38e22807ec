// Relates the names in templates and queries to the fields of collections.
import type { Collection, Field, Fields } from '../../data/collections/definition.ts';
import { fieldTypeOf, isLookup } from '../../data/collections/fields/registry.ts';
import { blocksOf, fieldsOfItem, isListField } from '../../data/collections/fields/walk.ts';
import { META_FIELDS } from '../../data/collections/record.ts';
import { isJsonObject, type Json } from '../../data/json.ts';
import { isPosition } from '../../data/query/field-path.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import { advice, mistake, type Finding, type Place } from './finding.ts';
import type { Subject } from './subject.ts';

/** A record, or a group or a block within one. */
interface RecordType {
  kind: 'record';
  collection: string;
  /** The fields that lead to the group or the block. */
  path: readonly string[];
  fields: Fields;
  /** Set for a block of any of this field's types. */
  blocks?: Field;
}

/** What is known of a value before a page is rendered. */
export type ValueType =
  | RecordType
  | { kind: 'list'; item: ValueType }
  /** The result of a query with `"as": "page"`. */
  | { kind: 'paged'; data: ValueType }
  | { kind: 'unknown' };

/** A name that a record's type does not declare. Whether that is a mistake depends on what the records hold. */
export interface Undeclared {
  holder: RecordType;
  name: string;
  /** The name is declared, but was asked of a list of such records. */
  isOnList?: boolean;
}

type Collections = ReadonlyMap<string, Collection>;

export function recordTypeOf(name: string | undefined, collections: Collections): ValueType {
  const collection = name === undefined ? undefined : collections.get(name);
  if (!collection) return { kind: 'unknown' };
  return { kind: 'record', collection: collection.name, path: [], fields: collection.fields ?? {} };
}

/** Follows a path. In a query, a name after a list is a field of its items. In a template it is nothing. */
export function follow(
  start: ValueType,
  path: readonly string[],
  within: { collections: Collections; isQuery: boolean },
): { type: ValueType; undeclared?: Undeclared } {
  const [name, ...rest] = path;
  if (name === undefined) return { type: start };
  if (start.kind === 'paged' && name === 'data') return follow(start.data, rest, within);
  if (start.kind === 'list' && name !== 'length') {
    const { item } = start;
    if (isPosition(name)) return follow(item, rest, within);
    if (within.isQuery || item.kind !== 'record' || !Object.hasOwn(item.fields, name))
      return follow(item, path, within);
    return { type: { kind: 'unknown' }, undeclared: { holder: item, name, isOnList: true } };
  }
  if (start.kind !== 'record' || isPosition(name)) return { type: { kind: 'unknown' } };
  const field = Object.hasOwn(start.fields, name) ? start.fields[name] : undefined;
  if (field) return follow(typeOfField(start, name, field, within.collections), rest, within);
  return { type: { kind: 'unknown' }, undeclared: { holder: start, name } };
}

function typeOfField(holder: RecordType, name: string, field: Field, collections: Collections): ValueType {
  if (isLookup(field)) return { kind: 'list', item: recordTypeOf(field.collection, collections) };
  const { nests } = fieldTypeOf(field);
  if (!nests) return { kind: 'unknown' };
  const place = { kind: 'record', collection: holder.collection, path: [...holder.path, name] } as const;
  const item: RecordType =
    nests === 'fields'
      ? { ...place, fields: fieldsOfItem(field, {}) ?? {} }
      : { ...place, fields: fieldsOfAnyBlock(field), blocks: field };
  return isListField(field) ? { kind: 'list', item } : item;
}

/** A name that several types of block share may mean something else in each, so it has no type. */
function fieldsOfAnyBlock(field: Field): Fields {
  const all = new Map<string, Field>();
  for (const { fields = {} } of Object.values(blocksOf(field)))
    for (const [name, own] of Object.entries(fields)) all.set(name, all.has(name) ? {} : own);
  return Object.fromEntries(all);
}

/**
 * A record may hold fields that are not declared. So a name is a mistake only if no record has it, the site's code never
 * mentions it, and the records keep to their definition.
 */
export async function judgeField(
  { holder, name, isOnList }: Undeclared,
  place: Place,
  { sampleOf, wordsInCode }: Subject,
): Promise<Finding | undefined> {
  if (isOnList) {
    const message = `This is a list, so it has no field "${name}". Write [0].${name} for its first item's, or use #each.`;
    return mistake('unknown-field', place, message);
  }
  const declared = Object.keys(holder.fields);
  if (declared.length === 0 || wordsInCode.has(name)) return undefined;
  const stored = new Set(keysAt(await sampleOf(holder.collection), holder.path));
  if (stored.has(name)) return undefined;

  const known = [...declared, ...stored, ...META_FIELDS];
  // The server adds many names that begin with an underscore, so only a near miss of a common one counts.
  const suggestion = didYouMean(name, name.startsWith('_') ? META_FIELDS : known);
  if (name.startsWith('_') && (!suggestion || META_FIELDS.includes(name))) return undefined;

  const owner = `${holder.path.length > 0 ? `The field "${holder.path.join('.')}" of the` : 'The'} collection "${holder.collection}"`;
  const message = `${owner} has no field "${name}".${suggestion}`;
  const allowed = holder.blocks ? fieldsOfAnyBlock(holder.blocks) : holder.fields;
  const isPartlyDeclared = [...stored].some((key) => !key.startsWith('_') && !Object.hasOwn(allowed, key));
  if (!isPartlyDeclared) return mistake('unknown-field', place, message);
  return suggestion ? advice('unknown-field', place, message) : undefined;
}

function keysAt(value: Json | undefined, path: readonly string[]): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => keysAt(item, path));
  if (!isJsonObject(value)) return [];
  const [name, ...rest] = path;
  return name === undefined ? Object.keys(value) : keysAt(value[name], rest);
}

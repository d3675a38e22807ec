import type { Collection, Field, Fields } from '../../data/collections/definition.ts';
import { fieldTypeOf, holdsFiles, isLookup, isSecret } from '../../data/collections/fields/registry.ts';
import { blocksOf, fieldsOfItem } from '../../data/collections/fields/walk.ts';
import { isMadeSlug } from '../../data/collections/slugs.ts';
import type { JsonObject } from '../../data/json.ts';
import { DATE_TIME, listOf, reference, TEXT } from './pieces.ts';

const META = {
  _created: DATE_TIME,
  _changed: DATE_TIME,
  _createdby: TEXT,
  _changedby: TEXT,
  _version: { type: 'integer' },
};
const LABELS = {
  _locale: { ...TEXT, description: "The record's language. It defaults to the site's first." },
  _group: {
    ...TEXT,
    description: 'What a record shares with its translations. A new record begins a group.',
  },
};
const OPERATORS = ['$set', '$unset', '$inc', '$push', '$addToSet', '$pull', '$rename'];

/** A dot keeps these apart from each other and from the shared schemas, since no collection's name has one. */
export const schemaNames = (name: string): Record<'record' | 'input' | 'changes' | 'snapshot', string> => ({
  record: `${name}.Record`,
  input: `${name}.Input`,
  changes: `${name}.Changes`,
  snapshot: `${name}.Snapshot`,
});

/** How a collection's records are read, made and changed. `described` are the collections that a lookup may name. */
export function recordSchemas(
  { name, fields = {}, drafts, history, sortable, localized }: Collection,
  described: ReadonlySet<string>,
): JsonObject {
  const entries = Object.entries(fields);
  const readable = entries.filter(([, field]) => !isSecret(field));
  const writable = entries.filter(([, field]) => !fieldTypeOf(field).hasChildren && !field.autoincrement);
  const properties: Record<string, JsonObject> = {
    ...Object.fromEntries(writable.map(([field, definition]) => [field, writtenSchema(definition)])),
    ...(localized && LABELS),
  };
  // A translation inherits its shared fields.
  const required = writable.filter(
    ([, field]) => isRequiredInWrite(field) && !(localized && field.shared === true),
  );
  const names = schemaNames(name);
  const recordOf = (schemaOf: (field: string, definition: Field) => JsonObject): JsonObject => ({
    type: 'object',
    properties: {
      _id: TEXT,
      ...Object.fromEntries(readable.map(([field, definition]) => [field, schemaOf(field, definition)])),
      ...(sortable && { _position: { type: 'number' } }),
      ...(localized && LABELS),
      ...META,
    },
    required: ['_id'],
  });
  const asRead = (field: string, definition: Field): JsonObject =>
    nestedSchema(definition, asRead) ?? readSchema(field, definition, described);
  // A draft, an earlier version or a deleted record gives its lookups as ids.
  const asSnapshot = (field: string, definition: Field): JsonObject =>
    nestedSchema(definition, asSnapshot) ?? (isLookup(definition) ? listOf(TEXT) : asRead(field, definition));
  return {
    [names.record]: recordOf(asRead),
    ...((drafts === true || history === true) && { [names.snapshot]: recordOf(asSnapshot) }),
    [names.input]: { type: 'object', properties, required: required.map(([field]) => field) },
    [names.changes]: {
      type: 'object',
      properties: {
        ...Object.fromEntries(
          Object.entries(properties).map(([field, { default: _, ...schema }]) => [field, schema]),
        ),
        ...Object.fromEntries(OPERATORS.map((operator) => [operator, { type: 'object' }])),
      },
    },
  };
}

export function isRequiredInWrite(field: Field): boolean {
  return field.required === true && field.default === undefined && !isMadeSlug(field);
}

/** The schema of a group or blocks, and undefined for any other field. */
function nestedSchema(
  field: Field,
  schemaOf: (name: string, field: Field) => JsonObject,
  isRequired: (field: Field) => boolean = () => false,
): JsonObject | undefined {
  const { nests } = fieldTypeOf(field);
  if (!nests) return undefined;
  const itemOf = (fields: Fields = {}, tag: JsonObject = {}): JsonObject => {
    const entries = Object.entries(fields);
    return {
      type: 'object',
      properties: {
        ...tag,
        ...Object.fromEntries(entries.map(([name, nested]) => [name, schemaOf(name, nested)])),
      },
      required: [
        ...Object.keys(tag),
        ...entries.filter(([, nested]) => isRequired(nested)).map(([name]) => name),
      ],
    };
  };
  if (nests === 'fields') {
    const item = itemOf(fieldsOfItem(field, {}));
    if (field.many) return listOf(item);
    return field.required ? item : orNull(item);
  }
  const blocks = Object.entries(blocksOf(field)).map(([type, block]) =>
    itemOf(block.fields, { _type: { const: type } }),
  );
  return listOf(blocks.length > 0 ? { oneOf: blocks } : { type: 'object' });
}

/** `min` and `max` in JSON Schema's words. A minimum length is left out, since an empty value is exempt from it. */
function boundsOf(field: Field, { type }: JsonObject): JsonObject {
  const { min, max } = field;
  const types = [type].flat();
  const bound = (keyword: string, value: unknown): JsonObject =>
    typeof value === 'number' ? { [keyword]: value } : {};
  if (types.includes('number')) return { ...bound('minimum', min), ...bound('maximum', max) };
  if (!Number.isInteger(max) || Number(max) < 0) return {};
  if (types.includes('array')) return bound('maxItems', max);
  const { cellKind, markup } = fieldTypeOf(field);
  return cellKind === 'text' && markup !== 'html' ? bound('maxLength', max) : {};
}

function readSchema(name: string, field: Field, described: ReadonlySet<string>): JsonObject {
  const { many, required, collection: target = name } = field;
  if (isLookup(field) || fieldTypeOf(field).hasChildren) {
    return listOf(described.has(target) ? reference(schemaNames(target).record) : { type: 'object' });
  }
  const value = valueSchema(field);
  if (many || holdsFiles(field)) return listOf(value);
  return required || Object.keys(value).length === 0 ? value : orNull(value);
}

function writtenSchema(field: Field): JsonObject {
  const { many, required, pattern, label, help } = field;
  const { inputJsonSchema, references } = fieldTypeOf(field);
  let value = inputJsonSchema ?? { ...valueSchema(field), ...(pattern !== undefined && { pattern }) };
  if (references) value = { anyOf: [value, listOf(value)] };
  else if (many) value = listOf(value);
  else if (!required) value = orNull(value);
  value = nestedSchema(field, (_, nested) => writtenSchema(nested), isRequiredInWrite) ?? value;
  value = {
    ...value,
    ...boundsOf(field, value),
    ...(typeof label === 'string' && { title: label }),
    ...(typeof help === 'string' && { description: help }),
  };
  // An object may be a date such as {"$date": "$now"}, which is not the value that it stands for.
  return field.default === undefined || typeof field.default === 'object'
    ? value
    : { ...value, default: field.default };
}

function valueSchema(field: Field): JsonObject {
  const { autoincrement, options } = field;
  if (autoincrement) return { type: 'integer', readOnly: true };
  return { ...fieldTypeOf(field).jsonSchema, ...(options?.length ? { enum: [...new Set(options)] } : {}) };
}

function orNull(schema: JsonObject): JsonObject {
  const { type, enum: options } = schema;
  return {
    ...schema,
    ...(type !== undefined && { type: [type, 'null'].flat() }),
    ...(Array.isArray(options) && { enum: [...options, null] }),
  };
}

import { everything, type Filter } from '../query/tree.ts';
import { hasPassword, isAuthCollection } from './auth.ts';
import { fieldsWhere, type Collection, type Field } from './definition.ts';
import { compileJsonSchema, type JsonSchemaCheck } from './fields/json-schema.ts';
import { fieldTypeOf, holdsFiles, isLookup, isSecret } from './fields/registry.ts';
import { readerOf, type ValueReader } from './fields/values.ts';

/** No two of the records that `among` matches hold the same value in `field`. */
export interface Uniqueness {
  field: string;
  among: Filter;
  ignoresCase?: boolean | undefined;
}

/** A definition in the form that reads and writes need, worked out once. */
export interface Schema {
  fields: ReadonlyMap<string, Field & { read: ValueReader }>;
  required: string[];
  defaults: [string, Field][];
  passwords: string[];
  /** The passwords and the hidden fields. */
  hiddenFields: string[];
  /** From a field to the collection that it leads to. */
  lookups: ReadonlyMap<string, string>;
  children: ReadonlyMap<string, string>;
  /** The fields whose text sorts alphabetically. */
  collated: string[];
  media: string[];
  counters: string[];
  uniques: Uniqueness[];
  checkJsonSchema: JsonSchemaCheck | undefined;
}

export async function compileSchema(defined: Collection): Promise<Schema> {
  const collection = isAuthCollection(defined) ? withMemberFields(defined) : defined;
  const entries = Object.entries(collection.fields ?? {});
  const named = (test: (field: Field) => boolean | undefined): string[] => fieldsWhere(collection, test);
  const targetsOf = (test: (field: Field) => boolean | undefined): Map<string, string> =>
    new Map(entries.flatMap(([name, field]) => (test(field) ? [[name, field.collection ?? name]] : [])));

  const uniques: Uniqueness[] = named((field) => field.unique ?? field.autoincrement).map((field) => ({
    field,
    among: everything,
    ignoresCase: fieldTypeOf(collection.fields?.[field]).ignoresCase,
  }));
  // Customers who cannot sign in may share an address, or have none.
  if (isAuthCollection(defined)) uniques.push({ field: 'email', among: hasPassword });

  return {
    fields: new Map(entries.map(([name, field]) => [name, { ...field, read: readerOf(field) }])),
    required: named((field) => field.required && !field.autoincrement && !fieldTypeOf(field).hasChildren),
    defaults: entries.filter(([, field]) => field.default !== undefined),
    passwords: named(isSecret),
    hiddenFields: named((field) => isSecret(field) || field.hidden),
    lookups: targetsOf(isLookup),
    children: targetsOf((field) => fieldTypeOf(field).hasChildren),
    collated: named(isCollatedField),
    media: named(holdsFiles),
    counters: named((field) => field.autoincrement),
    uniques,
    checkJsonSchema: collection.jsonSchema && (await compileJsonSchema(collection.jsonSchema)),
  };
}

/** Any other value of `collate` is the author's own, and has no effect. */
export function isCollatedField(field: Field): boolean {
  const { isSecret, references, hasChildren, temporal } = fieldTypeOf(field);
  return field.collate === true && !isSecret && !references && !hasChildren && !temporal;
}

function withMemberFields(collection: Collection): Collection {
  const { fields = {} } = collection;
  return { ...collection, fields: { ...fields, password: { ...fields.password, type: 'password' } } };
}

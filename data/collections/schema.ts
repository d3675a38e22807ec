import { everything, type Filter } from '../query/tree.ts';
import { hasPassword, isAuthCollection } from './auth.ts';
import { fieldsWhere, IGNORES_BOUNDS, type Collection, type Field, type Fields } from './definition.ts';
import { withoutBounds } from './fields/bounds.ts';
import { compileJsonSchema, type JsonSchemaCheck } from './fields/json-schema.ts';
import { fieldTypeOf, holdsFiles, isLookup, isSecret } from './fields/registry.ts';
import { readerOf, type ValueReader } from './fields/values.ts';
import { declaredFields, type DeclaredField } from './fields/walk.ts';
import { narrowedTo } from './locales/labels.ts';
import { isMadeSlug } from './slugs.ts';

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
  /** The passwords and the hidden fields. One inside a group or a block is listed by its dotted path. */
  hiddenFields: string[];
  /** From a field to the collection that it leads to. */
  lookups: ReadonlyMap<string, string>;
  children: ReadonlyMap<string, string>;
  /** The fields whose text sorts alphabetically. */
  collated: string[];
  counters: string[];
  /** The slugs that are made when left empty. */
  slugs: string[];
  /** In a localized collection, the fields that are the same in every translation. */
  shared: string[];
  /** The top-level groups and `blocks` fields, and all the fields inside them. */
  containers: Fields;
  nested: DeclaredField[];
  /** The lookups, and the image and file fields, at any depth. */
  allLookups: DeclaredField[];
  allMedia: DeclaredField[];
  uniques: Uniqueness[];
  checkJsonSchema: JsonSchemaCheck | undefined;
}

export async function compileSchema(defined: Collection, locales: readonly string[] = []): Promise<Schema> {
  const collection = isAuthCollection(defined) ? withMemberFields(defined) : defined;
  const entries = Object.entries(collection.fields ?? {});
  const named = (test: (field: Field) => boolean | undefined): string[] => fieldsWhere(collection, test);
  const targetsOf = (test: (field: Field) => boolean | undefined): Map<string, string> =>
    new Map(entries.flatMap(([name, field]) => (test(field) ? [[name, field.collection ?? name]] : [])));

  const declared = declaredFields(collection.fields);
  const nested = declared.filter(({ path }) => path.length > 1);
  const enforced = (field: Field): Field => (defined[IGNORES_BOUNDS] ? withoutBounds(field) : field);
  const isMade = (field: Field): boolean => field.autoincrement === true || isMadeSlug(field);

  // In a localized collection, a value is unique in its language.
  const scopes = defined.localized ? locales.map((locale) => narrowedTo([locale], locales)) : [everything];
  const uniques: Uniqueness[] = named(isUniqueField).flatMap((field) =>
    scopes.map((among) => ({
      field,
      among,
      ignoresCase: fieldTypeOf(collection.fields?.[field]).ignoresCase,
    })),
  );
  // Customers who cannot sign in may share an address, or have none.
  if (isAuthCollection(defined)) uniques.push({ field: 'email', among: hasPassword });

  return {
    fields: new Map(entries.map(([name, field]) => [name, { ...field, read: readerOf(enforced(field)) }])),
    required: named((field) => field.required && !isMade(field) && !fieldTypeOf(field).hasChildren),
    defaults: entries.filter(([, field]) => field.default !== undefined),
    passwords: named(isSecret),
    hiddenFields: declared.filter(({ field }) => isSecret(field) || field.hidden).map(({ name }) => name),
    lookups: targetsOf(isLookup),
    children: targetsOf((field) => fieldTypeOf(field).hasChildren),
    collated: named(isCollatedField),
    counters: named((field) => field.autoincrement),
    slugs: named(isMadeSlug),
    shared: named((field) => defined.localized && field.shared === true),
    containers: Object.fromEntries(entries.filter(([, field]) => fieldTypeOf(field).nests)),
    nested,
    allLookups: declared.filter(({ field }) => isLookup(field)),
    allMedia: declared.filter(({ field }) => holdsFiles(field)),
    uniques,
    checkJsonSchema: collection.jsonSchema && (await compileJsonSchema(collection.jsonSchema)),
  };
}

export function isUniqueField(field: Field): boolean {
  return fieldTypeOf(field).isSlug ?? field.unique ?? field.autoincrement ?? false;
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

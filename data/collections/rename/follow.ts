// Makes the parts of a definition that name a field or a collection follow its rename.
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { formOptionsOf } from '../../pure/form-options.ts';
import { withAddressFields } from '../address.ts';
import type { Definition, Field, Fields } from '../definition.ts';
import { fieldTypeOf, isLookup } from '../fields/registry.ts';
import { blocksOf } from '../fields/walk.ts';
import { isMadeSlug } from '../slugs.ts';
import { renamedPath } from './aliases.ts';
import { withKeyRenamed, type Container, type FieldRename } from './rename.ts';

/** Replaces the fields of a definition, and then those of each group and block in the result. */
function mapFields(
  fields: Fields,
  change: (siblings: Fields, within: Container[]) => Fields,
  within: Container[] = [],
): Fields {
  return mapEntries(change(fields, within), (name, field) => {
    const inner = (nested: Fields, blockType?: string): Fields =>
      mapFields(nested, change, [...within, { name, blockType }]);
    const { nests } = fieldTypeOf(field);
    if (nests === undefined || field[nests] === undefined) return field;
    if (nests === 'fields') return { ...field, fields: inner(field.fields as Fields) };
    const blocks = mapEntries(blocksOf(field), (type, block) =>
      block.fields ? { ...block, fields: inner(block.fields, type) } : block,
    );
    return { ...field, blocks };
  });
}

function mapEntries<T>(object: Record<string, T>, change: (key: string, value: T) => T): Record<string, T> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(key, value)]));
}

function renamesAt(renames: readonly FieldRename[], within: Container[]): FieldRename[] {
  return renames.filter((rename) => JSON.stringify(rename.within) === JSON.stringify(within));
}

const leadsToCollection = (field: Field): boolean =>
  isLookup(field) || fieldTypeOf(field).hasChildren === true;

/** Renames the fields that still have their old names, and whatever refers to one. */
export function followFields(
  definition: Definition,
  renames: readonly FieldRename[],
  isCollection: (name: string) => boolean,
): Definition {
  if (renames.length === 0) return definition;
  const { title, url, search, fields, form, jsonSchema } = definition;
  const nameOf = (name: string): string => renamedPath(name, renames);

  function follow(siblings: Fields, within: Container[]): Fields {
    const here = renamesAt(renames, within);
    return mapEntries(here.reduce(withKeyRenamed, siblings), (name, field) => {
      if (isMadeSlug(field)) return { ...field, from: nameOf(field.from) };
      // Without `collection`, a relation leads to the collection that has the field's own name.
      const implied = here.find(({ from, to }) => to === name && isCollection(from))?.from;
      const isPinned = implied === undefined || field.collection !== undefined || !leadsToCollection(field);
      return isPinned ? field : { ...field, collection: implied };
    });
  }

  return {
    ...definition,
    ...(fields && { fields: mapFields(fields, follow) }),
    ...(title !== undefined && { title: nameOf(title) }),
    ...(url !== undefined && { url: withAddressFields(url, nameOf) }),
    ...(search && { search: Object.fromEntries(Object.entries(search).map(([k, v]) => [nameOf(k), v])) }),
    ...(form && { form: followInForm(form, nameOf) }),
    ...(jsonSchema && {
      jsonSchema: renames.reduce((soFar, each) => followInSchema(soFar, each, 0), jsonSchema),
    }),
  };
}

/** In the texts of a form's mails, `{name}` stands for a field's answer. */
function followInForm<T extends Record<string, unknown>>(form: T, nameOf: (name: string) => string): T {
  const follow = (text: string): string =>
    text.replace(/\{([^{}]+)\}/g, (_, name: string) => `{${nameOf(name)}}`);
  const { notifySubject, autoReply } = formOptionsOf(form);
  return {
    ...form,
    ...(notifySubject && { notifySubject: follow(notifySubject) }),
    ...(autoReply && { autoReply: { subject: follow(autoReply.subject), text: follow(autoReply.text) } }),
  };
}

/** The keywords whose schemas describe the same object, or the items of the same list. */
const SUBSCHEMAS = ['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else', 'items'];

function followInSchema(schema: JsonObject, rename: FieldRename, depth: number): JsonObject {
  const { within, from, to } = rename;
  const container = within[depth];
  const inner = (value: Json, level: number): Json => {
    if (Array.isArray(value)) return value.map((each) => inner(each, level));
    return isJsonObject(value) ? followInSchema(value, rename, level) : value;
  };
  const inList = (value: Json): Json =>
    Array.isArray(value) ? value.map((name) => (name === from ? to : name)) : inner(value, depth);

  return mapEntries(schema, (keyword, value) => {
    if (SUBSCHEMAS.includes(keyword)) return inner(value, depth);
    if (keyword === 'required') return container ? value : inList(value);
    if (!isJsonObject(value)) return value;
    if (keyword === 'properties' && container)
      return mapEntries(value, (name, each) => (name === container.name ? inner(each, depth + 1) : each));
    if (keyword === 'properties') return Object.hasOwn(value, to) ? value : withKeyRenamed(value, rename);
    const isDependency = ['dependencies', 'dependentRequired', 'dependentSchemas'].includes(keyword);
    return isDependency && !container
      ? mapEntries(withKeyRenamed(value, rename), (_, each) => inList(each))
      : value;
  });
}

/** Points the lookups and child fields that lead to a collection's old name at its new one. */
export function followCollections(definition: Definition, newNames: ReadonlyMap<string, string>): Definition {
  if (!definition.fields || newNames.size === 0) return definition;
  const fields = mapFields(definition.fields, (siblings) =>
    mapEntries(siblings, (name, field) => {
      const collection = leadsToCollection(field) ? newNames.get(field.collection ?? name) : undefined;
      return collection === undefined ? field : { ...field, collection };
    }),
  );
  return { ...definition, fields };
}

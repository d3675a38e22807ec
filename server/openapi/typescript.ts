import type { Collection, Field, Fields } from '../../data/collections/definition.ts';
import { fieldTypeOf, holdsFiles, isLookup } from '../../data/collections/fields/registry.ts';
import { blocksOf, fieldsOfItem, isListField } from '../../data/collections/fields/walk.ts';

const STORED_RECORD = `/** What the server adds to every record. Dates are ISO strings. */
interface PagehookStoredFields {
  _id: string;
  _created: string;
  _changed: string;
  _createdby: string;
  _changedby: string;
  _version: number;
}`;

/** The type of a record that a lookup or a list of children leads to, by its collection. */
type RelatedType = (collection: string) => string;

/** Global declarations of the records as they are read, and of which collection holds which. */
export function collectionTypes(collections: readonly Collection[]): string {
  const named = withTypeNames(collections, 'Record');
  const related: RelatedType = (name) => named.get(name)?.typeName ?? 'PagehookStoredFields';
  const records = [...named.values()].map(({ collection, typeName }) =>
    block(`interface ${typeName} extends PagehookStoredFields`, recordMembers(collection, related)),
  );
  const byName = [...named].map(([name, { typeName }]) => `${keyOf(name)}: ${typeName};`);
  return `${[STORED_RECORD, ...records, block('interface PagehookCollections', byName)].join('\n\n')}\n`;
}

/** The collections in order of name, each with an identifier of its own that has this suffix. */
export function withTypeNames(
  collections: readonly Collection[],
  suffix: string,
): Map<string, { collection: Collection; typeName: string }> {
  const named = new Map<string, { collection: Collection; typeName: string }>();
  for (const collection of collections.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    const words = collection.name
      .replace(/(?:^[\W_]*|[\W_]+)(\w?)/g, (_, first: string) => first.toUpperCase())
      .replace(/^\d/, '_$&');
    let typeName = words + suffix;
    // `order-lines` and `order_lines` may both exist.
    while ([...named.values()].some((other) => other.typeName === typeName)) typeName += '_';
    named.set(collection.name, { collection, typeName });
  }
  return named;
}

/** The members of a record's interface, without the fields that every record has. */
export function recordMembers(
  { fields = {}, sortable, localized }: Collection,
  related: RelatedType,
): string[] {
  // With no fields declared, any may be there.
  if (Object.keys(fields).length === 0) return ['[field: string]: unknown;'];
  const members = Object.entries(fields).flatMap(([name, field]) => memberOf(name, field, related));
  if (sortable) members.push('_position: number;');
  if (localized) members.push('_locale: string;', '_group: string;');
  return members;
}

function memberOf(name: string, field: Field, related: RelatedType): string[] {
  const { many, collection: target = name } = field;
  const { isSecret, hasChildren, typescript } = fieldTypeOf(field);
  if (isSecret) return [];
  const isPresent =
    (field.required === true || field.autoincrement === true) && !hasChildren && !field.hidden;
  const member = (value: string): string[] => [`${keyOf(name)}${isPresent ? '' : '?'}: ${value};`];
  if (isLookup(field) || hasChildren) return member(`${related(target)}[]`);
  if (holdsFiles(field)) return member(`${typescript}[]`);

  const items = itemTypesOf(field, (key, nested) => memberOf(key, nested, related));
  if (items) {
    const item = items.length > 1 ? `(${items.join(' | ')})` : (items[0] ?? typescript);
    return member(isListField(field) ? `${item}[]` : `${item}${isPresent ? '' : ' | null'}`);
  }

  const value = valueTypeOf(field);
  if (many) return member(value.includes('|') ? `(${value})[]` : `${value}[]`);
  return member(isPresent || value === 'unknown' ? value : `${value} | null`);
}

/** The type of one value of a field that does not nest. */
export function valueTypeOf(field: Field): string {
  return field.options?.length ? unionOf(field.options) : fieldTypeOf(field).typescript;
}

export function unionOf(literals: readonly (string | number)[]): string {
  return literals.map((literal) => JSON.stringify(literal)).join(' | ') || 'never';
}

/** The object type of a group, or one for each type of block. */
export function itemTypesOf(
  field: Field,
  membersOf: (name: string, field: Field) => string[],
): string[] | undefined {
  const { nests } = fieldTypeOf(field);
  const objectOf = (fields: Fields = {}, ...tag: string[]): string => {
    const members = Object.entries(fields).flatMap(([name, nested]) => membersOf(name, nested));
    return `{ ${[...tag, ...members].join(' ')} }`;
  };
  if (nests !== 'blocks') return nests && [objectOf(fieldsOfItem(field, {}))];
  return Object.entries(blocksOf(field)).map(([type, { fields }]) =>
    objectOf(fields, `_type: ${JSON.stringify(type)};`),
  );
}

export function keyOf(name: string): string {
  return /^[a-z_$][\w$]*$/i.test(name) ? name : JSON.stringify(name);
}

export function block(head: string, members: string[]): string {
  return `${head} {\n${members.map((member) => `  ${member}\n`).join('')}}`;
}

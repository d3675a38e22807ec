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

/** Global declarations of the records as they are read, and of which collection holds which. */
export function collectionTypes(unsorted: readonly Collection[]): string {
  const collections = unsorted.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const typeNames = new Map<string, string>();
  for (const { name } of collections) {
    const words = name
      .replace(/(?:^|[_-]+)(.?)/g, (_, first: string) => first.toUpperCase())
      .replace(/^\d/, '_$&');
    let typeName = `${words}Record`;
    // `order-lines` and `order_lines` may both exist.
    while ([...typeNames.values()].includes(typeName)) typeName += '_';
    typeNames.set(name, typeName);
  }

  const records = collections.map(({ name, fields = {}, sortable, localized }) => {
    const members = Object.entries(fields).flatMap(([field, definition]) =>
      memberOf(field, definition, typeNames),
    );
    if (sortable) members.push('_position: number;');
    if (localized) members.push('_locale: string;', '_group: string;');
    // With no fields declared, any may be there.
    const body = Object.keys(fields).length > 0 ? members : ['[field: string]: unknown;'];
    return block(`interface ${typeNames.get(name) ?? ''} extends PagehookStoredFields`, body);
  });
  const byName = [...typeNames].map(([name, typeName]) => `${keyOf(name)}: ${typeName};`);
  return `${[STORED_RECORD, ...records, block('interface PagehookCollections', byName)].join('\n\n')}\n`;
}

function memberOf(name: string, field: Field, typeNames: ReadonlyMap<string, string>): string[] {
  const { many, options, collection: target = name } = field;
  const { isSecret, hasChildren, typescript } = fieldTypeOf(field);
  if (isSecret) return [];
  const isPresent =
    (field.required === true || field.autoincrement === true) && !hasChildren && !field.hidden;
  const member = (value: string): string[] => [`${keyOf(name)}${isPresent ? '' : '?'}: ${value};`];
  if (isLookup(field) || hasChildren) return member(`${typeNames.get(target) ?? 'PagehookStoredFields'}[]`);
  if (holdsFiles(field)) return member(`${typescript}[]`);

  const items = itemTypesOf(field, typeNames);
  if (items) {
    const item = items.length > 1 ? `(${items.join(' | ')})` : (items[0] ?? typescript);
    return member(isListField(field) ? `${item}[]` : `${item}${isPresent ? '' : ' | null'}`);
  }

  const value = options?.length ? options.map((option) => JSON.stringify(option)).join(' | ') : typescript;
  if (many) return member(value.includes('|') ? `(${value})[]` : `${value}[]`);
  return member(isPresent || value === 'unknown' ? value : `${value} | null`);
}

/** The object type of a group, or one for each type of block. */
function itemTypesOf(field: Field, typeNames: ReadonlyMap<string, string>): string[] | undefined {
  const { nests } = fieldTypeOf(field);
  const objectOf = (fields: Fields = {}, ...tag: string[]): string => {
    const members = Object.entries(fields).flatMap(([name, nested]) => memberOf(name, nested, typeNames));
    return `{ ${[...tag, ...members].join(' ')} }`;
  };
  if (nests !== 'blocks') return nests && [objectOf(fieldsOfItem(field, {}))];
  return Object.entries(blocksOf(field)).map(([type, { fields }]) =>
    objectOf(fields, `_type: ${JSON.stringify(type)};`),
  );
}

function keyOf(name: string): string {
  return /^[a-z_$][\w$]*$/i.test(name) ? name : JSON.stringify(name);
}

function block(head: string, members: string[]): string {
  return `${head} {\n${members.map((member) => `  ${member}\n`).join('')}}`;
}

// The part of the REST client that is made from a site. It follows public/rest-client.ts, and uses its types.
// Only names and options reach it, each as an identifier or a quoted string.
import { fieldsWhere, type Collection, type Field } from '../../data/collections/definition.ts';
import { fieldTypeOf, isLookup, isSecret } from '../../data/collections/fields/registry.ts';
import { blocksOf, declaredFields, isListField } from '../../data/collections/fields/walk.ts';
import { isMadeSlug } from '../../data/collections/slugs.ts';
import { isRequiredInWrite } from '../openapi/record-schemas.ts';
import {
  block,
  itemTypesOf,
  keyOf,
  recordMembers,
  unionOf,
  valueTypeOf,
  withTypeNames,
} from '../openapi/typescript.ts';

const DATE = 'string | Date';
const META_PATHS = {
  _id: 'string',
  _created: DATE,
  _changed: DATE,
  _createdby: 'string',
  _changedby: 'string',
  _version: 'number',
};

export function clientDeclarations(collections: readonly Collection[], functions: readonly string[]): string {
  const named = withTypeNames(collections, 'Record');
  function related(name: string): string {
    const typeName = named.get(name)?.typeName;
    return typeName === undefined ? 'Stored' : `Related<${typeName}>`;
  }

  const interfaces: string[] = [];
  const byName: string[] = [];
  for (const [name, { collection, typeName: record }] of named) {
    const renamed = (suffix: string): string => record.replace(/Record(?=_*$)/, suffix);
    const [input, paths] = [renamed('Input'), renamed('Paths')];
    interfaces.push(
      block(`export interface ${record} extends Stored`, recordMembers(collection, related)),
      block(`export interface ${input}`, inputMembers(collection)),
      block(
        `export interface ${paths}`,
        pathMembers(collection, (other) => named.get(other)?.collection),
      ),
    );
    const search = collection.search ? 'string' : 'never';
    byName.push(
      `  ${keyOf(name)}: { record: ${record}; input: ${input}; paths: ${paths}; search: ${search} };`,
    );
  }
  const site = block('export interface Site', [
    'collections: {',
    ...byName,
    '};',
    `singletons: ${unionOf(collections.filter(({ single }) => single).map(({ name }) => name))};`,
    `functions: ${unionOf(functions.toSorted())};`,
  ]);
  const createClient = block('export function createClient(options: ClientOptions = {}): SiteClient<Site>', [
    'const optionalFields = new Map<string, string[]>([',
    ...collections.map(
      (collection) => `  ${JSON.stringify([collection.name, fieldsWhere(collection, isReplaced)])},`,
    ),
    ']);',
    'return connect<Site>(options, optionalFields);',
  ]);
  return `${[...interfaces, site, createClient].join('\n\n')}\n`;
}

function isWritable(field: Field): boolean {
  return !fieldTypeOf(field).hasChildren && !field.autoincrement;
}

/** `replace` keeps what the server fills in, and what its caller may not have been able to read. */
function isReplaced(field: Field): boolean {
  const isFilled = field.required === true || field.default !== undefined || isMadeSlug(field);
  const hides = declaredFields({ field }).some((nested) => nested.field.hidden);
  return isWritable(field) && !isFilled && !hides && !isSecret(field);
}

function inputMembers({ fields = {}, sortable, localized }: Collection): string[] {
  if (Object.keys(fields).length === 0) return ['[field: string]: unknown;'];
  return [
    // A translation inherits its shared fields.
    ...Object.entries(fields).flatMap(([name, field]) =>
      inputMember(name, field, localized && field.shared === true),
    ),
    ...(sortable ? ['_position?: number;'] : []),
    ...(localized ? ['_locale?: string;', '_group?: string;'] : []),
  ];
}

function inputMember(name: string, field: Field, isInherited = false): string[] {
  if (!isWritable(field)) return [];
  const mark = isRequiredInWrite(field) && !isInherited ? '' : '?';
  const item = itemTypesOf(field, inputMember)?.join(' | ') ?? writtenTypeOf(field);
  const list = `readonly ${item.includes('|') ? `(${item})` : item || 'never'}[]`;
  let type = isListField(field) ? list : item;
  if (fieldTypeOf(field).references) type = 'Reference | readonly Reference[]';
  return [`${keyOf(name)}${mark}: ${type}${field.required || type === 'unknown' ? '' : ' | null'};`];
}

function writtenTypeOf(field: Field): string {
  return fieldTypeOf(field).temporal ? DATE : valueTypeOf(field);
}

/** The paths that a query can name: into groups and blocks, and across one lookup or list of children. */
function pathMembers(collection: Collection, find: (name: string) => Collection | undefined): string[] {
  // Blocks of different types may have a field of the same name.
  const types = new Map<string, Set<string>>();
  const open: string[] = [];
  const add = (path: string, type: string): unknown =>
    types.set(path, (types.get(path) ?? new Set<string>()).add(type));

  function addFields(fields: Collection['fields'], prefix: string): void {
    for (const { path: keys, field } of declaredFields(fields)) {
      const path = prefix + keys.join('.');
      const { nests, hasChildren } = fieldTypeOf(field);
      if (isLookup(field) || hasChildren) {
        add(`${path}._id`, 'string');
        if (prefix === '') addFields(find(field.collection ?? keys.at(-1) ?? '')?.fields, `${path}.`);
      } else if (nests === 'blocks') add(`${path}._type`, unionOf(Object.keys(blocksOf(field))));
      else if (!nests && !isSecret(field)) add(path, writtenTypeOf(field));
      if (!nests && valueTypeOf(field) === 'unknown') open.push(path);
    }
  }

  for (const [path, type] of Object.entries(META_PATHS)) add(path, type);
  addFields(collection.fields, '');
  if (collection.access?.owner) add('_owner', 'string');
  if (collection.sortable) add('_position', 'number');
  if (collection.localized) for (const path of ['_locale', '_group']) add(path, 'string');
  if (Object.keys(collection.fields ?? {}).length === 0) return ['[path: string]: unknown;'];
  return [
    ...[...types].map(([path, union]) => `${keyOf(path)}: ${[...union].join(' | ')};`),
    // A field that holds any JSON can be queried at any depth.
    ...(open.length > 0 ? [`[path: \`\${${unionOf(open)}}.\${string}\`]: unknown;`] : []),
  ];
}

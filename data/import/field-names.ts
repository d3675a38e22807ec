import type { Collection, Field } from '../collections/definition.ts';
import { GROUP, LOCALE } from '../collections/locales/labels.ts';
import { POSITION } from '../collections/record.ts';

/** The fields that the server keeps, which an export brings along. */
const SERVER_FIELDS = new Map<string, Field>([
  ...['_id', '_createdby', '_changedby', '_owner', '_parent_id', '_parent_def', '_parent_field'].map(
    (name): [string, Field] => [name, { type: 'text' }],
  ),
  ['_created', { type: 'datetime' }],
  ['_changed', { type: 'datetime' }],
  ['_version', { type: 'number' }],
]);

export interface FieldNames {
  /** The field that a heading names, in any case and with or without spaces. */
  match: (heading: string) => string | undefined;
  definitionOf: (name: string) => Field | undefined;
}

/** `inUse` are the fields that records have, whether or not the collection declares them. */
export function createFieldNames(
  { fields = {}, sortable, localized }: Collection,
  inUse: readonly string[],
): FieldNames {
  const declared = new Map([...Object.entries(fields), ...SERVER_FIELDS]);
  if (sortable) declared.set(POSITION, { type: 'number' });
  for (const label of localized ? [LOCALE, GROUP] : []) declared.set(label, { type: 'text' });
  const known = new Set([...declared.keys(), ...inUse]);
  const byLooseName = new Map([...known].reverse().map((name) => [loosely(name), name]));
  return {
    match: (heading) => (known.has(heading) ? heading : byLooseName.get(loosely(heading))),
    definitionOf: (name) => declared.get(name),
  };
}

/** A name that queries can reach, for a heading with a dot or a leading `$`: "Item No." becomes "Item No". */
export function reachableName(heading: string): string {
  if (!/^\$|\./.test(heading)) return heading;
  const name = heading
    .replace(/^[$.\s]+|\.(?=[\s).]|$)/g, '')
    .replaceAll('.', '_')
    .trim();
  return name === '' ? 'column' : name;
}

/** A leading underscore counts, so that a column "ID" is not taken for `_id`. */
export function loosely(name: string): string {
  return name
    .normalize('NFKC')
    .trim()
    .toLowerCase()
    .replace(/(?!^_)[\s_\-\p{Cf}]/gu, '');
}

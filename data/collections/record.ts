import { AppError } from '../errors.ts';
import type { Json, JsonObject } from '../json.ts';
import { isDateLiteral, resolveDate } from '../query/dates.ts';
import { GROUP, LOCALE } from './locales/labels.ts';

export interface Meta {
  _created: string;
  _changed: string;
  _createdby: string;
  _changedby: string;
  _version: number;
}

export type StoredRecord = JsonObject & Meta & { _id: string };

/** Identifies a child record's parent, and the field that holds the child. */
export interface Parent {
  collection: string;
  id: string;
  field: string;
}

export const META_FIELDS = ['_created', '_changed', '_createdby', '_changedby', '_version'];
/** These fields are computed on request, and never stored. */
export const WORD_FIELDS = ['_keywords', '_tags'];
/** A record's owner and parent. Setting these directly needs the permission `writeProtectedFields`. */
const PLACE_FIELDS = ['_owner', '_parent_id', '_parent_def', '_parent_field'];
/** A record's place in a `sortable` collection. In any other, it is a field like the rest. */
export const POSITION = '_position';

const SERVER_FIELDS = new Set(['_id', ...META_FIELDS, ...WORD_FIELDS, '_referencedby']);

/** The fields that say where a record is, and are no part of its content. */
export function placeFieldsOf({
  sortable,
  localized,
}: Partial<Record<'sortable' | 'localized', boolean | undefined>>): string[] {
  const fields = localized ? [...PLACE_FIELDS, LOCALE, GROUP] : PLACE_FIELDS;
  return sortable ? [...fields, POSITION] : fields;
}

export function isServerField(name: string): boolean {
  return SERVER_FIELDS.has(name);
}

/** The meta fields come last, `_created` first among them, which `withoutMetaText` relies on. */
export function assemble(_id: string, fields: JsonObject, meta: Meta): StoredRecord {
  const { _created, _changed, _createdby, _changedby, _version } = meta;
  return { _id, ...fields, _created, _changed, _createdby, _changedby, _version };
}

/** Cuts the meta fields from a stored record's JSON without parsing it. In a string, these quotes are escaped. */
export function withoutMetaText(text: string): string {
  return `${text.slice(0, text.lastIndexOf(',"_created":'))}}`;
}

/** Returns a record without the fields that the server sets. Clients often send those back, and they are ignored. */
export function ownFields(record: JsonObject): JsonObject {
  return Object.fromEntries(Object.entries(record).filter(([name]) => !isServerField(name)));
}

/** Reads only own properties, since a field may be named `constructor`. */
export function valueAt(record: JsonObject | undefined, field: string): Json | undefined {
  return record && Object.hasOwn(record, field) ? record[field] : undefined;
}

export function without<T extends JsonObject>(record: T, fields: readonly string[]): T {
  if (!fields.some((field) => Object.hasOwn(record, field))) return record;
  return Object.fromEntries(Object.entries(record).filter(([name]) => !fields.includes(name))) as T;
}

export function noSuchRecord(collection: string, id: string): AppError {
  return new AppError(404, `The collection "${collection}" has no record with the id "${id}".`);
}

/**
 * Turns each `{"$date": …}` into its ISO string. Any other `$` key is refused: a store could misread it.
 * What holds no date is returned as it is, and not copied.
 */
export function storable(value: Json, place: string, timezone: string): Json {
  if (typeof value !== 'object' || value === null) return value;
  if (isDateLiteral(value)) return resolveDate(value.$date, timezone);
  const below = (key: string | number): string => (place === '' ? String(key) : `${place}.${key}`);
  const members = value as Record<string | number, Json>;
  let copy: typeof members | undefined;
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    if (typeof key === 'string' && key.startsWith('$')) {
      throw new AppError(400, `A field name may not begin with $: "${below(key)}".`);
    }
    const member = members[key];
    if (typeof member !== 'object' || member === null) continue;
    const stored = storable(member, below(key), timezone);
    if (stored !== member)
      (copy ??= (Array.isArray(value) ? [...value] : { ...value }) as typeof members)[key] = stored;
  }
  return copy ?? value;
}

import type { Json, JsonObject } from '../../../data/json.ts';
import { labelOf } from '../../../data/text/label.ts';
import type { Collection } from './collection.ts';

const NAMING_FIELDS = ['title', 'name', 'headline', 'label', 'subject', 'email'];

/** What names a record for people: its collection's `title` field, or else some line of its text. Never an id. */
export function titleOf(collection: Collection | undefined, record: JsonObject): string {
  if (collection?.isSingle) return collection.label;
  const field = collection?.title ?? undefined;
  const others = Object.keys(record).filter((name) => !name.startsWith('_'));
  const values = (field === undefined ? [...NAMING_FIELDS, ...others] : [field]).map((name) => record[name]);
  const text = values.find(
    (value): value is string => typeof value === 'string' && value.trim() !== '' && !looksLikeId(value),
  );
  return text ?? values.find((value) => typeof value === 'number')?.toString() ?? 'Untitled';
}

function looksLikeId(text: string): boolean {
  return /^[\da-f]{24}$/.test(text);
}

/** A declared field's label, and any other field's name in words. */
export function fieldLabelOf(collection: Pick<Collection, 'fields'> | undefined, name: string): string {
  return labelOf(name, collection?.fields[name]);
}

/** The ids in a lookup, image or file field. */
export function idsOf(value: Json | undefined): string[] {
  return [value].flat().filter((id): id is string => typeof id === 'string' && id !== '');
}

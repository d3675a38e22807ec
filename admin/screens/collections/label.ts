import type { Json, JsonObject } from '../../../data/json.ts';

const NAMING_FIELDS = ['title', 'name', 'label', 'email'];

/** Returns a human-readable label for a record. */
export function labelOf(record: JsonObject): string {
  const fields = [...NAMING_FIELDS, ...Object.keys(record).filter((name) => !name.startsWith('_')), '_id'];
  return (
    fields
      .map((name) => record[name])
      .find((value): value is string => typeof value === 'string' && value !== '') ?? ''
  );
}

/** The ids in a lookup, image or file field. */
export function idsOf(value: Json | undefined): string[] {
  return [value].flat().filter((id): id is string => typeof id === 'string' && id !== '');
}

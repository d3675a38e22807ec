import type { JsonObject } from '../json.ts';
import { slugFromTitle } from '../text/slug.ts';
import type { Definition, Field } from './definition.ts';
import { fieldTypeOf } from './fields/registry.ts';
import { valueAt } from './record.ts';

export function isMadeSlug(field: Field): field is Field & { from: string } {
  return fieldTypeOf(field).isSlug === true && typeof field.from === 'string';
}

/** The record with each empty slug made from its `from` field, or else from its id. They may not be unique yet. */
export function withMadeSlugs<T extends JsonObject>(
  { fields = {} }: Pick<Definition, 'fields'>,
  record: T,
): T {
  let filled = record;
  for (const [name, field] of Object.entries(fields)) {
    if (!isMadeSlug(field) || valueAt(record, name)) continue;
    const [made] = [valueAt(record, field.from), record._id]
      .map((source) =>
        typeof source === 'string' || typeof source === 'number' ? slugFromTitle(String(source)) : '',
      )
      .filter((slug) => slug !== '');
    if (made !== undefined) filled = { ...filled, [name]: made };
  }
  return filled;
}

/** Tries `base`, `base-2` and so on, by a galloping search, so that many records of one title cost few queries. */
export async function findFreeSlug(
  base: string,
  isTaken: (slug: string) => Promise<boolean>,
): Promise<string> {
  const numbered = (number: number): string => (number === 1 ? base : `${base}-${number}`);
  let [taken, free] = [0, 1];
  while (await isTaken(numbered(free))) [taken, free] = [free, free < 8 ? free + 1 : free * 2];
  while (free - taken > 1) {
    const middle = Math.floor((taken + free) / 2);
    if (await isTaken(numbered(middle))) taken = middle;
    else free = middle;
  }
  return numbered(free);
}

import type { JsonObject } from '../json.ts';
import { slugFromTitle } from '../text/slug.ts';
import type { Definition } from './definition.ts';
import { fieldTypeOf } from './fields/registry.ts';
import { valueAt } from './record.ts';

/** The record with each empty slug made from its `from` field, or else from its id. They may not be unique yet. */
export function withMadeSlugs<T extends JsonObject>(
  { fields = {} }: Pick<Definition, 'fields'>,
  record: T,
): T {
  let filled = record;
  for (const [name, field] of Object.entries(fields)) {
    if (!fieldTypeOf(field).isSlug || typeof field.from !== 'string' || valueAt(record, name)) continue;
    const [made] = [valueAt(record, field.from), record._id]
      .map((source) =>
        typeof source === 'string' || typeof source === 'number' ? slugFromTitle(String(source)) : '',
      )
      .filter((slug) => slug !== '');
    if (made !== undefined) filled = { ...filled, [name]: made };
  }
  return filled;
}

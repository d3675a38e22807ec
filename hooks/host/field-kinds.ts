import type { Collection } from '../../data/collections/definition.ts';
import { fieldTypeOf, isLookup } from '../../data/collections/fields/registry.ts';
import type { FieldKinds } from '../protocol/host-calls.ts';

export function fieldKindsOf({ fields = {} }: Pick<Collection, 'fields'>): FieldKinds {
  const kinds: FieldKinds = {};
  for (const [name, field] of Object.entries(fields)) {
    const { collection = name, many = false } = field;
    if (isLookup(field)) kinds[name] = { collection, many };
    else if (fieldTypeOf(field).temporal) kinds[name] = 'date';
  }
  return kinds;
}

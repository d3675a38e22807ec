import { where } from '../../query/tree.ts';
import type { Store } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import type { OpenCollection } from '../context.ts';
import { fieldsWhere, type Definition } from '../definition.ts';

/**
 * The hidden fields that `next` removes or renames while records still hold values in them. A record may hold fields
 * that its collection does not define, so those values would become public.
 */
export async function findOrphanedHiddenFields(
  store: Store,
  { collection, table }: OpenCollection,
  next: Definition,
): Promise<string[]> {
  const orphaned: string[] = [];
  for (const name of fieldsWhere(collection, ({ hidden }) => hidden)) {
    if (Object.hasOwn(next.fields ?? {}, name)) continue;
    const holders = await documentsOf(store, table).list({ filter: where(name, { op: 'exists' }), limit: 1 });
    if (holders.length > 0) orphaned.push(name);
  }
  return orphaned;
}

export function withHiddenFields(definition: Definition, names: readonly string[]): Definition {
  if (names.length === 0) return definition;
  const hidden = Object.fromEntries(names.map((name) => [name, { hidden: true }]));
  return { ...definition, fields: { ...definition.fields, ...hidden } };
}

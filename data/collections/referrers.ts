import { among } from '../query/tree.ts';
import type { Store } from '../store/contract.ts';
import { recordsTable } from '../store/tables.ts';
import { fieldsWhere, type Collection, type Field } from './definition.ts';
import { isLookup } from './fields/registry.ts';
import type { StoredRecord } from './record.ts';

export const DELETE_RULES = ['restrict', 'cascade', 'unset'] as const;
export type DeleteRule = (typeof DELETE_RULES)[number];

/** A lookup field, seen from the collection that it points to. */
export interface IncomingLookup {
  collection: string;
  field: string;
  onDelete: DeleteRule | undefined;
}

/** Any other value of `onDelete` is the author's own, and has no effect. */
export function deleteRuleOf(field: Field | undefined): DeleteRule | undefined {
  return DELETE_RULES.find((rule) => rule === field?.onDelete);
}

/** The lookups that point to `target`, including its own. */
export function lookupsTo(collections: ReadonlyMap<string, Collection>, target: string): IncomingLookup[] {
  return [...collections.values()].flatMap((collection) =>
    fieldsWhere(collection, (field) => isLookup(field) && field.collection === target).map((field) => ({
      collection: collection.name,
      field,
      onDelete: deleteRuleOf(collection.fields?.[field]),
    })),
  );
}

/** Streams the stored records whose lookup holds one of `ids`. No access rule applies, so check before showing them. */
export async function* scanReferrers(
  { store, siteId }: { store: Store; siteId: string },
  { collection, field }: IncomingLookup,
  ids: readonly string[],
  { timeoutMs }: { timeoutMs: number },
): AsyncIterable<StoredRecord[]> {
  const selection = { filter: among(field, ids) };
  for await (const texts of store.find(recordsTable(siteId, collection), selection, { timeoutMs }))
    yield texts.map((text) => JSON.parse(text) as StoredRecord);
}

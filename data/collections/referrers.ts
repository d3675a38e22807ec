import type { JsonObject } from '../json.ts';
import type { FieldPath, Filter } from '../query/tree.ts';
import type { Store } from '../store/contract.ts';
import { recordsTable } from '../store/tables.ts';
import type { Collection, Field } from './definition.ts';
import { whereDeclared } from './fields/paths.ts';
import { isLookup } from './fields/registry.ts';
import { idsIn } from './fields/values.ts';
import { declaredFields, valuesAt, type DeclaredField } from './fields/walk.ts';
import type { StoredRecord } from './record.ts';

export const DELETE_RULES = ['restrict', 'cascade', 'unset'] as const;
export type DeleteRule = (typeof DELETE_RULES)[number];

/** A lookup field, seen from the collection that it points to. */
export interface IncomingLookup {
  collection: string;
  /** Its dotted path. */
  field: string;
  declared: DeclaredField;
  onDelete: DeleteRule | undefined;
}

/** Any other value of `onDelete` is the author's own, and has no effect. */
export function deleteRuleOf(field: Field | undefined): DeleteRule | undefined {
  return DELETE_RULES.find((rule) => rule === field?.onDelete);
}

/** The lookups that point to `target`, including its own. */
export function lookupsTo(collections: ReadonlyMap<string, Collection>, target: string): IncomingLookup[] {
  return [...collections.values()].flatMap((collection) =>
    declaredFields(collection.fields)
      .filter(({ field }) => isLookup(field) && field.collection === target)
      .map((declared) => ({
        collection: collection.name,
        field: declared.name,
        declared,
        onDelete: deleteRuleOf(declared.field),
      })),
  );
}

/** The ids that a record holds in a lookup, image or file field at any depth. */
export function idsAt(declared: DeclaredField, record: JsonObject | undefined): string[] {
  return valuesAt(declared, record).flatMap(({ value }) => idsIn(value));
}

/** Matches the records that hold one of these ids in that field. `prefix` leads to the record in a snapshot. */
export function holdingIds(declared: DeclaredField, ids: readonly string[], prefix?: FieldPath): Filter {
  return whereDeclared(declared, { op: 'in', values: ids }, prefix);
}

/** Streams the stored records whose lookup holds one of `ids`. No access rule applies, so check before showing them. */
export async function* scanReferrers(
  { store, siteId }: { store: Store; siteId: string },
  { collection, declared }: IncomingLookup,
  ids: readonly string[],
  { timeoutMs }: { timeoutMs: number },
): AsyncIterable<StoredRecord[]> {
  const selection = { filter: holdingIds(declared, ids) };
  for await (const texts of store.find(recordsTable(siteId, collection), selection, { timeoutMs }))
    yield texts.map((text) => JSON.parse(text) as StoredRecord);
}

import { AppError } from '../../errors.ts';
import { where } from '../../query/tree.ts';
import type { Store } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import type { OpenCollection } from '../context.ts';
import { fieldsWhere, type Definition } from '../definition.ts';
import { whereDeclared } from '../fields/paths.ts';
import { declaredFields, type DeclaredField } from '../fields/walk.ts';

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

/**
 * A hidden field inside a group or a block cannot be kept in that way without keeping what holds it. So a definition that
 * removes one is refused while records hold values in it.
 */
export async function checkNestedHiddenFields(
  store: Store,
  { name, schema, table }: OpenCollection,
  next: Definition,
): Promise<void> {
  const keyOf = ({ path, ancestors }: DeclaredField): string =>
    JSON.stringify([path, ancestors.map(({ blockType }) => blockType)]);
  const kept = new Set(declaredFields(next.fields).map(keyOf));
  for (const declared of schema.nested) {
    const isCovered = next.fields?.[declared.path[0] ?? '']?.hidden === true;
    if (!declared.field.hidden || isCovered || kept.has(keyOf(declared))) continue;
    if ((await store.count(table, whereDeclared(declared, { op: 'exists' }))) === 0) continue;
    throw new AppError(
      409,
      `Records of "${name}" hold values in the hidden field "${declared.name}", which removing it would make public. ` +
        'Remove those values first, or save the field without "hidden".',
    );
  }
}

export function withHiddenFields(definition: Definition, names: readonly string[]): Definition {
  if (names.length === 0) return definition;
  const hidden = Object.fromEntries(names.map((name) => [name, { hidden: true }]));
  return { ...definition, fields: { ...definition.fields, ...hidden } };
}

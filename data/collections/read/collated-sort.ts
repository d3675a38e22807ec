import { isPosition } from '../../query/field-path.ts';
import type { FieldPath, SortKey } from '../../query/tree.ts';
import { collationOf } from '../../text/collation.ts';
import { declaredAt } from '../fields/paths.ts';
import { isCollatedField, type Schema } from '../schema.ts';
import type { Reading } from './view.ts';

/** The language in which the values at this path sort, if their field has `collate`. It follows relations. */
export async function collationAt(
  { context, opened }: Reading,
  path: FieldPath,
): Promise<string | undefined> {
  let schema: Schema = opened.schema;
  const nested = declaredAt(schema.nested, path);
  if (nested) return isCollatedField(nested.field) ? collationOf(opened.locale) : undefined;
  const names = path.filter((segment, index) => index === 0 || !isPosition(segment));
  for (const name of names.slice(0, -1)) {
    const target = schema.lookups.get(name) ?? schema.children.get(name);
    if (target === undefined) return undefined;
    ({ schema } = await context.openRelated(opened.actor, target));
  }
  return schema.collated.includes(names.at(-1) ?? '') ? collationOf(opened.locale) : undefined;
}

/** Gives each key on a field with `collate` its language. */
export async function collatedSort(reading: Reading, sort: readonly SortKey[]): Promise<SortKey[]> {
  const { context, opened } = reading;
  const keys: SortKey[] = [];
  for (const key of sort) {
    const collation = await collationAt(reading, key.path);
    keys.push(collation === undefined ? key : { ...key, collation });
    // After a change of language or a restore, the first sort builds the index.
    if (collation !== undefined && key.path.length === 1)
      await context.indexes.ensureCollated(opened.name, key.path.join(), collation);
  }
  return keys;
}

import { AppError } from '../errors.ts';
import { equals } from '../query/tree.ts';
import { seesHiddenFields } from './access.ts';
import type { OpenCollection, ServiceContext } from './context.ts';
import { noSuchRecord, type Parent } from './record.ts';

/** The collection that holds the children in one field of a parent. Fails with 404 if there is no such field. */
export function childCollectionOf({ name, actor, schema }: OpenCollection, field: string): string {
  const target = schema.children.get(field);
  if (target !== undefined && (seesHiddenFields(actor) || !schema.fields.get(field)?.hidden)) return target;
  throw new AppError(404, `The collection "${name}" has no field "${field}" of the type child.`);
}

/** Refuses new children unless their parent is stored, and its field leads to their collection. */
export async function checkParent(
  context: ServiceContext,
  children: OpenCollection,
  { collection, id, field }: Parent,
): Promise<void> {
  const parents = await context.openRelated(children.actor, collection);
  const target = childCollectionOf(parents, field);
  if (target !== children.name) {
    throw new AppError(
      400,
      `The field "${field}" of "${collection}" holds records of "${target}", not of "${children.name}".`,
    );
  }
  if ((await context.store.count(parents.table, equals('_id', id))) === 0) throw noSuchRecord(collection, id);
}

import { AppError } from '../../../errors.ts';
import { allOf, among, equals, noneOf, type Filter } from '../../../query/tree.ts';
import type { Write } from '../../../store/contract.ts';
import { documentsOf } from '../../../store/documents.ts';
import { recordsTable } from '../../../store/tables.ts';
import { seesHiddenFields } from '../../access.ts';
import type { OpenCollection, ServiceContext } from '../../context.ts';
import { noSuchRecord, type Parent, type StoredRecord } from '../../record.ts';
import { lockAgainstDelete, lockingForDelete } from '../delete-locks.ts';
import { byCollection } from '../pending-write.ts';
import { conflictIfAny } from '../retry.ts';
import type { Changes, Dependents, Plan, WriteParticipant } from './contract.ts';

/** Deletes children with their parent, and refuses a new child whose parent is gone. */
export const children: WriteParticipant = {
  appliesTo: ({ verb, schema, origin }, { parent }) =>
    origin === 'request' && (verb === 'DELETE' ? schema.children.size > 0 : verb === 'POST' && !!parent),

  async cascade(context, opened, ids) {
    const dependents: Dependents[] = [];
    for (const [field, target] of opened.schema.children) {
      // Permission to delete a record covers all that is part of it.
      const related = await context.openRelated(opened.actor, target, 'DELETE');
      if (!related.exists) continue;
      await context.indexes.ensureOn(target, '_parent_id');
      const filter = childrenOf(opened.name, ids, field);
      const records = await documentsOf<StoredRecord>(context.store, related.table).list({ filter });
      dependents.push({ opened: related, records });
    }
    return dependents;
  },

  async plan(context, changes) {
    const { parent } = changes.options;
    const inserted = changes.pendingWrites.find(({ record }) => record);
    const guard = parent && inserted ? await guardParent(context, inserted.opened, parent) : [];
    const { before, after } = guardAgainstNewChildren(context, changes);
    return { before: [...guard, ...before], after };
  },
};

/** The collection that holds the children in one field of a parent. Fails with 404 if there is no such field. */
export function childCollectionOf({ name, actor, schema }: OpenCollection, field: string): string {
  const target = schema.children.get(field);
  if (target !== undefined && (seesHiddenFields(actor) || !schema.fields.get(field)?.hidden)) return target;
  throw new AppError(404, `The collection "${name}" has no field "${field}" of the type child.`);
}

function childrenOf(collection: string, ids: string[], field: string): Filter {
  return allOf(among('_parent_id', ids), equals('_parent_def', collection), equals('_parent_field', field));
}

/** Checks that the parent exists, and returns writes that conflict if it may have been deleted since. */
async function guardParent(
  context: ServiceContext,
  opened: OpenCollection,
  { collection, id, field }: Parent,
): Promise<Write[]> {
  const parents = await context.openRelated(opened.actor, collection);
  const target = childCollectionOf(parents, field);
  if (target !== opened.name) {
    throw new AppError(
      400,
      `The field "${field}" of "${collection}" holds records of "${target}", not of "${opened.name}".`,
    );
  }
  const locking = await lockAgainstDelete(context, collection, [id]);
  if ((await context.store.count(parents.table, equals('_id', id))) === 0) throw noSuchRecord(collection, id);
  return locking;
}

/** Makes a delete conflict if one of its records has gained a child since `cascade` looked. */
function guardAgainstNewChildren(
  context: ServiceContext,
  { pendingWrites, all }: Changes,
): Required<Pick<Plan, 'before' | 'after'>> {
  const before: Write[] = [];
  const after: Write[] = [];
  for (const group of byCollection(pendingWrites.filter(({ record }) => !record))) {
    const { name, schema } = group.opened;
    const ids = group.pendingWrites.map(({ id }) => id);
    before.push(...lockingForDelete(context, name, ids));
    for (const [field, target] of schema.children) {
      // A child that this same batch writes would conflict again on every retry.
      const own = all.filter(({ opened, record }) => record && opened.name === target).map(({ id }) => id);
      const filter = allOf(childrenOf(name, ids, field), noneOf(among('_id', own)));
      after.push(conflictIfAny(recordsTable(context.siteId, target), filter));
    }
  }
  return { before, after };
}

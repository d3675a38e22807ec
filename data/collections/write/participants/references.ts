import type { AppError } from '../../../errors.ts';
import { ID_PATTERN } from '../../../ids.ts';
import type { Write } from '../../../store/contract.ts';
import { recordsTable } from '../../../store/tables.ts';
import type { OpenCollection, ServiceContext } from '../../context.ts';
import { findMissingIds } from '../../dangling-ids.ts';
import { validationErrorFor } from '../../fields/validate.ts';
import { idsIn } from '../../fields/values.ts';
import { valuesAt, type DeclaredField } from '../../fields/walk.ts';
import { deleteRuleOf, idsAt } from '../../referrers.ts';
import { lockAgainstDelete } from '../delete-locks.ts';
import { byCollection, type PendingWrite } from '../pending-write.ts';
import type { Changes, WriteParticipant } from './contract.ts';

/** Refuses a lookup that points to a record that does not exist. */
export const references: WriteParticipant = {
  appliesTo: ({ schema: { allLookups }, verb, origin }, { validate }, touched) =>
    verb !== 'DELETE' &&
    origin !== 'undo' &&
    origin !== 'backfill' &&
    validate !== false &&
    allLookups.some(({ path: [name = ''] }) => touched?.includes(name) ?? true),
  checkRows: findBrokenReferences,
  plan: async (context, changes) => ({ before: await checkReferences(context, changes) }),
};

/**
 * Each id that a request adds to a lookup must be stored already, or be written in the same batch. Returns the locks
 * that keep it so until the commit, for the lookups that have `onDelete`.
 */
async function checkReferences(
  context: ServiceContext,
  { pendingWrites: own, all }: Changes,
): Promise<Write[]> {
  const locks: Write[] = [];
  for (const { opened, pendingWrites } of byCollection(
    own.filter(({ opened }) => opened.origin === 'request'),
  )) {
    for (const lookup of opened.schema.allLookups) {
      const target = lookup.field.collection ?? '';
      const added = new Set(pendingWrites.flatMap((pending) => newIdsIn(pending, lookup)));
      for (const pending of all)
        if (pending.opened.name === target && pending.record) added.delete(pending.id);
      if (deleteRuleOf(lookup.field)) locks.push(...(await lockAgainstDelete(context, target, [...added])));
      const [id] = await findMissingIds(context.store, recordsTable(context.siteId, target), added);
      const pending = id && pendingWrites.find((each) => newIdsIn(each, lookup).includes(id));
      if (pending) throw referenceError(pending, lookup, id);
    }
  }
  return locks;
}

/**
 * The targets of an imported record may come in a later file. So only a value that does not look like an id must be
 * stored already, which catches a name that was given in place of an id.
 */
async function findBrokenReferences(
  context: ServiceContext,
  { name, schema }: OpenCollection,
  pendingWrites: readonly PendingWrite[],
): Promise<Map<PendingWrite, AppError>> {
  const errors = new Map<PendingWrite, AppError>();
  for (const lookup of schema.allLookups) {
    const target = lookup.field.collection ?? '';
    // Records that bring ids in another format may point to one another.
    const checked = target === name ? pendingWrites.filter(({ id }) => ID_PATTERN.test(id)) : pendingWrites;
    const malformed = checked
      .flatMap((pending) => newIdsIn(pending, lookup))
      .filter((id) => !ID_PATTERN.test(id));
    const missing = new Set(
      await findMissingIds(context.store, recordsTable(context.siteId, target), malformed),
    );
    for (const pending of missing.size > 0 ? checked : []) {
      const id = newIdsIn(pending, lookup).find((own) => missing.has(own));
      if (id !== undefined) errors.set(pending, referenceError(pending, lookup, id));
    }
  }
  return errors;
}

/** A new translation may keep an id that its group holds, even one whose record is gone. */
function newIdsIn({ previous, sibling, record }: PendingWrite, lookup: DeclaredField): string[] {
  const before = new Set(idsAt(lookup, previous ?? sibling));
  return idsAt(lookup, record).filter((id) => !before.has(id));
}

function referenceError({ opened, record }: PendingWrite, lookup: DeclaredField, id: string): AppError {
  const { path } = valuesAt(lookup, record).find(({ value }) => idsIn(value).includes(id)) ?? lookup;
  const sentence = `"${lookup.field.collection ?? ''}" has no record with the id ${JSON.stringify(id.slice(0, 128))}`;
  return validationErrorFor(opened, [{ field: path.join('.'), message: [sentence, 'REFERENCE'] }]);
}

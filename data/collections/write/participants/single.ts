import { AppError } from '../../../errors.ts';
import { among, everything, noneOf } from '../../../query/tree.ts';
import type { Write } from '../../../store/contract.ts';
import { labelOf } from '../../../text/label.ts';
import type { OpenCollection, ServiceContext } from '../../context.ts';
import { below } from '../../versions/tables.ts';
import { byCollection } from '../pending-write.ts';
import { conflictIfAny, lockingCollection } from '../retry.ts';
import type { WriteParticipant } from './contract.ts';

/** Refuses a second record in a `single` collection. */
export const single: WriteParticipant = {
  appliesTo: ({ collection, verb }) => collection.single === true && verb === 'POST',
  async plan(context, { pendingWrites: inserts, all }) {
    const before: Write[] = [];
    for (const { opened, pendingWrites } of byCollection(inserts)) {
      const deleted = all.filter((pending) => pending.opened.name === opened.name && !pending.record);
      const others = noneOf(
        among(
          '_id',
          deleted.map(({ id }) => id),
        ),
      );
      if (pendingWrites.length + (await context.store.count(opened.table, others)) > 1) throw onlyOne(opened);
      before.push(lockingCollection(context, opened), conflictIfAny(opened.table, others));
    }
    return { before };
  },
};

/** For the draft of a new record. Returns the writes that check again, in its commit, that there is no other. */
export async function guardFirstDraft(context: ServiceContext, opened: OpenCollection): Promise<Write[]> {
  if (!opened.collection.single) return [];
  const places = [
    { table: opened.table, filter: everything },
    { table: context.versions.drafts.table, filter: below(opened.name) },
  ];
  for (const { table, filter } of places)
    if ((await context.store.count(table, filter)) > 0) throw onlyOne(opened);
  return [
    lockingCollection(context, opened),
    ...places.map(({ table, filter }) => conflictIfAny(table, filter)),
  ];
}

/** For a collection that becomes `single`. */
export async function checkAtMostOne(
  { store }: ServiceContext,
  { name, table }: OpenCollection,
): Promise<void> {
  const count = await store.count(table, everything);
  if (count > 1) throw new AppError(409, `"${name}" cannot become single, since it has ${count} records.`);
}

function onlyOne({ name, collection }: OpenCollection): AppError {
  return new AppError(
    409,
    `"${labelOf(name, collection)}" holds only one record. Change that one instead of adding another.`,
  );
}

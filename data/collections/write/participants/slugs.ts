import { allOf, among, equals, noneOf, type Filter } from '../../../query/tree.ts';
import type { Write } from '../../../store/contract.ts';
import type { OpenCollection, ServiceContext } from '../../context.ts';
import { assemble, ownFields, valueAt, type StoredRecord } from '../../record.ts';
import { findFreeSlug, withMadeSlugs } from '../../slugs.ts';
import { byLanguage, type PendingWrite } from '../pending-write.ts';
import { conflictIfAny, lockingCollection } from '../retry.ts';
import type { WriteParticipant } from './contract.ts';

/**
 * Makes each slug that was left empty, with a number if it is taken in its language. If another write takes the same one first, the
 * commit conflicts, and its next attempt chooses again.
 */
export const slugs: WriteParticipant = {
  appliesTo: ({ schema, verb, origin }, _options, touched) =>
    verb !== 'DELETE' && origin !== 'undo' && schema.slugs.some((field) => touched?.includes(field) ?? true),
  async plan(context, changes) {
    const before: Write[] = [];
    for (const { opened, pendingWrites, language } of byLanguage(changes.pendingWrites)) {
      for (const field of opened.schema.slugs) {
        const made = await makeSlugs(context, opened, { field, language }, pendingWrites);
        if (made.length === 0) continue;
        const isOther = noneOf(
          among(
            '_id',
            pendingWrites.map(({ id }) => id),
          ),
        );
        before.push(
          lockingCollection(context, opened),
          conflictIfAny(opened.table, allOf(among(field, made), language, isOther)),
        );
      }
    }
    return { before };
  },
};

/** Sets the slugs in the pending records, and returns them. */
async function makeSlugs(
  { store, indexes }: ServiceContext,
  { name, table, collection, origin }: OpenCollection,
  { field, language }: { field: string; language: Filter },
  pendingWrites: readonly PendingWrite[],
): Promise<string[]> {
  const lacking = new Set(
    pendingWrites.filter(({ record, madeSlugs }) => !valueAt(record, field) || madeSlugs?.includes(field)),
  );
  if (lacking.size === 0) return [];
  // Seed data goes into a new collection, perhaps in a dry run.
  if (origin !== 'seed') await indexes.ensureOn(name, field);
  const inBatch = new Set(
    pendingWrites.filter((pending) => !lacking.has(pending)).map(({ record }) => valueAt(record, field)),
  );

  const made: string[] = [];
  for (const pending of lacking) {
    const record = pending.record as StoredRecord;
    const isOther = noneOf(equals('_id', pending.id));
    const slug = await findFreeSlug(
      withMadeSlugs(collection, { ...record, [field]: '' })[field] as string,
      async (text) =>
        inBatch.has(text) || (await store.count(table, allOf(equals(field, text), language, isOther))) > 0,
    );
    pending.record = assemble(pending.id, { ...ownFields(record), [field]: slug }, record);
    pending.madeSlugs = [...(pending.madeSlugs ?? []), field];
    inBatch.add(slug);
    made.push(slug);
  }
  return made;
}

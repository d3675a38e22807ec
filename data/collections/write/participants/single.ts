import { AppError } from '../../../errors.ts';
import { allOf, among, equals, everything, noneOf } from '../../../query/tree.ts';
import type { Write } from '../../../store/contract.ts';
import { labelOf } from '../../../text/label.ts';
import type { OpenCollection, ServiceContext } from '../../context.ts';
import { inLanguageOf, LOCALE, narrowedTo } from '../../locales/labels.ts';
import type { StoredRecord } from '../../record.ts';
import { below } from '../../versions/tables.ts';
import { byLanguage } from '../pending-write.ts';
import { conflictIfAny, lockingCollection } from '../retry.ts';
import type { WriteParticipant } from './contract.ts';

/** Refuses a second record in a `single` collection, or in one language of a localized one. */
export const single: WriteParticipant = {
  appliesTo: ({ collection: { single: isSingle, localized }, verb }, _options, touched) =>
    isSingle === true &&
    (verb === 'POST' || (localized === true && verb !== 'DELETE' && (touched?.includes(LOCALE) ?? true))),
  async plan(context, { pendingWrites: own, all }) {
    const arrivals = own.filter(({ previous, record }) => !previous || previous[LOCALE] !== record?.[LOCALE]);
    const before: Write[] = [];
    for (const { opened, pendingWrites, language } of byLanguage(arrivals)) {
      const deleted = all.filter((pending) => pending.opened.name === opened.name && !pending.record);
      const others = allOf(
        language,
        noneOf(
          among(
            '_id',
            deleted.map(({ id }) => id),
          ),
        ),
      );
      if (pendingWrites.length + (await context.store.count(opened.table, others)) > 1) throw onlyOne(opened);
      before.push(lockingCollection(context, opened), conflictIfAny(opened.table, others));
    }
    return { before };
  },
};

/** For the draft of a new record. Returns the writes that check again, in its commit, that there is no other. */
export async function guardFirstDraft(
  context: ServiceContext,
  opened: OpenCollection,
  record: StoredRecord,
): Promise<Write[]> {
  if (!opened.collection.single) return [];
  const language = opened.collection.localized
    ? equals(`record.${LOCALE}`, record[LOCALE] ?? null)
    : everything;
  const places = [
    { table: opened.table, filter: inLanguageOf(opened, record) },
    { table: context.versions.drafts.table, filter: allOf(below(opened.name), language) },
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
  { name, table, collection, locales }: OpenCollection,
): Promise<void> {
  for (const locale of collection.localized ? locales : [undefined]) {
    const count = await store.count(table, locale ? narrowedTo([locale], locales) : everything);
    const where = locale ? ` in the language "${locale}"` : '';
    if (count > 1)
      throw new AppError(409, `"${name}" cannot become single, since it has ${count} records${where}.`);
  }
}

function onlyOne({ name, collection }: OpenCollection): AppError {
  return new AppError(
    409,
    `"${labelOf(name, collection)}" holds only one record${collection.localized ? ' in each language' : ''}. Change that one instead of adding another.`,
  );
}

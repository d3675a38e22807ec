import { among } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import type { OpenCollection } from '../context.ts';
import { placeFieldsOf } from '../record.ts';
import { changedFields } from '../versions/snapshot.ts';
import { keyOf } from '../versions/tables.ts';
import type { WriteParticipant } from '../write/participants/contract.ts';
import { byCollection, type PendingWrite } from '../write/pending-write.ts';
import { findLabelErrors, guardLabels, recordsLeftBy } from './check-labels.ts';
import { impliesGroup } from './groups.ts';
import { GROUP, groupOf, LOCALE } from './labels.ts';
import { planSharing, shareFields } from './shared-fields.ts';

/** A backfill and an undone import change no label, and leave the shared fields equal by themselves. */
function writesTranslations({ collection, verb, origin }: OpenCollection): boolean {
  return collection.localized === true && verb !== 'DELETE' && origin !== 'backfill' && origin !== 'undo';
}

/** The batch's writes to each collection that the participant applies to, with its deletes there. */
function withDeletes(
  own: readonly PendingWrite[],
  all: readonly PendingWrite[],
): ReturnType<typeof byCollection> {
  return byCollection(own).map(({ opened }) => ({
    opened,
    pendingWrites: all.filter((pending) => pending.opened.name === opened.name),
  }));
}

/** Checks the language and the group of a localized collection's records. */
const labels: WriteParticipant = {
  appliesTo: (opened, _options, touched) =>
    writesTranslations(opened) && (touched?.some((name) => name === LOCALE || name === GROUP) ?? true),
  /** The first records of a `single` collection may come in one batch, where none could name the others' group. */
  followUps(_context, changes) {
    for (const { opened, pendingWrites } of byCollection(changes.pendingWrites)) {
      if (!impliesGroup(opened)) continue;
      const [first, ...others] = recordsLeftBy(pendingWrites).filter(({ previous }) => !previous);
      for (const pending of others) {
        if (first && groupOf(pending.record) === pending.id)
          pending.record = { ...pending.record, [GROUP]: groupOf(first.record) };
      }
    }
    return Promise.resolve([]);
  },
  checkRows: (context, opened, rows) =>
    findLabelErrors(context, opened, rows, { isComeback: opened.origin === 'request' }),
  async plan(context, { pendingWrites: own, all, options: { action } }) {
    const isComeback = action === 'published' || action === 'restored';
    const before: Write[] = [];
    for (const { opened, pendingWrites } of withDeletes(own, all))
      before.push(...(await guardLabels(context, opened, pendingWrites, { isComeback })));
    return { before };
  },
};

/** Writes a change of a shared field to every published translation, in the same commit. */
const sharedFields: WriteParticipant = {
  appliesTo: (opened, _options, touched) =>
    writesTranslations(opened) && opened.schema.shared.some((name) => touched?.includes(name) ?? true),
  async followUps(context, { pendingWrites: own, all }) {
    let updates: PendingWrite[] = [];
    for (const { opened, pendingWrites } of withDeletes(own, all))
      updates = updates.concat(await shareFields(context, opened, pendingWrites));
    return updates;
  },
  async plan(context, { pendingWrites: own, all }) {
    const plans = [];
    for (const { opened, pendingWrites } of withDeletes(own, all))
      plans.push(await planSharing(context, opened, pendingWrites));
    return { before: plans.flatMap(({ before }) => before), after: plans.flatMap(({ after }) => after) };
  },
};

/** A change of shared fields alone neither outdates a translation nor brings it up to date, so the time before it is kept. */
const textTimes: WriteParticipant = {
  appliesTo: (opened, options, touched) => sharedFields.appliesTo(opened, options, touched),
  plan: ({ versions }, { pendingWrites }) => ({
    after: pendingWrites.flatMap(({ opened: { name, schema, collection }, id, previous, record }) => {
      if (!previous || !record) return [];
      const untranslated = [...schema.shared, ...placeFieldsOf(collection)];
      if (!changedFields(previous, record).every((field) => untranslated.includes(field))) return [];
      return versions.textTimes.upserting(keyOf(name, id), (old) => ({
        _id: keyOf(name, id),
        version: record._version,
        at: old?.version === previous._version ? old.at : previous._changed,
      }));
    }),
  }),
};

const textTimeCleanup: WriteParticipant = {
  appliesTo: ({ verb, collection }) => verb === 'DELETE' && collection.localized === true,
  planDelete: ({ versions }, { name }, ids) => ({
    after: [
      versions.textTimes.deleting(
        among(
          '_id',
          ids.map((id) => keyOf(name, id)),
        ),
      ),
    ],
  }),
};

export const TRANSLATION_PARTICIPANTS = [labels, sharedFields, textTimes, textTimeCleanup];

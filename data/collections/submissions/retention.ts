// Erases submissions for good: past the trash, and with every version of them.
import { AppError } from '../../errors.ts';
import { allOf, among, equals, where, type Filter } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import type { Actor } from '../actor.ts';
import { planAttachmentRemoval } from '../attachments.ts';
import type { OpenCollection } from '../context.ts';
import type { StoredRecord } from '../record.ts';
import { eraseEntries } from '../versions/erase.ts';
import { cancelingSchedules, schedulesOf } from '../versions/schedules.ts';
import { openVersions, publishedRecords } from '../versions/state.ts';
import { below, idsOf, keyOf, lifetimeKey } from '../versions/tables.ts';
import { commit } from '../write/commit.ts';
import type { WriteContext } from '../write/participants/contract.ts';
import { prepareDeletes } from '../write/prepare-delete.ts';
import type { Retry } from '../write/retry.ts';
import { spamStoreOf } from './spam-store.ts';

export interface Retention {
  /** How many submissions were received before this time, with those in the trash and in the spam folder. */
  count(actor: Actor, name: string, before: string): Promise<number>;
  /**
   * Erases them, and yields after each batch, so that the caller may stop there. It yields the error for each record that
   * stays, as one does that a lookup with `"onDelete": "restrict"` points to.
   */
  erase(name: string, before: string): AsyncIterable<AppError[]>;
}

const DAY_MS = 86_400_000;
const BATCH = 50;

export function daysBefore(now: number, days: number): string {
  return new Date(Math.max(0, now - days * DAY_MS)).toISOString();
}

const recordsBefore = (time: string): Filter => where('_created', { op: 'lt', value: time });
const snapshotsBefore = (name: string, time: string): Filter =>
  allOf(below(name), where('record._created', { op: 'lt', value: time }));

export function createRetention(context: WriteContext, retry: Retry): Retention {
  const { store, versions } = context;
  const spam = spamStoreOf(context);

  /** If the batch is refused, each record is tried by itself. */
  async function tryToErase(opened: OpenCollection, ids: string[]): Promise<AppError[]> {
    try {
      await retry(false, async () => {
        const records = await publishedRecords(context, opened).list({ filter: among('_id', ids) });
        await eraseRecords(context, opened, records);
      });
      return [];
    } catch (error) {
      if (!(error instanceof AppError) || error.status >= 500) throw error;
      if (ids.length === 1) return [error];
      const errors: AppError[] = [];
      for (const id of ids) errors.push(...(await tryToErase(opened, [id])));
      return errors;
    }
  }

  /** Both of these return false when nothing is left. */
  async function eraseFromTrash(filter: Filter): Promise<boolean> {
    const entries = await versions.trash.list({ filter, limit: BATCH });
    if (entries.length > 0) await eraseEntries(context, entries);
    return entries.length > 0;
  }

  async function eraseUnpublished({ name, collection }: OpenCollection, filter: Filter): Promise<boolean> {
    const drafts = await versions.drafts.list({ filter: allOf(filter, UNPUBLISHED), limit: BATCH });
    if (drafts.length === 0) return false;
    const records = drafts.map(({ record }) => record);
    const removeFiles = await planAttachmentRemoval(context, collection, idsOf(records), records);
    await store.write(await erasingVersions(context, name, records));
    await removeFiles();
    return true;
  }

  return {
    async count(actor, name, before) {
      const { table } = await openVersions(context, actor, name, 'GET');
      const snapshots = snapshotsBefore(name, before);
      const counts = await Promise.all([
        store.count(table, recordsBefore(before)),
        store.count(versions.trash.table, snapshots),
        store.count(versions.drafts.table, allOf(snapshots, UNPUBLISHED)),
        store.count(spam.entries.table, snapshots),
      ]);
      return counts.reduce((sum, count) => sum + count);
    },

    async *erase(name, before) {
      const opened = await context.open({ kind: 'seed' }, name, 'DELETE');
      const snapshots = snapshotsBefore(name, before);
      await spam.erase(name, snapshots);
      while (await retry(false, () => eraseFromTrash(snapshots))) yield [];
      while (await eraseUnpublished(opened, snapshots)) yield [];
      for (let after = ''; ;) {
        const filter = allOf(where('_id', { op: 'gt', value: after }), recordsBefore(before));
        const ids = idsOf(await publishedRecords(context, opened).list({ filter, limit: BATCH }));
        if (ids.length === 0) return;
        yield await tryToErase(opened, ids);
        after = ids.at(-1) ?? '';
      }
    },
  };
}

const UNPUBLISHED = equals('isPublished', false);

/**
 * Deletes records with their drafts, schedules and revisions. It keeps nothing in the trash, and runs none of the
 * collection's triggers, since the event of a delete would carry a new copy of the record.
 */
export async function eraseRecords(
  context: WriteContext,
  opened: OpenCollection,
  records: readonly StoredRecord[],
  alongside: Write[] = [],
): Promise<void> {
  const erasing = {
    ...opened,
    hasTriggers: false,
    actor: { ...opened.actor, keepsHistory: false },
    collection: { ...opened.collection, history: false, drafts: false },
  };
  await commit(context, await prepareDeletes(context, erasing, records), {
    alongside: async () => [...alongside, ...(await erasingVersions(context, opened.name, records))],
  });
}

async function erasingVersions(
  context: WriteContext,
  name: string,
  records: readonly StoredRecord[],
): Promise<Write[]> {
  const { drafts, discards, revisions } = context.versions;
  const ids = idsOf(records);
  const keys = among(
    '_id',
    ids.map((id) => keyOf(name, id)),
  );
  const withRevisions = (await context.versions.isMarked(name)) ? records : [];
  return [
    drafts.deleting(keys),
    discards.deleting(keys),
    ...cancelingSchedules(context, await schedulesOf(context, name, ids)),
    ...withRevisions.map((record) => revisions.deleting(below(lifetimeKey(name, record)))),
  ];
}

import { allOf, where, type Filter } from '../../../query/tree.ts';
import type { Write } from '../../../store/contract.ts';
import { signatureOf } from '../../actor.ts';
import type { OpenCollection, ServiceContext } from '../../context.ts';
import { without, type StoredRecord } from '../../record.ts';
import { eraseCollection, eraseOrphanedHistory } from '../../versions/erase.ts';
import { snapshotOf } from '../../versions/snapshot.ts';
import {
  below,
  LAST_KEY_FIRST,
  lifetimeKey,
  puttingAll,
  revisionKey,
  type Snapshot,
} from '../../versions/tables.ts';
import { byCollection, keepsHistory, type PendingWrite } from '../pending-write.ts';
import type { WriteParticipant } from './contract.ts';

/**
 * Keeps the version that a write replaces. The newest version is the record itself, so an insert costs nothing. Without
 * `history`, the next write may keep no revision, so there the version that is written is kept as well.
 */
export const revisions: WriteParticipant = {
  appliesTo: (opened) =>
    keepsHistory(opened) &&
    (opened.verb === 'DELETE' ? opened.origin === 'unpublish' : opened.origin !== 'undo'),
  async plan(context, changes) {
    let after: Write[] = [];
    for (const { opened, pendingWrites } of byCollection(changes.pendingWrites)) {
      const { collection, origin, name } = opened;
      const keepsWritten = !collection.history && !collection.drafts && origin === 'request';
      const kept = pendingWrites.flatMap(({ previous, record }) =>
        [previous ?? [], (keepsWritten && record) || []].flat(),
      );
      if (kept.length === 0) continue;
      const documents = kept.map((record) => revisionOf(opened, record));
      after = after.concat(
        await context.versions.marking(name),
        puttingAll(context.versions.revisions, documents),
      );
      for (const pending of pendingWrites) after.push(...(await pruning(context, pending)));
    }
    return { after };
  },
};

/** Lists what the admin's users do, for their home screen. */
export const recentChanges: WriteParticipant = {
  appliesTo: ({ actor, origin }) => actor.keepsHistory === true && origin !== 'undo',
  plan({ versions, nextId }, { pendingWrites: all, options }) {
    // The first collection is the one that the user chose. Writes to the others follow from that.
    const { opened, pendingWrites } = byCollection(all)[0] ?? {};
    const first = pendingWrites?.[0];
    if (!opened || !first) return {};
    const action = options.action ?? (!first.record ? 'deleted' : first.previous ? 'changed' : 'created');
    const entry = {
      _id: nextId(),
      collection: opened.name,
      id: first.id,
      count: pendingWrites.length,
      action,
    };
    return {
      after: [
        versions.changes.inserting({ ...entry, at: new Date().toISOString(), by: signatureOf(opened.actor) }),
      ],
    };
  },
};

/** Erases the versions of a dropped collection, and the history of a record that is deleted past the trash. */
export const versionCleanup: WriteParticipant = {
  appliesTo: (opened) =>
    opened.verb === 'DELETE' &&
    (opened.origin === 'drop' || opened.origin === 'undo' || !keepsHistory(opened)),
  async planDelete(context, { name }, ids) {
    if (!(await context.versions.isMarked(name))) return {};
    // The delete has succeeded whatever happens here, and revisions without their record cannot be read.
    return { afterCommit: () => eraseOrphanedHistory(context, name, ids).catch(() => undefined) };
  },
  planDrop: (context, { name }) => ({ afterCommit: () => eraseCollection(context, name) }),
};

/** A revision holds no password, so none can be revived. */
export function revisionOf(opened: OpenCollection, record: StoredRecord): Snapshot & { _id: string } {
  return {
    _id: revisionKey(opened.name, record),
    ...snapshotOf(opened, without(record, opened.schema.passwords)),
  };
}

/** Deletes the revisions that this write pushes beyond the limit. */
async function pruning(
  { versions }: ServiceContext,
  { opened, previous, record }: PendingWrite,
): Promise<Write[]> {
  const { name, limits } = opened;
  // The versions before `previous` that may stay. They cannot be more than its number, so most writes read nothing.
  const room = limits.historyVersions - (record ? 2 : 1);
  if (!previous || previous._version <= room) return [];
  const upTo = (op: 'lt' | 'lte', value: string): Filter =>
    allOf(below(lifetimeKey(name, previous)), where('_id', { op, value }));
  const key = revisionKey(name, previous);
  if (room < 0) return [versions.revisions.deleting(upTo('lte', key))];
  const [surplus] = await versions.revisions.list({
    filter: upTo('lt', key),
    sort: LAST_KEY_FIRST,
    skip: room,
    limit: 1,
  });
  return surplus ? [versions.revisions.deleting(upTo('lte', surplus._id))] : [];
}

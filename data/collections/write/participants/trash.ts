import { among } from '../../../query/tree.ts';
import type { Write } from '../../../store/contract.ts';
import { signatureOf } from '../../actor.ts';
import type { OpenCollection, ServiceContext } from '../../context.ts';
import { idsIn } from '../../fields/values.ts';
import { valuesAt } from '../../fields/walk.ts';
import type { StoredRecord } from '../../record.ts';
import { deleteRuleOf, idsAt } from '../../referrers.ts';
import { markItems } from '../../versions/item-marks.ts';
import { cancelingSchedules, schedulesOf } from '../../versions/schedules.ts';
import { snapshotOf } from '../../versions/snapshot.ts';
import { replacingDraft } from '../../versions/state.ts';
import { getAll, keyOf, lifetimeKey, puttingAll, type TrashEntry } from '../../versions/tables.ts';
import { byCollection, keepsHistory, type PendingWrite } from '../pending-write.ts';
import { conflictIfAny } from '../retry.ts';
import type { WriteParticipant } from './contract.ts';

/** The batch's trash entries, by collection and id. */
type Entries = Map<string, TrashEntry>;

/**
 * Moves deleted records to the trash, with their drafts, and cancels their schedules. What is deleted with such a record
 * goes there too, even from a collection without history.
 */
export const trash: WriteParticipant = {
  appliesTo: (opened) => opened.verb === 'DELETE' && opened.origin === 'request' && keepsHistory(opened),
  async plan(context, { pendingWrites, all, options: { undoKey = null } }) {
    const own = new Set(pendingWrites);
    const at = new Date().toISOString();
    const entries: Entries = new Map();
    const trashed: PendingWrite[] = [];
    for (const pending of all) {
      const { opened, id, previous, record, isUnpublished } = pending;
      if (record || !previous) continue;
      const owner = ownerOf(opened, previous, entries);
      if (!owner && !own.has(pending)) continue;
      trashed.push(pending);
      entries.set(keyOf(opened.name, id), {
        _id: lifetimeKey(opened.name, previous),
        ...{ collection: opened.name, at, by: signatureOf(opened.actor), wasPublished: !isUnpublished },
        ...{ owner: owner?._id ?? null, undoKey: owner ? null : undoKey, draft: null, unset: [] },
        ...snapshotOf(opened, previous),
      });
    }
    // A record is updated once for each of its lookups, and a restore will find the last of those versions.
    const latest = new Map(all.map(({ opened, id, record }) => [keyOf(opened.name, id), record]));
    for (const pending of all)
      noteUnsetLookups(pending, latest.get(keyOf(pending.opened.name, pending.id)), entries);

    let after: Write[] = [];
    for (const { opened, pendingWrites: deletes } of byCollection(trashed)) {
      const ids = deletes.map(({ id }) => id);
      const canceling = cancelingSchedules(context, await schedulesOf(context, opened.name, ids));
      after = after.concat(await takeDrafts(context, opened, ids, entries), canceling);
    }
    return { after: after.concat(puttingAll(context.versions.trash, [...entries.values()])) };
  },
};

/** The entry of the record that this one is deleted with: its parent, or what a cascading lookup points to. */
function ownerOf({ schema }: OpenCollection, record: StoredRecord, entries: Entries): TrashEntry | undefined {
  const { _parent_def: collection, _parent_id: id } = record;
  const keys = typeof collection === 'string' && typeof id === 'string' ? [keyOf(collection, id)] : [];
  for (const lookup of schema.allLookups) {
    if (deleteRuleOf(lookup.field) !== 'cascade') continue;
    for (const targetId of idsAt(lookup, record)) keys.push(keyOf(lookup.field.collection ?? '', targetId));
  }
  return keys.map((key) => entries.get(key)).find((entry) => entry !== undefined);
}

/** Records which deleted records an update of the same batch takes out of its lookups, so that a restore can undo it. */
function noteUnsetLookups(
  { opened, id, previous, record }: PendingWrite,
  latest: StoredRecord | undefined,
  entries: Entries,
): void {
  if (!previous || !record || !latest) return;
  for (const lookup of opened.schema.allLookups) {
    const left = new Set(idsAt(lookup, record));
    const marks = markItems(lookup, latest);
    for (const { value, path } of valuesAt(lookup, previous)) {
      const field = path.join('.');
      const item = marks.get(field) ?? null;
      for (const [position, removed] of idsIn(value).entries()) {
        if (left.has(removed)) continue;
        const unset = entries.get(keyOf(lookup.field.collection ?? '', removed))?.unset;
        const known = unset?.find((each) => each.collection === opened.name && each.field === field);
        if (known) known.holders.push([id, position, item]);
        else unset?.push({ collection: opened.name, field, holders: [[id, position, item]] });
      }
    }
  }
}

/** Copies the records' drafts into their entries, and returns the writes that delete them. */
async function takeDrafts(
  context: ServiceContext,
  { name }: OpenCollection,
  ids: string[],
  entries: Entries,
): Promise<Write[]> {
  const { drafts } = context.versions;
  const keys = ids.map((id) => keyOf(name, id));
  const writes: Write[] = [];
  for (const [key, draft] of await getAll(drafts, keys)) {
    const { record, hidden, base, baseMeta } = draft;
    (entries.get(key) as TrashEntry).draft = { record, hidden, base, baseMeta };
    writes.push(...replacingDraft(context, { key, draft }, undefined));
  }
  // A draft that was started since must not be left behind.
  return [...writes, conflictIfAny(drafts.table, among('_id', keys))];
}

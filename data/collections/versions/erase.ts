// Everything that removes versions for good.
import type { Limits } from '../../limits.ts';
import { allOf, among, equals, orderBy, where } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import { recordsTable } from '../../store/tables.ts';
import { planAttachmentRemoval } from '../attachments.ts';
import type { ServiceContext } from '../context.ts';
import type { StoredRecord } from '../record.ts';
import { WriteConflict } from '../write/retry.ts';
import { below, getAll, idsOf, keyOf, lifetimeKey, type TrashEntry } from './tables.ts';

const DAY_MS = 86_400_000;
const BATCH = 100;

/** What was deleted before this time has expired. */
export function trashCutoff({ limits }: { limits: Limits }, now = Date.now()): string {
  return new Date(Math.max(0, now - limits.keepTrashDays * DAY_MS)).toISOString();
}

/**
 * Returns these entries, followed by all that were deleted with them, and the writes that remove them all from the
 * trash. The writes fail with `WriteConflict` if one of `chosen` has left it since.
 */
export async function takeFromTrash(
  { store, versions: { trash } }: ServiceContext,
  chosen: readonly TrashEntry[],
): Promise<{ entries: TrashEntry[]; writes: Write[] }> {
  await store.ensureIndex(trash.table, { keys: [orderBy('owner')] });
  const found = new Map<string, TrashEntry>();
  for (let level = chosen; level.length > 0;) {
    for (const entry of level) found.set(entry._id, entry);
    const dependents = await trash.list({ filter: among('owner', idsOf(level)) });
    level = dependents.filter(({ _id }) => !found.has(_id));
  }
  const guards = chosen.map(({ _id, at }) =>
    trash.upserting(_id, (current) => {
      if (current?.at !== at) throw new WriteConflict();
      return current;
    }),
  );
  return {
    entries: [...found.values()],
    writes: [...guards, trash.deleting(among('_id', [...found.keys()]))],
  };
}

/** Erases trash entries with their dependents, their history and their uploads. */
export async function eraseEntries(
  context: ServiceContext,
  chosen: readonly TrashEntry[],
  alongside: Write[] = [],
): Promise<void> {
  const { store, siteId, catalog, versions } = context;
  const { entries, writes } = await takeFromTrash(context, chosen);

  const removals: (() => Promise<void>)[] = [];
  for (const name of new Set(entries.map(({ collection }) => collection))) {
    const records = entries.filter(({ collection }) => collection === name).map(({ record }) => record);
    // An import may have brought a record back, and its history is then in use.
    const published = await getAll(
      documentsOf<StoredRecord>(store, recordsTable(siteId, name)),
      idsOf(records),
    );
    const gone = records.filter(({ _id, _created }) => published.get(_id)?._created !== _created);
    for (const record of gone) writes.push(versions.revisions.deleting(below(lifetimeKey(name, record))));
    writes.push(
      versions.discards.deleting(
        among(
          '_id',
          gone.map(({ _id }) => keyOf(name, _id)),
        ),
      ),
    );
    const collection = (await catalog.current()).get(name);
    if (collection) removals.push(await planAttachmentRemoval(context, collection, idsOf(records), records));
  }
  await store.write([...writes, ...alongside]);
  for (const remove of removals) await remove();
}

/** Erases what has been in the trash, or in the list of recent changes, for longer than `keepTrashDays`. */
export async function eraseExpired(context: ServiceContext, now: number): Promise<void> {
  const { trash, changes } = context.versions;
  const filter = where('at', { op: 'lt', value: trashCutoff(await context.settings(), now) });
  for (;;) {
    const entries = await trash.list({ filter, limit: BATCH });
    if (entries.length === 0) break;
    await eraseEntries(context, entries);
  }
  if ((await changes.list({ filter, limit: 1 })).length > 0) await changes.deleteInBatches(filter, '_id');
}

/** Erases the history of records that were deleted without going to the trash. Those that are still there keep theirs. */
export async function eraseOrphanedHistory(
  { store, siteId, versions }: ServiceContext,
  name: string,
  ids: readonly string[],
): Promise<void> {
  const { revisions, trash, drafts } = versions;
  const candidates = new Set<string>();
  const filter = allOf(ids.length === 1 ? below(name, ...ids) : below(name), among('record._id', ids));
  for await (const batch of store.find(revisions.table, { filter }))
    for (const text of batch) candidates.add((JSON.parse(text) as { record: StoredRecord }).record._id);

  const writes: Write[] = [];
  for (const id of candidates) {
    const counts = await Promise.all([
      store.count(recordsTable(siteId, name), equals('_id', id)),
      store.count(drafts.table, equals('_id', keyOf(name, id))),
      store.count(trash.table, below(name, id)),
    ]);
    if (counts.every((count) => count === 0)) writes.push(revisions.deleting(below(name, id)));
  }
  if (writes.length > 0) await store.write(writes);
}

/** Erases all that is kept about a collection that is being dropped. */
export async function eraseCollection(
  { store, versions, scheduler }: ServiceContext,
  name: string,
): Promise<void> {
  const { schedules, drafts, discards, revisions, trash, changes, textTimes } = versions;
  const runs = (await schedules.list({ filter: below(name) })).map(({ run }) => run);
  if (runs.length > 0) await store.write([schedules.deleting(below(name)), scheduler.canceling(runs)]);
  for (const table of [drafts, discards, revisions, trash, textTimes])
    await table.deleteInBatches(below(name), '_id');
  await changes.deleteInBatches(equals('collection', name), '_id');
}

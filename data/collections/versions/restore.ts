import memoize from 'lodash/memoize.js';
import { auditingRecords } from '../../audit/records.ts';
import { AppError } from '../../errors.ts';
import { among } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import { labelOf } from '../../text/label.ts';
import { signatureOf, type Actor } from '../actor.ts';
import type { OpenCollection } from '../context.ts';
import { isLookup } from '../fields/registry.ts';
import { idsIn } from '../fields/values.ts';
import { mapValues } from '../fields/walk.ts';
import { guardLabels } from '../locales/check-labels.ts';
import { findSibling, withShared } from '../locales/groups.ts';
import type { StoredRecord } from '../record.ts';
import { commit } from '../write/commit.ts';
import type { WriteContext } from '../write/participants/contract.ts';
import { revisionOf } from '../write/participants/revisions.ts';
import { byCollection, type PendingWrite } from '../write/pending-write.ts';
import { checkRows } from '../write/prepare.ts';
import { prepareUpdate } from '../write/prepare-update.ts';
import { conflictIfAny } from '../write/retry.ts';
import { takeFromTrash } from './erase.ts';
import { findItem, markItems } from './item-marks.ts';
import { followingGroup } from './merge.ts';
import { changesBetween, checkParents, metaOf, prepareComeback, recordOf } from './snapshot.ts';
import { firstToken, publishedRecords } from './state.ts';
import { getAll, keyOf, puttingAll, type ItemMark, type StoredDraft, type TrashEntry } from './tables.ts';

/**
 * Takes records out of the trash in one commit, with all that was deleted with them. They come back as inserts that run
 * triggers. Only uniqueness is validated, so that a change of definition cannot lock a record in the trash.
 */
export async function restoreEntries(
  context: WriteContext,
  actor: Actor,
  chosen: TrashEntry[],
): Promise<void> {
  const { store, versions } = context;
  const { entries, writes: taking } = await takeFromTrash(context, chosen);
  await checkParents(context, entries);

  const pendingWrites: PendingWrite[] = [];
  let writes = taking;
  for (const name of new Set(entries.map(({ collection }) => collection))) {
    const opened = await context.openRelated(actor, name, 'POST');
    const own = entries.filter(({ collection }) => collection === name);
    writes = writes.concat(await claimingIds(context, opened, own));
    const revisions = [];
    const drafts: StoredDraft[] = [];
    for (const entry of own) {
      const record = recordOf(opened, entry);
      let pending: PendingWrite | undefined;
      // Its translations may have changed the shared fields since.
      const sibling = await findSibling(context, opened, record);
      if (entry.wasPublished) {
        pending = await prepareComeback(
          context,
          opened,
          {
            record: sibling ? withShared(opened, record, sibling) : record,
            earlier: record,
            deletedBy: entry.by,
            sibling,
          },
          false,
        );
        pendingWrites.push(pending);
        revisions.push(revisionOf(opened, record));
      }
      if (!entry.draft) continue;
      const draft = draftOf(opened, entry, entry.draft, pending);
      drafts.push(sibling && !pending ? followingGroup(opened, draft, sibling) : draft);
    }
    const claims = drafts.map(({ record }) => ({
      opened,
      id: record._id,
      body: record,
      previous: undefined,
      record,
    }));
    writes = writes.concat(await guardLabels(context, opened, claims, { isComeback: true }));
    writes = writes.concat(puttingAll(versions.revisions, revisions), puttingAll(versions.drafts, drafts));
  }
  await checkClashes(context, pendingWrites);
  const all = pendingWrites.concat(await prepareRelinks(context, actor, entries));
  // What comes back only as a draft is no write of a record, so no participant sees it.
  const [draft, ...otherDrafts] = chosen.filter(({ wasPublished }) => !wasPublished);
  if (draft) {
    const event = { action: 'record.restore', id: draft.record._id, count: otherDrafts.length + 1 } as const;
    writes = writes.concat(auditingRecords(context, { actor, name: draft.collection }, event));
  }
  if (all.length === 0) await store.write(writes);
  else await commit(context, all, { action: 'restored', validate: false, alongside: () => writes });
}

/** Fails if another record or draft has one of the ids, and returns the writes that check this again in the commit. */
async function claimingIds(
  context: WriteContext,
  opened: OpenCollection,
  entries: TrashEntry[],
): Promise<Write[]> {
  const ids = entries.map(({ record }) => record._id);
  const keys = ids.map((id) => keyOf(opened.name, id));
  const holders = [
    { table: opened.table, filter: among('_id', ids) },
    { table: context.versions.drafts.table, filter: among('_id', keys) },
  ];
  for (const { table, filter } of holders) {
    if ((await context.store.count(table, filter)) > 0)
      throw new AppError(
        409,
        `It cannot be restored, because another record of "${opened.name}" now has its id.`,
      );
  }
  return holders.map(({ table, filter }) => conflictIfAny(table, filter));
}

async function checkClashes(context: WriteContext, all: readonly PendingWrite[]): Promise<void> {
  for (const { opened, pendingWrites } of byCollection(all)) {
    for (const { list = [] } of (await checkRows(context, opened, pendingWrites)).values()) {
      const clashes = list.filter(({ message: [, code] }) => code === 'UNIQUE');
      if (clashes.length === 0) continue;
      const nameOf = (name: string, declared?: object): string =>
        `"${opened.actor.kind === 'editor' ? labelOf(name, declared) : name}"`;
      const fields = clashes.map(({ field }) => nameOf(field, opened.schema.fields.get(field))).join(' and ');
      const message = `It cannot be restored, because another record of ${nameOf(opened.name, opened.collection)} now has the same ${fields}, which must be unique.`;
      throw new AppError(409, message, { list: clashes });
    }
  }
}

function draftOf(
  { name, actor }: OpenCollection,
  { record: deleted }: TrashEntry,
  { record, hidden, base, baseMeta }: NonNullable<TrashEntry['draft']>,
  restored: PendingWrite | undefined,
): StoredDraft {
  // The restore makes a new version, which is no reason to call the draft outdated.
  const comeback = baseMeta?._version === deleted._version ? restored?.record : undefined;
  return {
    _id: keyOf(name, record._id),
    collection: name,
    isPublished: restored !== undefined,
    authors: [...new Set([record._changedby, signatureOf(actor)])],
    record: { ...record, _version: Math.max(firstToken(), record._version + 1) },
    hidden,
    base,
    baseMeta: comeback ? metaOf(comeback) : baseMeta,
  };
}

/** Puts the restored records back into the lookups that `"onDelete": "unset"` took them out of. */
async function prepareRelinks(
  context: WriteContext,
  actor: Actor,
  entries: TrashEntry[],
): Promise<PendingWrite[]> {
  const links = entries.flatMap(({ collection: target, record, unset }) =>
    unset.flatMap(({ collection, field, holders }) =>
      holders.map(([holder, position, item]) => ({
        collection,
        holder,
        field,
        item,
        position,
        target,
        id: record._id,
      })),
    ),
  );
  links.sort((a, b) => a.position - b.position);

  const pendingWrites: PendingWrite[] = [];
  for (const name of new Set(links.map(({ collection }) => collection))) {
    const opened = await context.openRelated(actor, name, 'PATCH');
    const own = links.filter(({ collection }) => collection === name);
    const holders = await getAll(publishedRecords(context, opened), [
      ...new Set(own.map(({ holder }) => holder)),
    ]);
    const currentPathOf = pathFinderFor(opened);
    const relinked = new Map<StoredRecord, StoredRecord>();
    for (const link of own) {
      const previous = holders.get(link.holder);
      const field = previous && currentPathOf(previous, link);
      if (field !== undefined && previous)
        relinked.set(previous, withLink(opened, relinked.get(previous) ?? previous, { ...link, field }));
    }
    for (const [previous, record] of relinked) {
      if (record === previous) continue;
      const body = changesBetween(previous, record);
      pendingWrites.push(await prepareUpdate(context, opened, { previous, body }, { validate: false }));
    }
  }
  return pendingWrites;
}

/** Finds where a lookup now is, since the items of a list may have been reordered, added or removed. */
function pathFinderFor({
  schema,
}: OpenCollection): (
  record: StoredRecord,
  link: { field: string; item: ItemMark | null },
) => string | undefined {
  const marksOf = memoize(
    (record: StoredRecord) => new Map(schema.allLookups.map((lookup) => [lookup, markItems(lookup, record)])),
  );
  const namesIn = (path: string): string => path.replace(/\.\d+(?=\.)/g, '');
  return (record, { field, item }) => {
    if (!item) return field;
    const alike = [...marksOf(record)].filter(([{ name }]) => name === namesIn(field));
    return alike.map(([, marks]) => findItem(marks, field, item)).find((path) => path !== undefined);
  };
}

/** `link.field` is a dotted path, with the index of each item on the way. */
function withLink(
  { collection }: OpenCollection,
  record: StoredRecord,
  link: { field: string; target: string; id: string; position: number },
): StoredRecord {
  return mapValues(collection.fields, record, (value, { field, path }) => {
    if (path.join('.') !== link.field || !isLookup(field) || field.collection !== link.target) return value;
    const held = idsIn(value);
    // A lookup that holds one record may have been given another since.
    return held.includes(link.id) || (held.length > 0 && !field.many)
      ? value
      : held.toSpliced(link.position, 0, link.id);
  });
}

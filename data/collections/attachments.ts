import { ID_PATTERN } from '../ids.ts';
import type { StoredMedia } from '../media/record.ts';
import { storedFilesOf } from '../media/stored-files.ts';
import {
  allOf,
  among,
  anyOf,
  equals,
  everything,
  noneOf,
  orderBy,
  where,
  type Filter,
} from '../query/tree.ts';
import { documentsOf } from '../store/documents.ts';
import { recordsTable } from '../store/tables.ts';
import type { ServiceContext } from './context.ts';
import type { Collection } from './definition.ts';
import { holdsFiles } from './fields/registry.ts';
import { idsIn } from './fields/values.ts';
import { declaredFields, type DeclaredField } from './fields/walk.ts';
import { ownFields, type StoredRecord } from './record.ts';
import { holdingIds, idsAt } from './referrers.ts';
import { findFilesInSnapshots } from './versions/files.ts';
import { below, keyOf } from './versions/tables.ts';

// A submission's private files are deleted with it, unless another record holds them in a file or image field.
// A draft, a revision or a record in the trash holds them too.

type Context = Pick<ServiceContext, 'store' | 'siteId' | 'catalog' | 'versions'>;

interface Attachment {
  fileId: string;
  form: string;
  submission: string;
}

const BATCH_SIZE = 1000;
const HOUR_MS = 3_600_000;
/** An upload that has no submission after this long was cut short by a crash. */
const ABANDONED_MS = 24 * HOUR_MS;

const present = (field: string): Filter => where(field, { op: 'exists' });
/** Private files that do not name their submission: added in the admin, or stored by an earlier version. */
const UNLINKED = allOf(equals('isPrivate', true), noneOf(present('form')));

/**
 * Call it before records are deleted, with their ids or, for the whole collection, without.
 * Call what it returns once the deletion is committed. That leaves the files of any record that is still there.
 * `trashed` gives the records where they have left the collection already.
 */
export async function planAttachmentRemoval(
  context: Context,
  collection: Collection,
  ids?: readonly string[],
  trashed?: StoredRecord[],
): Promise<() => Promise<void>> {
  const attachments: Attachment[] = [];
  const { files } = storedFilesOf(context.store, context.siteId);
  const hasAny = async (filter: Filter): Promise<boolean> =>
    (await files.list({ filter, limit: 1 })).length > 0;

  if (collection.form && ids?.length !== 0) {
    const ofForm = equals('form', collection.name);
    const [hasLinked, hasUnlinked] = await Promise.all([hasAny(ofForm), hasAny(UNLINKED)]);
    if (hasLinked) await context.store.ensureIndex(files.table, { keys: [orderBy('submission')] });
    for (const some of ids ? batchesOf(ids) : [undefined]) {
      const filter = allOf(ofForm, some ? among('submission', some) : present('submission'));
      const linked = hasLinked ? (await files.list({ filter })).map(attachmentOf) : [];
      const stored = hasUnlinked && !trashed ? recordsOf(context, collection, some) : [];
      const unlinked = await findUnlinked(context, collection, stored);
      for (const attachment of [...linked, ...unlinked]) attachments.push(attachment);
    }
    if (hasUnlinked && trashed) attachments.push(...(await findUnlinked(context, collection, [trashed])));
  }
  // The deletion has succeeded whatever happens here, and `sweepAttachments` tries again.
  return () => removeOrphans(context, attachments).catch(() => undefined);
}

/** Removes the form uploads that a crash or a failure left without a submission. */
export async function sweepAttachments(context: Context, now = Date.now()): Promise<void> {
  const { files, remove } = storedFilesOf(context.store, context.siteId);
  const isOld = where('_created', { op: 'lt', value: new Date(now - ABANDONED_MS).toISOString() });
  await remove(allOf(present('form'), noneOf(present('submission')), isOld));
  for (let after = ''; ;) {
    const filter = allOf(present('submission'), where('_id', { op: 'gt', value: after }));
    const found = await files.list({ filter, limit: BATCH_SIZE });
    await removeOrphans(context, found.map(attachmentOf));
    if (found.length < BATCH_SIZE) return;
    after = found.at(-1)?._id ?? '';
  }
}

function attachmentOf({ _id, form = '', submission = '' }: StoredMedia): Attachment {
  return { fileId: _id, form, submission };
}

async function* recordsOf(
  { store, siteId }: Context,
  { name }: Collection,
  ids: readonly string[] | undefined,
): AsyncIterable<StoredRecord[]> {
  const filter = ids ? among('_id', ids) : everything;
  for await (const batch of store.find(recordsTable(siteId, name), { filter }))
    yield batch.map((text) => JSON.parse(text) as StoredRecord);
}

async function findUnlinked(
  { store, siteId }: Context,
  collection: Collection,
  batches: AsyncIterable<StoredRecord[]> | StoredRecord[][],
): Promise<Attachment[]> {
  const { files } = storedFilesOf(store, siteId);
  const { name: form, fields = {} } = collection;
  const takesAnyField = Object.keys(fields).length === 0;
  const fileFields = fileFieldsOf(collection);
  const found: Attachment[] = [];
  for await (const batch of batches) {
    const holders = new Map<string, StoredRecord>();
    for (const record of batch) {
      const ids = takesAnyField
        ? Object.values(ownFields(record)).flatMap(idsIn)
        : fileIdsIn(record, fileFields);
      for (const id of ids) if (ID_PATTERN.test(id)) holders.set(id, record);
    }
    for (const some of batchesOf([...holders.keys()])) {
      for (const file of await files.list({ filter: allOf(among('_id', some), UNLINKED) })) {
        const record = holders.get(file._id) as StoredRecord;
        // A visitor can type any file's id into a form that declares no fields, so there it must have come with the post.
        const age = Date.parse(record._created) - Date.parse(file._created);
        if (takesAnyField && !(age >= 0 && age < HOUR_MS)) continue;
        found.push({ fileId: file._id, form, submission: record._id });
      }
    }
  }
  return found;
}

async function removeOrphans(context: Context, attachments: readonly Attachment[]): Promise<void> {
  const { store, siteId } = context;
  for (const batch of batchesOf(attachments)) {
    const orphans = new Set<string>();
    for (const form of new Set(batch.map((attachment) => attachment.form))) {
      const ofForm = batch.filter((attachment) => attachment.form === form);
      const submissions = ofForm.map(({ submission }) => submission);
      const records = documentsOf(store, recordsTable(siteId, form));
      const left = new Set((await records.list({ filter: among('_id', submissions) })).map(({ _id }) => _id));
      const gone = submissions.filter((id) => !left.has(id));
      for (const id of await findRecoverable(context, form, gone)) left.add(id);
      for (const { fileId, submission } of ofForm) if (!left.has(submission)) orphans.add(fileId);
    }
    if (orphans.size === 0) continue;
    for (const id of await findHeld(context, [...orphans])) orphans.delete(id);
    await storedFilesOf(store, siteId).remove(among('_id', [...orphans]));
  }
}

/** The submissions, of those given, that are drafts or in the trash. */
async function findRecoverable({ store, versions }: Context, form: string, ids: string[]): Promise<string[]> {
  const recoverable: string[] = [];
  for (const id of new Set(ids)) {
    const isTrashed = (await store.count(versions.trash.table, below(form, id))) > 0;
    if (isTrashed || (await versions.drafts.get(keyOf(form, id)))) recoverable.push(id);
  }
  return recoverable;
}

/**
 * The files, of those given, that some record holds, as when a trigger has copied a submission elsewhere. The record
 * `except` does not count, nor do the snapshots of its collection.
 */
export async function findHeld(
  context: Context,
  fileIds: string[],
  except?: { collection: string; id: string },
): Promise<Set<string>> {
  const { store, siteId, catalog } = context;
  const held = new Set<string>();
  for (const collection of (await catalog.current()).values()) {
    const fields = fileFieldsOf(collection);
    if (fields.length === 0) continue;
    const isOwn = collection.name === except?.collection;
    const holding = anyOf(...fields.map((field) => holdingIds(field, fileIds)));
    const filter = isOwn ? allOf(holding, noneOf(equals('_id', except.id))) : holding;
    for await (const batch of store.find(recordsTable(siteId, collection.name), { filter })) {
      for (const text of batch)
        for (const id of fileIdsIn(JSON.parse(text) as StoredRecord, fields)) held.add(id);
    }
    if (isOwn) continue;
    for (const id of await findFilesInSnapshots(context, { name: collection.name, fields }, fileIds))
      held.add(id);
  }
  return held;
}

function fileFieldsOf(collection: Collection): DeclaredField[] {
  return declaredFields(collection.fields).filter(({ field }) => holdsFiles(field));
}

function fileIdsIn(record: StoredRecord, fields: DeclaredField[]): string[] {
  return fields.flatMap((field) => idsAt(field, record));
}

function batchesOf<T>(items: readonly T[]): T[][] {
  return Array.from({ length: Math.ceil(items.length / BATCH_SIZE) }, (_, index) =>
    items.slice(index * BATCH_SIZE, (index + 1) * BATCH_SIZE),
  );
}

// What is stored about one record: its published version, its draft and its schedules.
import { AppError } from '../../errors.ts';
import { allOf, among, equals, everything, noneOf, type Filter } from '../../query/tree.ts';
import type { Selection, StoredDocument, Write } from '../../store/contract.ts';
import { documentsOf, type Documents } from '../../store/documents.ts';
import { isOpenToEditor, requirePermission } from '../access.ts';
import { signatureOf, type Actor, type Verb } from '../actor.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import { LOCALE } from '../locales/labels.ts';
import { askedLocale } from '../locales/read-language.ts';
import type { StoredRecord } from '../record.ts';
import { conflictIfAny, WriteConflict } from '../write/retry.ts';
import { digestsOf } from './merge.ts';
import { metaOf, snapshotOf } from './snapshot.ts';
import { getAll, keyOf, type StoredDraft } from './tables.ts';

export interface RecordState {
  id: string;
  /** The key of its draft. */
  key: string;
  published: StoredRecord | undefined;
  draft: StoredDraft | undefined;
}

export interface Page {
  skip?: number | undefined;
  max?: number | undefined;
}

/** Every operation on drafts, history and the trash begins here. */
export async function openVersions(
  context: ServiceContext,
  actor: Actor,
  name: string,
  verb: Verb,
): Promise<OpenCollection> {
  requireVersions(actor);
  const opened = await context.open(actor, name, verb);
  if (!opened.exists) throw new AppError(404, `The collection "${name}" does not exist.`);
  return opened;
}

export function requireVersions(actor: Actor): void {
  requirePermission(actor, 'useVersions', 'Using drafts, history or the trash');
}

/** For a list across collections: leaves out the entries of those that are hidden from the actor. */
export async function visibleTo({ catalog }: ServiceContext, actor: Actor): Promise<Filter> {
  const hidden = [...(await catalog.current()).values()].filter(
    (each) => !isOpenToEditor(actor, each, 'GET'),
  );
  return hidden.length > 0
    ? noneOf(
        among(
          'collection',
          hidden.map(({ name }) => name),
        ),
      )
    : everything;
}

/** Matches the drafts or the trash entries in the language that a caller asks for, if the collection is localized. */
export function snapshotsIn(opened: OpenCollection | undefined, asked: string | undefined): Filter {
  const locale = opened?.collection.localized ? askedLocale(opened, asked) : undefined;
  return locale === undefined ? everything : equals(`record.${LOCALE}`, locale);
}

export function requireDrafts({ name, collection }: OpenCollection): void {
  if (collection.drafts) return;
  throw new AppError(400, `The collection "${name}" has no drafts. Set "drafts": true in its definition.`);
}

export function noSuchDraft(collection: string, id: string): AppError {
  return new AppError(404, `The collection "${collection}" has no draft with the id "${id}".`);
}

export function publishedRecords(
  { store }: ServiceContext,
  { table }: OpenCollection,
): Documents<StoredRecord> {
  return documentsOf<StoredRecord>(store, table);
}

export async function readState(
  context: ServiceContext,
  opened: OpenCollection,
  id: string,
): Promise<RecordState> {
  const key = keyOf(opened.name, id);
  // The draft is read first. If it is published in between, the guard on the draft notices.
  const draft = await context.versions.drafts.get(key);
  return { id, key, draft, published: await publishedRecords(context, opened).get(id) };
}

export async function withPublished(
  context: ServiceContext,
  opened: OpenCollection,
  drafts: readonly StoredDraft[],
): Promise<RecordState[]> {
  const ids = drafts.map(({ record }) => record._id);
  const published = await getAll(publishedRecords(context, opened), ids);
  return drafts.map((draft) => {
    const id = draft.record._id;
    return { id, key: draft._id, draft, published: published.get(id) };
  });
}

/** Streams a table's documents, a batch at a time, since each may hold a record of several megabytes. */
export async function* scan<T extends StoredDocument>(
  { store }: Pick<ServiceContext, 'store'>,
  { table }: Documents<T>,
  selection: Selection,
): AsyncIterable<T[]> {
  if (selection.limit === 0) return;
  for await (const batch of store.find(table, selection)) yield batch.map((text) => JSON.parse(text) as T);
}

/**
 * A draft's first version token is the time in milliseconds, and each save adds one. So a token is never that of an
 * earlier draft of the record, nor the published record's `_version`, and a late save cannot match by chance.
 */
export function firstToken(): number {
  return Date.now();
}

/** A new draft that equals the published record. */
export function draftFrom(opened: OpenCollection, published: StoredRecord): StoredDraft {
  const by = signatureOf(opened.actor);
  const record = { ...published, _changed: new Date().toISOString(), _changedby: by, _version: firstToken() };
  return {
    _id: keyOf(opened.name, published._id),
    collection: opened.name,
    isPublished: true,
    authors: [by],
    ...snapshotOf(opened, record),
    base: digestsOf(published),
    baseMeta: metaOf(published),
  };
}

/** Replaces the draft, or with `undefined` deletes it. The batch fails with `WriteConflict` if it has changed. */
export function replacingDraft(
  { versions: { drafts } }: ServiceContext,
  { key, draft }: Pick<RecordState, 'key' | 'draft'>,
  next: StoredDraft | undefined,
): Write[] {
  const stored = next ?? draft;
  if (!stored) return [conflictIfAny(drafts.table, equals('_id', key))];
  const guarded = drafts.upserting(key, (current) => {
    const isSame =
      current?.record._version === draft?.record._version &&
      current?.isPublished === draft?.isPublished &&
      current?.review?.at === draft?.review?.at &&
      current?.baseMeta?._version === draft?.baseMeta?._version;
    if (!isSame) throw new WriteConflict();
    return stored;
  });
  return next ? [guarded] : [guarded, drafts.deleting(key)];
}

/** Fails the batch with `WriteConflict` if the published record has changed. It writes nothing, so it evicts no page. */
export function expectingPublished({ table }: OpenCollection, { _id, _version }: StoredRecord): Write {
  return conflictIfAny(table, allOf(equals('_id', _id), noneOf(equals('_version', _version))));
}

/** Checks a version token. Where there is no draft, the token is the published record's `_version`. */
export function checkToken({ draft, published }: RecordState, expected: number | undefined): void {
  if (expected === undefined || expected === (draft?.record ?? published)?._version) return;
  const reason = draft
    ? `The draft is at version ${draft.record._version}, not ${expected}`
    : `There is no draft at version ${expected}. It may have been published or discarded`;
  throw new AppError(412, `${reason}: read it again.`);
}

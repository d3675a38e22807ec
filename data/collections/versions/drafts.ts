import { auditingRecords } from '../../audit/records.ts';
import { AppError } from '../../errors.ts';
import type { Json } from '../../json.ts';
import { allOf, equals, everything, orderBy, where } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import { signatureOf, type Actor } from '../actor.ts';
import type { OpenCollection } from '../context.ts';
import { guardLabels } from '../locales/check-labels.ts';
import { groupOf } from '../locales/labels.ts';
import { can } from '../permissions.ts';
import { noSuchRecord, type StoredRecord } from '../record.ts';
import { acceptBody } from '../write/admit.ts';
import { commit } from '../write/commit.ts';
import type { WriteContext } from '../write/participants/contract.ts';
import { guardFirstDraft } from '../write/participants/single.ts';
import type { WriteOptions } from '../write/pending-write.ts';
import { prepareDeletes } from '../write/prepare-delete.ts';
import { prepareInsert } from '../write/prepare-insert.ts';
import { prepareUpdate } from '../write/prepare-update.ts';
import { conflictIfAny, WriteConflict, type Retry } from '../write/retry.ts';
import { digestsOf, merge } from './merge.ts';
import { authorMarkOf, checkDiscard, openDrafts, requireOwnDraft } from './own-drafts.ts';
import { cancelingSchedules, schedulesOf } from './schedules.ts';
import { recordOf, snapshotOf } from './snapshot.ts';
import {
  checkToken,
  draftFrom,
  expectingPublished,
  firstToken,
  noSuchDraft,
  openVersions,
  publishedRecords,
  readState,
  replacingDraft,
  requireDrafts,
  requireVersions,
  scan,
  snapshotsIn,
  visibleTo,
  withPublished,
  type Page,
  type RecordState,
} from './state.ts';
import { statusesOf, statusOf, type RecordStatus } from './status.ts';
import { below, getAll, keyOf, lifetimeKey, type StoredDraft } from './tables.ts';

interface Condition {
  /** Fails with 412 unless this is the draft's `_version`, or where there is no draft, the published record's. */
  ifVersion?: number | undefined;
}

interface UpdateOptions extends Condition, Pick<WriteOptions, 'fromText' | 'action'> {
  /** Fails with 412 if this save would start a draft, and `discardsOf` has changed. */
  ifDiscards?: number | undefined;
}

interface DraftQuery extends Page {
  /** Without it, the drafts of every collection are listed. */
  collection?: string | undefined;
  author?: string | undefined;
  /** It needs `collection`. */
  locale?: string | undefined;
  isPublished?: boolean | undefined;
  /** Only the drafts that wait for review. */
  isSubmitted?: boolean | undefined;
}

/** A record has at most one draft. A draft is converted and sanitized like a record, but need not be valid. */
export interface Drafts {
  create(
    actor: Actor,
    name: string,
    body: Json,
    options?: Pick<WriteOptions, 'fromText' | 'parent' | 'alongside'>,
  ): Promise<RecordStatus>;
  /** Takes the body of an update. Where there is no draft, it starts one from the published record. */
  update(actor: Actor, name: string, id: string, body: Json, options?: UpdateOptions): Promise<RecordStatus>;
  /** Returns those of the records that are published or have a draft. */
  statuses(actor: Actor, name: string, ids: readonly string[]): Promise<RecordStatus[]>;
  /** The latest change first. */
  list(actor: Actor, query: DraftQuery): AsyncIterable<RecordStatus[]>;
  /**
   * Returns false if the record has no draft. The draft of an unpublished record is all that is left of it, so it goes
   * to the trash, unless it was never published and the actor does not keep history.
   */
  discard(
    actor: Actor,
    name: string,
    id: string,
    options?: Condition & Pick<WriteOptions, 'undoKey'>,
  ): Promise<boolean>;
  /** Deletes one record, published or not, with its draft. The commit itself checks the condition. */
  removeRecord(actor: Actor, name: string, id: string, condition: Condition): Promise<void>;
  discardsOf(actor: Actor, name: string, id: string): Promise<number>;
}

const SITTING_MS = 30 * 60_000;

/** Whether a save goes on from the same person's last one. The audit log has one entry for a sitting of autosaves. */
function continues(draft: StoredDraft | undefined, actor: Actor): boolean {
  return (
    !actor.isAgent &&
    draft?.record._changedby === signatureOf(actor) &&
    Date.now() - Date.parse(draft.record._changed) < SITTING_MS
  );
}

export function createDrafts(context: WriteContext, retry: Retry): Drafts {
  const { store, versions } = context;

  async function openToSave(actor: Actor, name: string, verb: 'POST' | 'PATCH'): Promise<OpenCollection> {
    const opened = await openDrafts(context, actor, name, verb);
    requireDrafts(opened);
    return { ...opened, origin: 'draft', hasTriggers: false };
  }

  /** Guards the start of a draft against a change, a delete or a discard that came after the record was read. */
  async function guardsOfStart(
    opened: OpenCollection,
    published: StoredRecord,
    { since, ifDiscards }: { since: string; ifDiscards: number | undefined },
  ): Promise<Write[]> {
    const key = keyOf(opened.name, published._id);
    const discards = (await versions.discards.get(key))?.count ?? 0;
    if (ifDiscards !== undefined && ifDiscards !== discards)
      throw new AppError(412, 'The draft has been discarded: read the record again.');
    const deleted = allOf(
      equals('_id', lifetimeKey(opened.name, published)),
      where('at', { op: 'gte', value: since }),
    );
    const unchanged = versions.discards.upserting(key, (current) => {
      if ((current?.count ?? 0) !== discards) throw new WriteConflict();
      return { _id: key, count: discards };
    });
    return [expectingPublished(opened, published), conflictIfAny(versions.trash.table, deleted), unchanged];
  }

  async function trashUnpublished(
    opened: OpenCollection,
    state: RecordState & { draft: StoredDraft },
    undoKey: string | undefined,
  ): Promise<void> {
    // Triggers have already seen the record go, or never saw it come.
    const silent = { ...opened, hasTriggers: false };
    // An author's delete takes nothing with it, not even a child that was added after `checkDiscard`.
    if (!can(opened.actor, 'writeAnyDraft')) silent.schema = { ...opened.schema, children: new Map() };
    const record = { ...recordOf(opened, state.draft), ...state.draft.baseMeta };
    const pendingWrites = await prepareDeletes(context, silent, [record]);
    for (const pending of pendingWrites) pending.isUnpublished = pending.previous === record;
    const alongside = (): Write[] => replacingDraft(context, state, state.draft);
    await commit(context, pendingWrites, { undoKey, alongside });
  }

  return {
    async create(actor, name, body, options = {}) {
      const opened = await openToSave(actor, name, 'POST');
      const pending = await prepareInsert(context, opened, body, { ...options, validate: false });
      const { id, sibling } = pending;
      const record = pending.record as StoredRecord;
      // A translation's shared fields follow its group, until the draft changes them.
      const shared = groupOf(record) === id ? [] : opened.schema.shared;
      const draft: StoredDraft = {
        _id: keyOf(name, id),
        collection: name,
        isPublished: false,
        authors: [signatureOf(actor)],
        ...snapshotOf(opened, { ...record, _version: firstToken() }),
        base: digestsOf(sibling ?? record).filter(([field]) => shared.includes(field)),
        baseMeta: null,
        ...authorMarkOf(actor),
      };
      const isTaken = conflictIfAny(opened.table, equals('_id', id));
      const state = { id, key: draft._id, draft: undefined, published: undefined };
      const checkPlace = async (): Promise<Write[]> => [
        ...(await guardFirstDraft(context, opened, record)),
        ...(await guardLabels(context, opened, [pending], { isComeback: false })),
      ];
      const others = (await options.alongside?.([draft.record])) ?? [];
      const entry = auditingRecords(context, opened, { action: 'record.draft', id });
      await store
        .write([...(await checkPlace()), isTaken, ...others, ...replacingDraft(context, state, draft), entry])
        .catch(async (error: unknown) => {
          await checkPlace();
          throw error instanceof WriteConflict
            ? new AppError(409, `The id "${id}" is already in use.`)
            : error;
        });
      return statusOf(context, opened, { ...state, draft });
    },

    async update(actor, name, id, sent, { ifVersion, ifDiscards, fromText, action } = {}) {
      const opened = await openToSave(actor, name, 'PATCH');
      const body = acceptBody(opened, sent, { fromText });
      const saved = await retry(false, async () => {
        const since = new Date().toISOString();
        const state = await readState(context, opened, id);
        const { published } = state;
        const current = state.draft ?? (published && draftFrom(opened, published));
        if (!current) throw noSuchRecord(name, id);
        requireOwnDraft(actor, state);
        checkToken(state, ifVersion);
        const guards =
          published && !state.draft ? await guardsOfStart(opened, published, { since, ifDiscards }) : [];
        const { record: previous, base } = merge(opened, current, published);
        const pending = await prepareUpdate(context, opened, { previous, body }, { validate: false, action });
        guards.push(...(await guardLabels(context, opened, [pending], { isComeback: false })));
        const authors = [...new Set([...current.authors, signatureOf(actor)])];
        const draft = {
          ...current,
          ...snapshotOf(opened, pending.record as StoredRecord),
          base,
          authors,
          ...authorMarkOf(actor),
        };
        const entries = continues(state.draft, actor)
          ? []
          : [auditingRecords(context, opened, { action: 'record.draft', id })];
        // What an author changes after submitting has not been submitted.
        if (draft.review?.state === 'submitted' && !can(actor, 'writeAnyDraft')) {
          delete draft.review;
          entries.push(auditingRecords(context, opened, { action: 'record.withdraw', id }));
        }
        await store.write([...guards, ...replacingDraft(context, state, draft), ...entries]);
        return { ...state, draft };
      });
      return statusOf(context, opened, saved);
    },

    async statuses(actor, name, ids) {
      const opened = await openVersions(context, actor, name, 'GET');
      const keys = ids.map((id) => keyOf(name, id));
      const drafts = await getAll(versions.drafts, keys);
      const published = await getAll(publishedRecords(context, opened), ids);
      const states = ids.map((id) => {
        const key = keyOf(name, id);
        return { id, key, draft: drafts.get(key), published: published.get(id) };
      });
      return statusesOf(
        context,
        opened,
        states.filter((state) => state.draft ?? state.published),
      );
    },

    async *list(actor, { collection, author, locale, isPublished, isSubmitted, skip, max }) {
      requireVersions(actor);
      const listed =
        collection === undefined ? undefined : await openVersions(context, actor, collection, 'GET');
      const filter = allOf(
        snapshotsIn(listed, locale),
        collection === undefined ? await visibleTo(context, actor) : below(collection),
        author === undefined ? everything : equals('authors', author),
        isPublished === undefined ? everything : equals('isPublished', isPublished),
        isSubmitted ? equals('review.state', 'submitted') : everything,
      );
      const selection = { filter, sort: [orderBy('record._changed', -1)], skip, limit: max };
      for await (const batch of scan(context, versions.drafts, selection)) {
        const byKey = new Map<string, RecordStatus>();
        for (const name of new Set(batch.map((draft) => draft.collection))) {
          const opened = await context.openRelated(actor, name);
          const states = await withPublished(
            context,
            opened,
            batch.filter((draft) => draft.collection === name),
          );
          for (const status of await statusesOf(context, opened, states))
            byKey.set(keyOf(name, status.id), status);
        }
        yield batch.flatMap(({ _id }) => byKey.get(_id) ?? []);
      }
    },

    async discard(actor, name, id, { ifVersion, undoKey } = {}) {
      const opened = await openDrafts(context, actor, name, 'DELETE');
      return retry(true, async () => {
        const state = await readState(context, opened, id);
        const { key, draft, published } = state;
        if (!draft && !published) throw noSuchDraft(name, id);
        await checkDiscard(context, opened, state);
        checkToken(state, ifVersion);
        if (draft && !published && (draft.baseMeta || actor.keepsHistory)) {
          await trashUnpublished(opened, { ...state, draft }, undoKey);
          return true;
        }
        const schedules = await schedulesOf(context, name, [id], published ? ['publish'] : undefined);
        // It counts even without a draft, since the save that starts one may be on its way.
        const counting = versions.discards.upserting(key, (old) => ({
          _id: key,
          count: (old?.count ?? 0) + 1,
        }));
        await store.write([
          ...replacingDraft(context, state, undefined),
          ...cancelingSchedules(context, schedules),
          ...(published ? [counting] : []),
          ...(draft ? [auditingRecords(context, opened, { action: 'record.discard', id })] : []),
        ]);
        return draft !== undefined;
      });
    },

    async removeRecord(actor, name, id, { ifVersion }) {
      const opened = await openVersions(context, actor, name, 'DELETE');
      await retry(true, async () => {
        const state = await readState(context, opened, id);
        const { draft, published } = state;
        if (!draft && !published) throw noSuchRecord(name, id);
        checkToken(state, ifVersion);
        if (published) {
          const alongside = (): Write[] => replacingDraft(context, state, draft);
          await commit(context, await prepareDeletes(context, opened, [published]), { alongside });
        } else if (draft) await trashUnpublished(opened, { ...state, draft }, undefined);
      });
    },

    async discardsOf(actor, name, id) {
      requireVersions(actor);
      return (await versions.discards.get(keyOf(name, id)))?.count ?? 0;
    },
  };
}

import { auditingRecords } from '../../audit/records.ts';
import { AppError } from '../../errors.ts';
import { allOf, equals, everything, orderBy, where, type Filter } from '../../query/tree.ts';
import type { Actor } from '../actor.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import type { StoredRecord } from '../record.ts';
import type { WriteContext } from '../write/participants/contract.ts';
import type { Retry } from '../write/retry.ts';
import { eraseEntries, trashCutoff } from './erase.ts';
import { restoreEntries } from './restore.ts';
import { readable, recordOf } from './snapshot.ts';
import {
  openVersions,
  readState,
  requireVersions,
  scan,
  snapshotsIn,
  visibleTo,
  type Page,
} from './state.ts';
import { statusOf, type RecordStatus } from './status.ts';
import { below, getAll, idsOf, pathOf, type TrashEntry } from './tables.ts';

export interface Trashed {
  collection: string;
  id: string;
  /** When it was deleted, and by whom. */
  at: string;
  by: string;
  wasPublished: boolean;
  /** The record that it was deleted with, and comes back with. */
  deletedWith: { collection: string; id: string } | null;
  record: StoredRecord;
}

interface TrashQuery extends Page {
  /** Without it, the trash of every collection is listed. */
  collection?: string | undefined;
  /** It needs `collection`. */
  locale?: string | undefined;
  /** Leaves out the records that were deleted with another. */
  isTopLevel?: boolean | undefined;
}

interface UndoResult {
  restored: number;
  failed: { trashed: Trashed; error: AppError }[];
  /** The `after` of the next call, or null if there is no more. */
  next: string | null;
}

export interface Trash {
  /** The latest deletion first. */
  list(actor: Actor, query: TrashQuery): AsyncIterable<Trashed[]>;
  find(actor: Actor, name: string, id: string): Promise<Trashed | undefined>;
  /** Brings a record back with its id, its draft and all that was deleted with it. Fails with 409 on a clash. */
  restore(actor: Actor, name: string, id: string): Promise<RecordStatus>;
  /** Restores the next batch of the records that were deleted with this `undoKey`. One that clashes stays in the trash. */
  undo(actor: Actor, name: string, undoKey: string, after?: string): Promise<UndoResult>;
  /** Removes a record for good, with its history and all that was deleted with it. */
  erase(actor: Actor, name: string, id: string): Promise<void>;
}

const UNDO_BATCH = 200;
const LATEST_FIRST = [orderBy('at', -1)];

export function createTrash(context: WriteContext, retry: Retry): Trash {
  const { trash } = context.versions;

  /** Returns the error of a restore that was refused. */
  async function tryToRestore(actor: Actor, entries: TrashEntry[]): Promise<AppError | undefined> {
    try {
      await retry(true, async () => {
        // Another request may have restored some of them since.
        const left = [...(await getAll(trash, idsOf(entries))).values()];
        if (left.length > 0) await restoreEntries(context, actor, left);
      });
      return undefined;
    } catch (error) {
      if (error instanceof AppError && error.status < 500) return error;
      throw error;
    }
  }

  return {
    async *list(actor, { collection, locale, isTopLevel, skip, max }) {
      requireVersions(actor);
      const opened =
        collection === undefined ? undefined : await openVersions(context, actor, collection, 'GET');
      const filter = allOf(
        snapshotsIn(opened, locale),
        collection === undefined ? await visibleTo(context, actor) : equals('collection', collection),
        isTopLevel ? equals('owner', null) : everything,
        unexpired(await context.settings()),
      );
      const scope = collection === undefined ? [] : [orderBy('collection')];
      await context.store.ensureIndex(trash.table, { keys: [...scope, orderBy('at')] });
      for await (const batch of scan(context, trash, { filter, sort: LATEST_FIRST, skip, limit: max })) {
        const listed: Trashed[] = [];
        for (const entry of batch)
          listed.push(trashedOf(await context.openRelated(actor, entry.collection), entry));
        yield listed;
      }
    },

    async find(actor, name, id) {
      const opened = await openVersions(context, actor, name, 'GET');
      const entry = await findTrashed(context, opened, id);
      return entry && trashedOf(opened, entry);
    },

    async restore(actor, name, id) {
      const opened = await openVersions(context, actor, name, 'POST');
      await retry(true, async () => {
        const entry = await findTrashed(context, opened, id);
        if (!entry) throw notInTrash(name, id);
        await restoreEntries(context, actor, [entry]);
      });
      return statusOf(context, opened, await readState(context, opened, id));
    },

    async undo(actor, name, undoKey, after = '') {
      const opened = await openVersions(context, actor, name, 'POST');
      const filter = allOf(below(name), where('_id', { op: 'gt', value: after }), equals('undoKey', undoKey));
      const entries = await trash.list({ filter: allOf(filter, unexpired(opened)), limit: UNDO_BATCH });
      const failed: UndoResult['failed'] = [];
      if (entries.length > 0 && (await tryToRestore(actor, entries))) {
        for (const entry of entries) {
          const error = await tryToRestore(actor, [entry]);
          if (error) failed.push({ trashed: trashedOf(opened, entry), error });
        }
      }
      const next = entries[UNDO_BATCH - 1]?._id ?? null;
      return { restored: entries.length - failed.length, failed, next };
    },

    async erase(actor, name, id) {
      await openVersions(context, actor, name, 'DELETE');
      await retry(false, async () => {
        const entries = await trash.list({ filter: below(name, id) });
        if (entries.length === 0) throw notInTrash(name, id);
        await eraseEntries(context, entries, [
          auditingRecords(context, { actor, name }, { action: 'record.erase', id }),
        ]);
      });
    },
  };
}

/** The latest deletion of a record with this id. */
export async function findTrashed(
  { versions }: ServiceContext,
  opened: OpenCollection,
  id: string,
): Promise<TrashEntry | undefined> {
  const entries = await versions.trash.list({
    filter: below(opened.name, id),
    sort: [orderBy('_id', -1)],
    limit: 1,
  });
  return entries.find(({ at }) => at >= trashCutoff(opened));
}

/** What has expired is gone at once for readers, though it is erased only by the next sweep. */
function unexpired(settings: Pick<OpenCollection, 'limits'>): Filter {
  return where('at', { op: 'gte', value: trashCutoff(settings) });
}

function trashedOf(opened: OpenCollection, entry: TrashEntry): Trashed {
  const { collection, at, by, wasPublished, owner } = entry;
  const [ownerCollection = '', ownerId = ''] = pathOf(owner ?? '');
  return {
    ...{ collection, id: entry.record._id, at, by, wasPublished },
    deletedWith: owner === null ? null : { collection: ownerCollection, id: ownerId },
    record: readable(opened, recordOf(opened, entry)),
  };
}

function notInTrash(collection: string, id: string): AppError {
  return new AppError(404, `The trash of "${collection}" has no record with the id "${id}".`);
}

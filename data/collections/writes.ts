import { withAuditGroup } from '../audit/records.ts';
import type { Json } from '../json.ts';
import { limitError } from '../limits.ts';
import { allOf, among, type Filter } from '../query/tree.ts';
import { documentsOf } from '../store/documents.ts';
import { createTimeSlicer } from '../async/time-slices.ts';
import { requirePermission } from './access.ts';
import type { Actor } from './actor.ts';
import type { OpenCollection } from './context.ts';
import { needsRecords, type WriteContext } from './write/participants/contract.ts';
import { resolveFilter } from './read/match.ts';
import { collect } from './read/scan.ts';
import type { StoredRecord } from './record.ts';
import { checkBulkInsert } from './visitor-limits.ts';
import { createBatch, type Batch } from './write/batch.ts';
import { openBulk, type Bulk } from './write/bulk.ts';
import { commit, planDeleteByIds } from './write/commit.ts';
import { mayRunTriggers, prepareDeletes } from './write/prepare-delete.ts';
import { prepareInsert } from './write/prepare-insert.ts';
import { keepsHistory, type PendingWrite, type WriteOptions } from './write/pending-write.ts';
import type { Retry } from './write/retry.ts';
import { presentWritten, idsOfTargets, openToWrite, scanTargets } from './write/targets.ts';
import { CHUNK, createUpdates, type CollectionUpdates } from './write/update-records.ts';

export interface CollectionWrites extends CollectionUpdates {
  /** Inserts all of the records or none. With full access, it creates the collection if it does not exist. */
  create(
    actor: Actor,
    name: string,
    bodies: readonly Json[],
    options?: WriteOptions,
  ): Promise<StoredRecord[]>;
  /** Both of these return the ids of the deleted records. Children are deleted with their parents. */
  remove(actor: Actor, name: string, ids: readonly string[], options?: WriteOptions): Promise<string[]>;
  removeWhere(actor: Actor, name: string, filter: Filter, options?: WriteOptions): Promise<string[]>;
  batch: Batch;
  bulk(actor: Actor, name: string): Promise<Bulk>;
}

/** An id has at most 128 characters, of one or two code units each. Longer text is not worth a search. */
const couldBeId = (text: string): boolean => text.length <= 256;

export function createWrites(context: WriteContext, retry: Retry): CollectionWrites {
  /** Deletes those of `ids` that meet `condition`. The records are read first only if something needs to see them. */
  async function deleteRecords(
    opened: OpenCollection,
    ids: readonly string[],
    options: WriteOptions,
    condition?: Filter,
  ): Promise<string[]> {
    const filter = condition ? allOf(among('_id', ids), condition) : among('_id', ids);
    const { table } = opened;
    const match = await resolveFilter({ context, opened, view: options }, filter);
    if (!match.postFilter && !needsRecords(context, opened, options)) {
      const deleting = documentsOf(context.store, table).deleting(match.filter);
      const { writes, afterCommit } = await planDeleteByIds(
        context,
        opened,
        { ids, deletes: [deleting] },
        options,
      );
      const results = await context.store.write(writes);
      await afterCommit();
      return results[writes.indexOf(deleting)]?.ids.sort() ?? [];
    }
    return retry(mayRunTriggers(opened), async () => {
      const records = await collect(scanTargets(context, opened, filter, options));
      await commit(context, await prepareDeletes(context, opened, records), { undoKey: options.undoKey });
      return records.map(({ _id }) => _id);
    });
  }

  return {
    ...createUpdates(context, retry),
    batch: createBatch(context, retry),
    bulk: (actor, name) => openBulk(context, retry, actor, name),
    async create(actor, name, bodies, options = {}) {
      const opened = await openToWrite(context, actor, name, 'POST', options);
      checkBulkInsert(opened, bodies);
      const pendingWrites: PendingWrite[] = [];
      const yieldIfDue = createTimeSlicer();
      for (const body of bodies) {
        pendingWrites.push(await prepareInsert(context, opened, body, options));
        await yieldIfDue();
      }
      await retry(opened.hasTriggers || opened.schema.shared.length > 0, () =>
        commit(context, pendingWrites, options),
      );
      await yieldIfDue();
      const records = pendingWrites.map(({ record }) => record as StoredRecord);
      return presentWritten(context, opened, records, options);
    },
    remove: async (actor, name, ids, options = {}) =>
      deleteRecords(await context.open(actor, name, 'DELETE'), ids.filter(couldBeId), options),
    async removeWhere(actor, name, filter, options = {}) {
      requirePermission(actor, 'writeInBulk', 'Deleting by a query');
      const opened = await context.open(actor, name, 'DELETE');
      const ids = await idsOfTargets(context, opened, filter);
      if (!keepsHistory(opened) || ids.length <= CHUNK) return deleteRecords(opened, ids, options, filter);
      // `onDelete` may refuse the delete, which must then leave every record. So it is one commit, of a bounded size.
      if (opened.deleteRules.length > 0) {
        if (ids.length > opened.limits.cascadeRecords)
          throw limitError(
            422,
            `Moving ${ids.length} records to the trash at once`,
            'cascadeRecords',
            opened.limits,
          );
        return deleteRecords(opened, ids, options, filter);
      }
      // Each record is copied to the trash, and one commit would hold all of them in memory.
      const deleted: string[] = [];
      const grouped = { ...opened, actor: withAuditGroup(actor) };
      for (let start = 0; start < ids.length; start += CHUNK)
        deleted.push(...(await deleteRecords(grouped, ids.slice(start, start + CHUNK), options, filter)));
      return deleted;
    },
  };
}

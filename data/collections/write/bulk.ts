import { AppError } from '../../errors.ts';
import type { Json } from '../../json.ts';
import { allOf, among, equals } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import { requirePermission } from '../access.ts';
import type { Actor } from '../actor.ts';
import type { OpenCollection } from '../context.ts';
import { checkCollectionName, type Collection } from '../definition.ts';
import { bare } from '../read/present.ts';
import { ownFields, type StoredRecord } from '../record.ts';
import { acceptBody } from './admit.ts';
import { commit, planDeleteByIds, planWrites, withFollowUps, type PlannedWrites } from './commit.ts';
import { needsRecords, type WriteContext } from './participants/contract.ts';
import { highestIn } from './participants/counters.ts';
import { eventOf, type PendingWrite } from './pending-write.ts';
import { checkRows } from './prepare.ts';
import { prepareInsert } from './prepare-insert.ts';
import { prepareUpdate } from './prepare-update.ts';
import { WriteConflict, type Retry } from './retry.ts';
import { findHolders } from './unique.ts';

/** A validated record, as plain JSON, so that it can wait in a temporary file. */
export interface Checked {
  record: StoredRecord;
  previous?: StoredRecord | undefined;
  sibling?: StoredRecord | undefined;
}

/** One committed row of an import: the version that it wrote, and the record that it replaced, if any. */
export interface UndoEntry {
  id: string;
  version: number;
  previous?: StoredRecord | undefined;
}

/** The steps of a write, separated for an import, which checks every row before it commits any. */
export interface Bulk {
  collection: Collection;
  locales: readonly string[];
  exists: boolean;
  hasTriggers: boolean;
  /** Commits nothing. A new record keeps its id, meta fields and numbers; with `previous`, the body is merged. */
  check(
    items: readonly { body: Json; previous?: StoredRecord | undefined }[],
  ): Promise<(Checked | AppError)[]>;
  /** Returns the records with one of these values as they are stored, including password hashes. */
  matching(field: string, values: readonly Json[]): Promise<StoredRecord[]>;
  /** Commits one batch, with the writes of `alongside`, and returns the records with their `autoincrement` values. */
  commit(checked: readonly Checked[], alongside: (written: Checked[]) => Write[]): Promise<Checked[]>;
  /** Undoes what was committed, in one batch with `alongside`. It skips records that changed since, and runs no trigger. */
  undo(entries: readonly UndoEntry[], alongside: Write[]): Promise<void>;
  /** Runs the `after` triggers. */
  after(written: readonly Checked[]): Promise<void>;
}

export async function openBulk(
  context: WriteContext,
  retry: Retry,
  actor: Actor,
  name: string,
): Promise<Bulk> {
  requirePermission(actor, 'import', 'An import');
  checkCollectionName(name);
  const creating: OpenCollection = {
    ...(await context.open(actor, name, 'POST')),
    origin: 'import',
    capitalizedValues: new Map(),
  };
  const updating: OpenCollection = { ...(await context.openRelated(actor, name, 'PATCH')), origin: 'import' };
  const records = documentsOf<StoredRecord>(context.store, creating.table);
  // A row that has no number must not get one that a later row brings.
  const highest = new Map<string, number>();
  let exists = creating.exists;

  function pendingWritesOf(checked: readonly Checked[]): PendingWrite[] {
    const [forNew, forOld] = [
      { ...creating, exists },
      { ...updating, exists },
    ];
    return checked.map(({ record, previous, sibling }) => {
      const opened = previous ? forOld : forNew;
      const body = opened.hasTriggers ? ownFields(bare(opened, record, opened.unreadable)) : {};
      return { opened, id: record._id, body, previous, record, sibling };
    });
  }
  const checkedOf = ({ record, previous, sibling }: PendingWrite): Checked => ({
    record: record as StoredRecord,
    previous,
    sibling,
  });

  return {
    collection: creating.collection,
    locales: creating.locales,
    exists,
    hasTriggers: creating.hasTriggers || updating.hasTriggers,
    async check(items) {
      const outcomes: (PendingWrite | AppError)[] = [];
      for (const { body, previous } of items) {
        try {
          outcomes.push(
            await (previous
              ? prepareUpdate(context, updating, { previous, body: acceptBody(updating, body, {}) }, {})
              : prepareInsert(context, creating, body, {})),
          );
        } catch (error) {
          if (!(error instanceof AppError) || error.status >= 500) throw error;
          outcomes.push(error);
        }
      }
      const pendingWrites = outcomes.filter(
        (outcome): outcome is PendingWrite => !(outcome instanceof AppError),
      );
      for (const field of creating.schema.counters) {
        highest.set(field, Math.max(highest.get(field) ?? 0, highestIn(pendingWrites, field)));
      }
      const errors = await checkRows(context, creating, pendingWrites);
      return outcomes.map((outcome) =>
        outcome instanceof AppError ? outcome : (errors.get(outcome) ?? checkedOf(outcome)),
      );
    },
    async matching(field, values) {
      if (exists && field !== '_id') await context.indexes.ensureOn(name, field);
      const caseless = creating.schema.uniques.filter(
        (unique) => unique.field === field && unique.ignoresCase,
      );
      if (caseless.length === 0) return records.list({ filter: among(field, values) });
      // A localized collection has one for each language.
      const holders = caseless.map((uniqueness) => findHolders(context.store, creating, uniqueness, values));
      return (await Promise.all(holders)).flat();
    },
    async commit(checked, alongside) {
      const pendingWrites = pendingWritesOf(checked);
      // An undo has to restore the translations that the rows change, too.
      const all = await withFollowUps(context, pendingWrites, {});
      const options = { highestNumbers: highest, alongside: () => alongside(all.map(checkedOf)) };
      await commit(context, all, options).catch((error: unknown) => {
        throw error instanceof WriteConflict
          ? new AppError(409, 'A record was changed during the import.')
          : error;
      });
      exists ||= pendingWrites.length > 0;
      return pendingWrites.map(checkedOf);
    },
    undo: (entries, alongside) =>
      retry(false, async () => {
        const { writes, afterCommit } = await planUndo(context, updating, entries);
        await context.store.write(writes.concat(alongside));
        await afterCommit();
      }),
    async after(written) {
      for (const pending of pendingWritesOf(written))
        if (pending.opened.hasTriggers) await context.triggers().afterWrite(eventOf(pending));
    },
  };
}

/** Restores the records that an import updated, and deletes those that it inserted. */
async function planUndo(
  context: WriteContext,
  opened: OpenCollection,
  entries: readonly UndoEntry[],
): Promise<PlannedWrites> {
  const restoring: OpenCollection = { ...opened, origin: 'undo', verb: 'PATCH', exists: true };
  const deleting: OpenCollection = { ...restoring, verb: 'DELETE' };
  const records = documentsOf<StoredRecord>(context.store, opened.table);

  if (needsRecords(context, restoring, {}) || needsRecords(context, deleting, {})) {
    const stored = await records.list({
      filter: among(
        '_id',
        entries.map(({ id }) => id),
      ),
    });
    const byId = new Map(stored.map((record) => [record._id, record]));
    const pendingWrites = entries.flatMap(({ id, version, previous: original }) => {
      const current = byId.get(id);
      if (current?._version !== version) return [];
      return { opened: original ? restoring : deleting, id, body: {}, previous: current, record: original };
    });
    return planWrites(context, pendingWrites, {});
  }

  const restores = entries.flatMap(({ id, version, previous }) =>
    previous
      ? records.updating({ filter: allOf(equals('_id', id), equals('_version', version)) }, () => previous)
      : [],
  );
  const inserted = entries.filter(({ previous }) => !previous);
  const deletes = [...new Set(inserted.map(({ version }) => version))].map((version) => {
    const ids = inserted.filter((entry) => entry.version === version).map(({ id }) => id);
    return records.deleting(allOf(among('_id', ids), equals('_version', version)));
  });
  const planned = await planDeleteByIds(
    context,
    deleting,
    { ids: inserted.map(({ id }) => id), deletes },
    {},
  );
  return { ...planned, writes: [...restores, ...planned.writes] };
}

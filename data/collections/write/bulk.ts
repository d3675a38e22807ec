import { AppError } from '../../errors.ts';
import type { Json } from '../../json.ts';
import { allOf, among, equals } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import { requirePermission } from '../access.ts';
import type { Actor } from '../actor.ts';
import type { ServiceContext } from '../context.ts';
import { checkCollectionName, type Collection } from '../definition.ts';
import { bare } from '../read/present.ts';
import { ownFields, type StoredRecord } from '../record.ts';
import { admitted } from './admit.ts';
import { eventsOf, storeWrites } from './commit.ts';
import { prepareInsert } from './prepare-insert.ts';
import { prepareUpdate } from './prepare-update.ts';
import type { PendingWrite } from './pending-write.ts';
import { giveNumbers, highestIn, reserverFor } from './participants/counters.ts';
import { WriteConflict } from './retry.ts';
import { strayReferences } from './participants/references.ts';
import { uniqueErrors } from './unique.ts';

/** A record that is fit to be stored, as plain JSON, so that it can wait in a file. */
export interface Checked {
  record: StoredRecord;
  previous?: StoredRecord | undefined;
}

/** The steps of a write, taken apart for an import, which checks every row before it commits any. */
export interface Bulk {
  collection: Collection;
  exists: boolean;
  hasTriggers: boolean;
  /** Commits nothing. A new record keeps its id, meta fields and numbers; with `previous`, the body is merged. */
  check(
    items: readonly { body: Json; previous?: StoredRecord | undefined }[],
  ): Promise<(Checked | AppError)[]>;
  /** As they are stored, with their hashes. */
  matching(field: string, values: readonly Json[]): Promise<StoredRecord[]>;
  /** One batch, with the writes of `alongside`. It gives the records with their numbers. */
  commit(checked: readonly Checked[], alongside: (written: Checked[]) => Write[]): Promise<Checked[]>;
  /** Takes back what was committed, where a record is still at `version`. It runs no trigger. */
  undoing(
    entries: readonly { id: string; version: number; previous?: StoredRecord | undefined }[],
  ): Promise<Write[]>;
  /** Runs the after-triggers. */
  after(written: readonly Checked[]): Promise<void>;
}

export async function openBulk(context: ServiceContext, actor: Actor, name: string): Promise<Bulk> {
  requirePermission(actor, 'import', 'An import');
  checkCollectionName(name);
  const creating = await context.open(actor, name, 'POST');
  const updating = await context.openRelated(actor, name, 'PATCH');
  const records = documentsOf<StoredRecord>(context.store, creating.table);
  const reserve = reserverFor(context, creating);
  // A row that has no number must not get one that a later row brings.
  const highest = new Map<string, number>();
  let exists = creating.exists;

  function draftsOf(checked: readonly Checked[]): PendingWrite[] {
    const [forNew, forOld] = [
      { ...creating, exists },
      { ...updating, exists },
    ];
    return checked.map(({ record, previous }) => {
      const opened = previous ? forOld : forNew;
      const body = opened.hasTriggers ? ownFields(bare(opened, record, opened.unreadable)) : {};
      return { opened, id: record._id, body, previous, record };
    });
  }
  const checkedOf = ({ record, previous }: PendingWrite): Checked => ({
    record: record as StoredRecord,
    previous,
  });

  return {
    collection: creating.collection,
    exists,
    hasTriggers: creating.hasTriggers || updating.hasTriggers,
    async check(items) {
      const outcomes: (PendingWrite | AppError)[] = [];
      for (const { body, previous } of items) {
        try {
          outcomes.push(
            await (previous
              ? prepareUpdate(context, updating, { previous, body: admitted(updating, body, {}) }, {})
              : prepareInsert(context, creating, body, { isImported: true })),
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
      const errors = new Map([
        ...(await strayReferences(context, creating, pendingWrites)),
        ...(await uniqueErrors(context, creating, pendingWrites)),
      ]);
      return outcomes.map((outcome) =>
        outcome instanceof AppError ? outcome : (errors.get(outcome) ?? checkedOf(outcome)),
      );
    },
    async matching(field, values) {
      if (exists && field !== '_id') await context.indexes.ensureOn(name, field);
      return records.list({ filter: among(field, values) });
    },
    async commit(checked, alongside) {
      const pendingWrites = draftsOf(checked);
      await giveNumbers(creating, pendingWrites, (field, count) =>
        reserve(field, count, highest.get(field) ?? 0),
      );
      const written = pendingWrites.map(checkedOf);
      await storeWrites(context, pendingWrites, alongside(written)).catch((error: unknown) => {
        throw error instanceof WriteConflict
          ? new AppError(409, 'A record was changed during the import.')
          : error;
      });
      exists ||= pendingWrites.length > 0;
      return written;
    },
    undoing(entries) {
      const made = new Map<number, string[]>();
      const restorations = entries.flatMap(({ id, version, previous }) => {
        if (previous)
          return records.updating(
            { filter: allOf(equals('_id', id), equals('_version', version)) },
            () => previous,
          );
        if (!made.get(version)?.push(id)) made.set(version, [id]);
        return [];
      });
      const removals = [...made].map(([version, ids]) =>
        records.deleting(allOf(among('_id', ids), equals('_version', version))),
      );
      return Promise.resolve([...restorations, ...removals]);
    },
    async after(written) {
      for (const event of eventsOf(draftsOf(written))) await context.triggers().afterWrite(event);
    },
  };
}

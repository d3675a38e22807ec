import { AppError } from '../../errors.ts';
import { among } from '../../query/tree.ts';
import { DuplicateId, type StoredDocument, type Write } from '../../store/contract.ts';
import type { OpenCollection } from '../context.ts';
import { POSITION, type StoredRecord } from '../record.ts';
import type { Plan, WriteContext } from './participants/contract.ts';
import { byCollection, type PendingWrite, type WriteOptions } from './pending-write.ts';
import { WriteConflict } from './retry.ts';

/** One batch for the store: the records' own writes, and those of every participant. */
export interface PlannedWrites {
  writes: Write[];
  /** Whoever commits `writes` must call this afterwards. */
  afterCommit: () => Promise<void>;
  /** May throw a clearer error than the one that the batch failed with. */
  onFailure: (error: unknown) => Promise<void>;
}

/** Commits pending writes, all or nothing. Fails with `WriteConflict` if a record has changed since it was read. */
export async function commit(
  context: WriteContext,
  pendingWrites: readonly PendingWrite[],
  options: WriteOptions,
): Promise<void> {
  if (pendingWrites.length === 0) return;
  const all = await withFollowUps(context, pendingWrites, options);
  const { writes, afterCommit, onFailure } = await planWrites(context, all, options);
  const first = await options.alongside?.(pendingWrites.flatMap(({ record }) => record ?? []));
  try {
    await context.store.write(first ? first.concat(writes) : writes);
  } catch (error) {
    if (error instanceof DuplicateId) throw new AppError(409, error.message.replace('document', 'record'));
    await onFailure(error);
    throw error;
  }
  await afterCommit();
}

/** Adds the writes of other records that must commit with these. */
export async function withFollowUps(
  context: WriteContext,
  pendingWrites: readonly PendingWrite[],
  options: WriteOptions,
): Promise<readonly PendingWrite[]> {
  let all = pendingWrites;
  for (const participant of context.participants) {
    if (!participant.followUps) continue;
    const own = all.filter(({ opened }) => participant.appliesTo(opened, options));
    if (own.length > 0)
      all = all.concat(await participant.followUps(context, { pendingWrites: own, all, options }));
  }
  return all;
}

/** Asks each participant for its part, and returns the batch without committing it, so that it can join a larger one. */
export async function planWrites(
  context: WriteContext,
  all: readonly PendingWrite[],
  options: WriteOptions,
): Promise<PlannedWrites> {
  const plans: Plan[] = [];
  for (const participant of context.participants) {
    if (!participant.plan && !participant.planDelete) continue;
    const pendingWrites = all.filter(({ opened }) => participant.appliesTo(opened, options));
    if (pendingWrites.length === 0) continue;
    if (participant.plan) plans.push(await participant.plan(context, { pendingWrites, all, options }));
    if (!participant.planDelete) continue;
    for (const group of byCollection(pendingWrites.filter(({ record }) => !record))) {
      const ids = group.pendingWrites.map(({ id }) => id);
      plans.push(await participant.planDelete(context, group.opened, ids));
    }
  }
  let writes: Write[] = [];
  for (const { opened, pendingWrites } of byCollection(all)) {
    if (!opened.exists) writes.push(context.catalog.making(opened.name));
    writes = writes.concat(recordWrites(opened, pendingWrites));
  }
  return combinePlans(plans, writes);
}

/** The fast path of a delete: the batch around `deletes`, which remove the records with these ids without reading them. */
export async function planDeleteByIds(
  context: WriteContext,
  opened: OpenCollection,
  { ids, deletes }: { ids: readonly string[]; deletes: Write[] },
  options: WriteOptions,
): Promise<PlannedWrites> {
  const plans: Plan[] = [];
  for (const participant of context.participants) {
    if (participant.planDelete && participant.appliesTo(opened, options))
      plans.push(await participant.planDelete(context, opened, ids));
  }
  return combinePlans(plans, deletes);
}

/** The batch that removes a collection's definition. */
export async function planDrop(context: WriteContext, opened: OpenCollection): Promise<PlannedWrites> {
  const plans: Plan[] = [];
  for (const participant of context.participants) {
    if (participant.planDrop && participant.appliesTo(opened, {}))
      plans.push(await participant.planDrop(context, opened));
  }
  return combinePlans(plans, [context.catalog.removing(opened.name)]);
}

/** A batch that no participant has a part in. */
export function withoutParticipants(writes: Write[]): PlannedWrites {
  return combinePlans([], writes);
}

function combinePlans(plans: readonly Plan[], writes: Write[]): PlannedWrites {
  return {
    writes: plans
      .flatMap(({ before = [] }) => before)
      .concat(
        writes,
        plans.flatMap(({ after = [] }) => after),
      ),
    async afterCommit() {
      for (const plan of plans) await plan.afterCommit?.();
    },
    async onFailure(error) {
      for (const plan of plans) await plan.onFailure?.(error);
    },
  };
}

function recordWrites(
  { table, collection }: OpenCollection,
  pendingWrites: readonly PendingWrite[],
): Write[] {
  const writes: Write[] = [];
  let inserted: StoredDocument[] | undefined;
  for (const { id, previous, record, isUnpublished } of pendingWrites) {
    if (isUnpublished) continue;
    if (!previous) {
      if (!inserted) writes.push({ kind: 'insert', table, documents: (inserted = []) });
      inserted.push(record as StoredRecord);
      continue;
    }
    inserted = undefined;
    // An upsert, because an update would pass over a record that is gone, and let the rest of the batch commit.
    const change = (current: StoredDocument | undefined): StoredDocument => {
      const { _version, _created } = (current ?? {}) as Partial<StoredRecord>;
      if (_version !== previous._version || _created !== previous._created) throw new WriteConflict();
      // A move leaves the version as it is.
      if (collection.sortable && (current as StoredRecord)[POSITION] !== previous[POSITION])
        throw new WriteConflict();
      return record ?? previous;
    };
    writes.push({ kind: 'upsert', table, id, change });
    if (!record) writes.push({ kind: 'delete', table, filter: among('_id', [id]) });
  }
  return writes;
}

import { AppError } from '../../errors.ts';
import { among } from '../../query/tree.ts';
import { DuplicateId, type StoredDocument, type Write } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import { siteTable } from '../../store/tables.ts';
import { ownerFieldOf } from '../access.ts';
import { planAttachmentRemoval } from '../attachments.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import type { StoredRecord } from '../record.ts';
import type { WriteEvent } from '../triggers.ts';
import type { WriteOptions } from './admit.ts';
import { byCollection, eventOf, type PendingWrite } from './pending-write.ts';
import { giveNumbers, reserverFor } from './participants/counters.ts';
import { checkReferences } from './participants/references.ts';
import { WriteConflict } from './retry.ts';
import { UniqueViolation, uniqueErrors, uniqueGuards } from './unique.ts';

/** Commits drafts, all or nothing, and then runs their after-triggers. `conditions` go first in the batch. */
export async function commit(
  context: ServiceContext,
  pendingWrites: readonly PendingWrite[],
  { validate = true, conditions = [], alongside }: WriteOptions & { conditions?: Write[] },
): Promise<void> {
  if (validate && pendingWrites.some(({ opened }) => opened.schema.lookups.size > 0))
    await checkReferences(context, pendingWrites);
  for (const group of byCollection(pendingWrites)) {
    const { opened } = group;
    if (opened.schema.counters.length > 0)
      await giveNumbers(opened, group.pendingWrites, reserverFor(context, opened));
  }
  const others = alongside ? await alongside(pendingWrites.flatMap(({ record }) => record ?? [])) : [];
  const cleanUps: (() => Promise<void>)[] = [];
  for (const group of byCollection(pendingWrites.filter(({ record }) => !record))) {
    const ids = group.pendingWrites.map(({ id }) => id);
    cleanUps.push(await planAttachmentRemoval(context, group.opened.collection, ids));
  }
  await storeWrites(context, pendingWrites, conditions.concat(others));
  for (const removeAttachments of cleanUps) await removeAttachments();
  for (const event of eventsOf(pendingWrites)) await context.triggers().afterWrite(event);
}

export function eventsOf(pendingWrites: readonly PendingWrite[]): WriteEvent[] {
  return pendingWrites.filter(({ opened }) => opened.hasTriggers).map(eventOf);
}

/** Fails with `WriteConflict` if a record is no longer as its draft found it. */
export async function storeWrites(
  context: ServiceContext,
  pendingWrites: readonly PendingWrite[],
  first: Write[],
): Promise<void> {
  if (pendingWrites.length === 0) return;
  const groups = byCollection(pendingWrites);
  try {
    let writes = first;
    for (const group of groups) {
      const { opened } = group;
      const guards =
        opened.schema.uniques.length > 0 ? await uniqueGuards(context, opened, group.pendingWrites) : [];
      writes = writes.concat(
        opened.exists ? [] : context.catalog.making(opened.name),
        guards.length > 0 ? lockingCollection(context, opened) : [],
        recordWrites(opened, group.pendingWrites),
        guards,
        tellingOwners(context, opened, group.pendingWrites),
      );
    }
    const events = eventsOf(pendingWrites);
    await context.store.write(
      events.length > 0 ? writes.concat(await context.triggers().outboxWrites(events)) : writes,
    );
  } catch (error) {
    if (error instanceof DuplicateId) throw new AppError(409, error.message.replace('document', 'record'));
    if (!(error instanceof UniqueViolation)) throw error;
    for (const group of groups) {
      const [refusal] = (await uniqueErrors(context, group.opened, group.pendingWrites)).values();
      if (refusal) throw refusal;
    }
    // The rival has gone since.
    throw new WriteConflict();
  }
}

/** Two batches that write this cannot run side by side, so the searches of the later one see the earlier. */
export function lockingCollection({ store, siteId }: ServiceContext, { name }: OpenCollection): Write {
  const turns = documentsOf<{ _id: string; turn: number }>(store, siteTable(siteId, 'turns'));
  return turns.upserting(name, (current) => ({ _id: name, turn: (current?.turn ?? 0) + 1 }));
}

function recordWrites({ table }: OpenCollection, pendingWrites: readonly PendingWrite[]): Write[] {
  const writes: Write[] = [];
  let inserted: StoredDocument[] | undefined;
  for (const { id, previous, record } of pendingWrites) {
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
      return record ?? previous;
    };
    writes.push({ kind: 'upsert', table, id, change });
    if (!record) writes.push({ kind: 'delete', table, filter: among('_id', [id]) });
  }
  return writes;
}

/** The change feed tells only the id of a deleted record, which does not say whose it was. */
function tellingOwners(
  { broadcasts }: ServiceContext,
  opened: OpenCollection,
  pendingWrites: readonly PendingWrite[],
): Write[] {
  const { name: collection } = opened;
  if (opened.collection.access?.owner !== true) return [];
  const byOwner = new Map<string, string[]>();
  for (const { id, previous, record } of pendingWrites) {
    const owner = record ? undefined : previous?.[ownerFieldOf(collection)];
    if (typeof owner === 'string' && !byOwner.get(owner)?.push(id)) byOwner.set(owner, [id]);
  }
  return broadcasts.publishing(
    [...byOwner].map(([member, data]) => ({ event: 'delete', data, audience: { member, collection } })),
  );
}

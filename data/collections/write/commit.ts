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
import { byCollection, eventOf, type Draft } from './pending-write.ts';
import { giveNumbers, reserverFor } from './numbers.ts';
import { checkReferences } from './references.ts';
import { Overtaken } from './retry.ts';
import { Taken, uniqueErrors, uniqueGuards } from './unique.ts';

/** Commits drafts, all or nothing, and then runs their after-triggers. `conditions` go first in the batch. */
export async function commit(
  context: ServiceContext,
  drafts: readonly Draft[],
  { validate = true, conditions = [], alongside }: WriteOptions & { conditions?: Write[] },
): Promise<void> {
  if (validate && drafts.some(({ opened }) => opened.schema.lookups.size > 0))
    await checkReferences(context, drafts);
  for (const group of byCollection(drafts)) {
    const { opened } = group;
    if (opened.schema.counters.length > 0)
      await giveNumbers(opened, group.drafts, reserverFor(context, opened));
  }
  const others = alongside ? await alongside(drafts.flatMap(({ record }) => record ?? [])) : [];
  const cleanUps: (() => Promise<void>)[] = [];
  for (const group of byCollection(drafts.filter(({ record }) => !record))) {
    const ids = group.drafts.map(({ id }) => id);
    cleanUps.push(await planAttachmentRemoval(context, group.opened.collection, ids));
  }
  await writeDrafts(context, drafts, conditions.concat(others));
  for (const removeAttachments of cleanUps) await removeAttachments();
  for (const event of eventsOf(drafts)) await context.triggers().afterWrite(event);
}

export function eventsOf(drafts: readonly Draft[]): WriteEvent[] {
  return drafts.filter(({ opened }) => opened.isWatched).map(eventOf);
}

/** Fails with `Overtaken` if a record is no longer as its draft found it. */
export async function writeDrafts(
  context: ServiceContext,
  drafts: readonly Draft[],
  first: Write[],
): Promise<void> {
  if (drafts.length === 0) return;
  const groups = byCollection(drafts);
  try {
    let writes = first;
    for (const group of groups) {
      const { opened } = group;
      const guards =
        opened.schema.uniques.length > 0 ? await uniqueGuards(context, opened, group.drafts) : [];
      writes = writes.concat(
        opened.exists ? [] : context.catalog.making(opened.name),
        guards.length > 0 ? takingTurn(context, opened) : [],
        recordWrites(opened, group.drafts),
        guards,
        tellingOwners(context, opened, group.drafts),
      );
    }
    const events = eventsOf(drafts);
    await context.store.write(
      events.length > 0 ? writes.concat(await context.triggers().accompany(events)) : writes,
    );
  } catch (error) {
    if (error instanceof DuplicateId) throw new AppError(409, error.message.replace('document', 'record'));
    if (!(error instanceof Taken)) throw error;
    for (const group of groups) {
      const [refusal] = (await uniqueErrors(context, group.opened, group.drafts)).values();
      if (refusal) throw refusal;
    }
    // The rival has gone since.
    throw new Overtaken();
  }
}

/** Two batches that write this cannot run side by side, so the searches of the later one see the earlier. */
export function takingTurn({ store, siteId }: ServiceContext, { name }: OpenCollection): Write {
  const turns = documentsOf<{ _id: string; turn: number }>(store, siteTable(siteId, 'turns'));
  return turns.upserting(name, (current) => ({ _id: name, turn: (current?.turn ?? 0) + 1 }));
}

function recordWrites({ table }: OpenCollection, drafts: readonly Draft[]): Write[] {
  const writes: Write[] = [];
  let inserted: StoredDocument[] | undefined;
  for (const { id, previous, record } of drafts) {
    if (!previous) {
      if (!inserted) writes.push({ kind: 'insert', table, documents: (inserted = []) });
      inserted.push(record as StoredRecord);
      continue;
    }
    inserted = undefined;
    // An upsert, because an update would pass over a record that is gone, and let the rest of the batch commit.
    const change = (current: StoredDocument | undefined): StoredDocument => {
      const { _version, _created } = (current ?? {}) as Partial<StoredRecord>;
      if (_version !== previous._version || _created !== previous._created) throw new Overtaken();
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
  drafts: readonly Draft[],
): Write[] {
  const { name: collection } = opened;
  if (opened.collection.access?.owner !== true) return [];
  const byOwner = new Map<string, string[]>();
  for (const { id, previous, record } of drafts) {
    const owner = record ? undefined : previous?.[ownerFieldOf(collection)];
    if (typeof owner === 'string' && !byOwner.get(owner)?.push(id)) byOwner.set(owner, [id]);
  }
  return broadcasts.publishing(
    [...byOwner].map(([member, data]) => ({ event: 'delete', data, audience: { member, collection } })),
  );
}

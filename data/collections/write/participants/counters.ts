import { orderBy, where } from '../../../query/tree.ts';
import { documentsOf, type Documents } from '../../../store/documents.ts';
import { siteTable } from '../../../store/tables.ts';
import type { OpenCollection, ServiceContext } from '../../context.ts';
import { assemble, ownFields, valueAt, type StoredRecord } from '../../record.ts';
import { byCollection, type PendingWrite, type WriteOptions } from '../pending-write.ts';
import type { WriteParticipant } from './contract.ts';

interface Counters {
  /** The collection. */
  _id: string;
  /** The last number used, by field. These are pairs, since a field may have any name. */
  last: [string, number][];
}

/** Gives new records their `autoincrement` values. */
export const counters: WriteParticipant = {
  appliesTo: ({ verb, schema, origin }) =>
    origin === 'drop' || (verb === 'POST' && schema.counters.length > 0),
  async plan(context, changes) {
    for (const { opened, pendingWrites } of byCollection(changes.pendingWrites))
      await assignNumbers(context, opened, pendingWrites, changes.options);
    return {};
  },
  planDrop: (context, { name }) => ({ after: [countersOf(context).deleting(name)] }),
};

async function assignNumbers(
  context: ServiceContext,
  opened: OpenCollection,
  pendingWrites: readonly PendingWrite[],
  { highestNumbers }: WriteOptions,
): Promise<void> {
  for (const field of opened.schema.counters) {
    const isLacking = ({ previous, record }: PendingWrite): boolean =>
      !previous && (valueAt(record, field) ?? null) === null;
    const lacking = pendingWrites.filter(isLacking);
    if (lacking.length === 0) continue;
    const floor = Math.max(highestIn(pendingWrites, field), highestNumbers?.get(field) ?? 0);
    // Seed data goes into a new collection, perhaps in a dry run, so it reserves nothing.
    let last =
      opened.origin === 'seed'
        ? floor
        : await reserve(context, opened, { field, count: lacking.length, floor });
    for (const pending of lacking) {
      const record = pending.record as StoredRecord;
      pending.record = assemble(pending.id, { ...ownFields(record), [field]: ++last }, record);
    }
  }
}

export function highestIn(pendingWrites: readonly Pick<PendingWrite, 'record'>[], field: string): number {
  return pendingWrites.reduce((highest, { record }) => {
    const value = valueAt(record, field);
    return typeof value === 'number' ? Math.max(highest, Math.floor(value)) : highest;
  }, 0);
}

/**
 * Reserves `count` numbers above `floor`, and returns the one before the first. It commits by itself, so a number is
 * never used twice, though a write that fails leaves a gap.
 */
async function reserve(
  context: ServiceContext,
  { name, table }: OpenCollection,
  { field, count, floor }: { field: string; count: number; floor: number },
): Promise<number> {
  // Records may have brought numbers of their own, or have had them before the field became `autoincrement`.
  await context.indexes.ensureOn(name, field);
  const selection = { filter: where(field, { op: 'gt', value: 0 }), sort: [orderBy(field, -1)], limit: 1 };
  const [record] = await documentsOf<StoredRecord>(context.store, table).list(selection);
  const highest = Math.max(floor, highestIn([{ record }], field));
  const stored = countersOf(context);
  const { documents } = await stored.commit(
    stored.upserting(name, (current) => {
      const last = new Map(current?.last);
      return { _id: name, last: [...last.set(field, Math.max(last.get(field) ?? 0, highest) + count)] };
    }),
  );
  return (new Map(documents[0]?.last).get(field) ?? count) - count;
}

function countersOf({ store, siteId }: ServiceContext): Documents<Counters> {
  return documentsOf<Counters>(store, siteTable(siteId, 'counters'));
}

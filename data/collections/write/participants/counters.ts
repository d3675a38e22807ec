import { orderBy, where } from '../../../query/tree.ts';
import type { Write } from '../../../store/contract.ts';
import { documentsOf, type Documents } from '../../../store/documents.ts';
import { siteTable } from '../../../store/tables.ts';
import type { OpenCollection, ServiceContext } from '../../context.ts';
import { assemble, ownFields, valueAt, type StoredRecord } from '../../record.ts';
import type { PendingWrite } from '../pending-write.ts';

interface Counters {
  /** The collection. */
  _id: string;
  /** The last number given, by field. Pairs, since a field may have any name. */
  last: [string, number][];
}

/** Sets `count` numbers aside, all above `floor`, and gives the one before the first. */
type Reserve = (field: string, count: number, floor: number) => Promise<number> | number;

/** Gives each new record the `autoincrement` values that it lacks, in place. */
export async function giveNumbers(
  opened: OpenCollection,
  pendingWrites: readonly PendingWrite[],
  reserve: Reserve,
): Promise<void> {
  for (const field of opened.schema.counters) {
    const isLacking = ({ previous, record }: PendingWrite): boolean =>
      !previous && (valueAt(record, field) ?? null) === null;
    const lacking = pendingWrites.filter(isLacking);
    if (lacking.length === 0) continue;
    let last = await reserve(field, lacking.length, highestIn(pendingWrites, field));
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

/** Reserves in a commit of its own, so a number is never given twice, though a write that fails leaves a gap. */
export function reserverFor(context: ServiceContext, { name, table }: OpenCollection): Reserve {
  const counters = countersOf(context);
  return async (field, count, given) => {
    // Records may have brought numbers of their own, or have had them before the field counted.
    await context.indexes.ensureOn(name, field);
    const selection = { filter: where(field, { op: 'gt', value: 0 }), sort: [orderBy(field, -1)], limit: 1 };
    const [record] = await documentsOf<StoredRecord>(context.store, table).list(selection);
    const floor = Math.max(given, highestIn([{ record }], field));
    const { documents } = await counters.commit(
      counters.upserting(name, (current) => {
        const last = new Map(current?.last);
        return { _id: name, last: [...last.set(field, Math.max(last.get(field) ?? 0, floor) + count)] };
      }),
    );
    return (new Map(documents[0]?.last).get(field) ?? count) - count;
  };
}

export function forgettingNumbers(context: ServiceContext, collection: string): Write {
  return countersOf(context).deleting(collection);
}

function countersOf({ store, siteId }: ServiceContext): Documents<Counters> {
  return documentsOf<Counters>(store, siteTable(siteId, 'counters'));
}

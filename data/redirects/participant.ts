// Remembers a record's old address in the commit that changes it.
import { addressFieldsOf } from '../collections/address.ts';
import type { OpenCollection, ServiceContext } from '../collections/context.ts';
import type { Collection } from '../collections/definition.ts';
import { LOCALE } from '../collections/locales/labels.ts';
import type { StoredRecord } from '../collections/record.ts';
import type { WriteParticipant } from '../collections/write/participants/contract.ts';
import { among, equals, everything } from '../query/tree.ts';
import type { Write } from '../store/contract.ts';
import { forgetting, oldAddressTables, presentAddress, storing, type OldAddress } from './old-addresses.ts';

type Move = [before: OldAddress | undefined, after: OldAddress | undefined];

/** An unpublished record's address is remembered too, since it may be published again at another. */
export const oldAddresses: WriteParticipant = {
  appliesTo({ collection, verb, origin }, _options, touched) {
    if (origin === 'drop') return true;
    if (collection.url === undefined) return false;
    if (verb === 'DELETE') return origin === 'unpublish';
    const fields = [...addressFieldsOf(collection), LOCALE];
    return touched?.some((path) => fields.includes(path.split('.')[0] ?? '')) ?? true;
  },
  async plan(context, { pendingWrites }) {
    const moves = pendingWrites.map(({ opened: { collection, locales }, previous, record }): Move => [
      previous && presentAddress(collection, previous, locales),
      record && presentAddress(collection, record, locales),
    ]);
    return { after: await planMoves(context, moves) };
  },
  planDrop: ({ store, siteId }, { name }) => ({
    after: [oldAddressTables(store, siteId).addresses.deleting(equals('collection', name))],
  }),
};

/** The writes that remember every record's address, when a new `url` gives it another. */
export async function planUrlChange(
  context: ServiceContext,
  { collection, table, locales }: OpenCollection,
  changed: Collection,
): Promise<Write[]> {
  if (collection.url === undefined || collection.url === changed.url) return [];
  const writes: Write[] = [];
  for await (const batch of context.store.find(table, { filter: everything })) {
    const moves = batch.map((text): Move => {
      const record = JSON.parse(text) as StoredRecord;
      return [presentAddress(collection, record, locales), presentAddress(changed, record, locales)];
    });
    for (const write of await planMoves(context, moves)) writes.push(write);
  }
  return writes;
}

/** An address that a record takes stops being an old one, whoever had it. */
async function planMoves({ store, siteId }: ServiceContext, all: readonly Move[]): Promise<Write[]> {
  const tables = oldAddressTables(store, siteId);
  const moves = all.filter(([before, after]) => before?._id !== after?._id);
  const taken = moves.flatMap(([, after]) => after?._id ?? []);
  // They are read first, so that the usual insert adds nothing to its commit.
  const known = taken.length === 0 ? [] : await tables.addresses.list({ filter: among('_id', taken) });
  const left = moves.flatMap(([before]) => before ?? []);
  const isTaken = new Set(taken);
  return [
    ...forgetting(
      tables,
      known.map(({ _id }) => _id),
    ),
    ...storing(
      tables,
      left.filter(({ _id }) => !isTaken.has(_id)),
    ),
  ];
}

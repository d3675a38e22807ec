// The order of a sortable collection, by fractional indexing: a moved record takes a number between those of its new
// neighbours. A position is not content, so changing one runs no trigger, keeps no revision and leaves `_version` alone.
// The translations of a record have one position, and move together.
import { auditing } from '../audit/entry.ts';
import { AppError } from '../errors.ts';
import { checkHeld } from '../query/size.ts';
import { allOf, among, equals, everything, noneOf, orderBy, where, type Filter } from '../query/tree.ts';
import type { Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { principalOf, type Actor } from './actor.ts';
import type { OpenCollection, ServiceContext } from './context.ts';
import { GROUP, groupOf } from './locales/labels.ts';
import { assemble, noSuchRecord, ownFields, POSITION, type StoredRecord } from './record.ts';

/** The record that a moved one is put next to. */
export interface Destination {
  side: 'before' | 'after';
  id: string;
}

export const BY_POSITION = [orderBy(POSITION)];
/** A narrower gap is not halved, so that a position stays short enough for a spreadsheet. */
const MIN_GAP = 1e-6;

export function withPosition(record: StoredRecord, position: number): StoredRecord {
  return assemble(record._id, { ...ownFields(record), [POSITION]: position }, record);
}

export function positionOf(record: StoredRecord | undefined): number | undefined {
  const position = record?.[POSITION];
  return typeof position === 'number' ? position : undefined;
}

/** What takes one place in the order: a record, or a group of translations. */
export function placeOf({ collection }: OpenCollection, record: StoredRecord): string {
  return collection.localized ? groupOf(record) : record._id;
}

export async function readLastPosition(
  { store }: ServiceContext,
  { table }: OpenCollection,
): Promise<number> {
  const selection = {
    filter: where(POSITION, { op: 'gt', value: 0 }),
    sort: [orderBy(POSITION, -1)],
    limit: 1,
  };
  const [last] = await documentsOf<StoredRecord>(store, table).list(selection);
  return Math.floor(positionOf(last) ?? 0);
}

/** For a collection that becomes sortable. Records keep any position that they have, and the others follow, oldest first. */
export async function planFirstPositions(context: ServiceContext, opened: OpenCollection): Promise<Write[]> {
  const positions = new Map<string, number>();
  let last = await readLastPosition(context, opened);
  for await (const record of scanInOrder(context, opened, [])) {
    const place = placeOf(opened, record);
    if ((record[POSITION] ?? null) === null) positions.set(place, positions.get(place) ?? ++last);
    else if (positionOf(record) === undefined) {
      throw new AppError(
        409,
        `"${opened.name}" cannot become sortable, since the record ${record._id} has a ${POSITION} that is not a number. Rename that field first.`,
      );
    }
  }
  return positions.size > 0 ? [positioning(context, opened, equals(POSITION, null), positions)] : [];
}

/** Writes one record, unless there is no room next to the destination: then all the records are numbered again. */
export async function moveRecord(
  context: ServiceContext,
  actor: Actor,
  name: string,
  id: string,
  to: Destination,
): Promise<void> {
  const opened = await context.open(actor, name, 'PATCH');
  if (!opened.collection.sortable)
    throw new AppError(400, `The collection "${name}" has no order. Set "sortable": true in its definition.`);
  const records = documentsOf<StoredRecord>(context.store, opened.table);
  const found = await records.list({ filter: allOf(opened.scope, among('_id', [id, to.id])) });
  const missing = [id, to.id].find((wanted) => !found.some(({ _id }) => _id === wanted));
  if (missing !== undefined) throw noSuchRecord(name, missing);
  const [moved = '', target = ''] = [id, to.id].flatMap((wanted) =>
    found.filter(({ _id }) => _id === wanted).map((record) => placeOf(opened, record)),
  );
  if (moved === target) return;
  const key = opened.collection.localized ? GROUP : '_id';

  const anchor = positionOf(found.find(({ _id }) => _id === to.id));
  const position = anchor === undefined ? undefined : await findRoom(anchor);
  const isAudited = [actor.keepsHistory, opened.collection.history, opened.collection.drafts].includes(true);
  const event = { action: 'record.reorder', target: `${name}/${id}` } as const;
  await context.store.write([
    position === undefined
      ? positioning(context, opened, everything, await renumber())
      : positioning(context, opened, equals(key, moved), new Map([[moved, position]])),
    ...(isAudited ? [auditing({ id: context.siteId }, principalOf(actor), event)] : []),
  ]);

  async function findRoom(from: number): Promise<number | undefined> {
    const direction = to.side === 'after' ? 1 : -1;
    const beyond = where(POSITION, { op: direction === 1 ? 'gte' : 'lte', value: from });
    const filter = allOf(beyond, noneOf(among(key, [moved, target])));
    const [neighbour] = await records.list({ filter, sort: [orderBy(POSITION, direction)], limit: 1 });
    const limit = positionOf(neighbour) ?? from + 2 * direction;
    const middle = Number(((from + limit) / 2).toFixed(7));
    return Math.abs(limit - from) < MIN_GAP || middle === from || middle === limit ? undefined : middle;
  }

  async function renumber(): Promise<Map<string, number>> {
    const seen = new Set<string>();
    for await (const record of scanInOrder(context, opened, BY_POSITION)) seen.add(placeOf(opened, record));
    const places = [...seen].filter((place) => place !== moved);
    places.splice(places.indexOf(target) + Number(to.side === 'after'), 0, moved);
    return new Map(places.map((each, index) => [each, index + 1]));
  }
}

async function* scanInOrder(
  { store }: ServiceContext,
  { table }: OpenCollection,
  sort: typeof BY_POSITION,
): AsyncIterable<StoredRecord> {
  let count = 0;
  for await (const batch of store.find(table, { filter: everything, sort })) {
    checkHeld((count += batch.length), 'records to put in order');
    for (const text of batch) yield JSON.parse(text) as StoredRecord;
  }
}

/** A record that was added since the positions were worked out goes last. */
function positioning(
  { store }: ServiceContext,
  opened: OpenCollection,
  filter: Filter,
  positions: ReadonlyMap<string, number>,
): Write {
  const end = [...positions.values()].reduce((a, b) => Math.max(a, b)) + 1;
  return documentsOf<StoredRecord>(store, opened.table).updating({ filter }, (record) =>
    withPosition(record, positions.get(placeOf(opened, record)) ?? end),
  );
}

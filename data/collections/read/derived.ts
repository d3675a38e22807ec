import type { JsonObject } from '../../json.ts';
import { isPosition } from '../../query/field-path.ts';
import type { Extra } from '../../query/record-query.ts';
import { checkHeld, sizeOf } from '../../query/size.ts';
import { among, type FieldPath, type SortKey } from '../../query/tree.ts';
import { totalOrder } from '../../store/semantics/order.ts';
import { lookupAlong } from '../fields/paths.ts';
import { valueAt, type StoredRecord } from '../record.ts';
import { MemoryAccount, PART_BYTES, pause, startDeadline, taskOptions, type Deadline } from './bounds.ts';
import { dropDeletedIds } from './deleted-targets.ts';
import { digestOf, pathsOfPlan, type Digest, type DigestPlan } from './digest.ts';
import { presentInParts, type Part } from './in-parts.ts';
import { isWordPath } from './keywords.ts';
import { bare } from './present.ts';
import { openRelation } from './read-hooks.ts';
import { refuseUnreadableCollection, refuseUnreadableFields } from './refusals.ts';
import { collect, scanRecords, type Match, type Range } from './scan.ts';
import { sharedBy, type Reading } from './view.ts';

// A derived path names something that is not stored in the record: its words, or a field of a related record.

function isDerived({ opened: { schema } }: Reading, path: FieldPath): boolean {
  const [name = ''] = path;
  if (lookupAlong(schema.nested, path)?.below.length) return true;
  return isWordPath(path) || schema.children.has(name) || (schema.lookups.has(name) && path.length > 1);
}

/** Refuses to sort or group by anything that the actor may not read, following relations to any depth. */
export async function authorizePaths(reading: Reading, paths: readonly FieldPath[]): Promise<void> {
  refuseUnreadableFields(reading, paths);
  const { lookups, children } = reading.opened.schema;
  for (const [name = '', ...rest] of paths) {
    const target = lookups.get(name) ?? children.get(name);
    const below = isPosition(rest[0] ?? '') ? rest.slice(1) : rest;
    if (target === undefined || below.length === 0 || below[0] === '_id') continue;
    const related = await openRelation(reading, target);
    refuseUnreadableCollection(related);
    await authorizePaths(related, [below]);
  }
}

/** Yields each record together with an object in which `paths` can be looked up. */
async function* withDerived(
  reading: Reading,
  batches: AsyncIterable<StoredRecord[]>,
  paths: readonly FieldPath[],
): AsyncIterable<Omit<Part, 'bytes'>> {
  const { opened } = reading;
  if (!paths.some((path) => isDerived(reading, path))) {
    const hasLookups = opened.schema.allLookups.length > 0;
    for await (const stored of batches) {
      const shown = hasLookups ? stored.map((record) => bare(opened, record, [])) : stored;
      await dropDeletedIds(
        reading,
        shown,
        paths.flatMap(([name]) => name ?? []),
      );
      yield { stored, shown };
    }
    return;
  }
  const fields = { mode: 'only', paths: [['_id'], ...paths.map((path) => path.slice(0, 1))] } as const;
  const view = { ...reading.view, lookups: 'records', metaFields: true } as const;
  const presentation = { fields, extras: new Set<Extra>(['fetchchildren']), kept: neededFor(paths) };
  yield* presentInParts({ ...reading, view, shared: sharedBy(reading) }, batches, presentation);
}

/** The projection that keeps the relations along these paths. Everything below an array index is kept. */
function neededFor(paths: readonly FieldPath[]): { mode: 'only'; paths: FieldPath[] } {
  const upToPosition = (path: FieldPath): FieldPath => {
    const at = path.findIndex((segment, index) => index > 0 && isPosition(segment));
    return at < 0 ? path : path.slice(0, at);
  };
  return { mode: 'only', paths: paths.map(upToPosition) };
}

/** A record with more bytes than this along a plan's paths is digested on a worker thread. */
const QUICK_DIGEST_BYTES = 8 * 1024;

/** Calls back with each record and its digest. */
export async function forEachDigest(
  reading: Reading,
  batches: AsyncIterable<StoredRecord[]>,
  { plan, deadline, memory }: { plan: DigestPlan; deadline: Deadline; memory: MemoryAccount },
  each: (digest: Digest, record: StoredRecord) => void,
): Promise<void> {
  const paths = pathsOfPlan(plan);
  const names = paths.map(([name = '']) => name);
  function isQuick(source: JsonObject): boolean {
    let bytes = 0;
    return names.every(
      (name) => (bytes += sizeOf(valueAt(source, name), undefined, QUICK_DIGEST_BYTES)) <= QUICK_DIGEST_BYTES,
    );
  }

  for await (const { stored, shown: sources } of withDerived(reading, batches, paths)) {
    const options = taskOptions(reading, deadline.remainingMs());
    const digests = sources.every(isQuick)
      ? []
      : await reading.context.queryResources.workers.run('digest', { plan, sources }, options);
    for (const [index, record] of stored.entries()) {
      each(digests[index] ?? digestOf(plan, sources[index] ?? record), record);
      const paused = pause(reading);
      if (paused) await paused.then(deadline.check).then(() => memory.wait());
    }
    await memory.wait();
  }
}

export function sortsByDerived(reading: Reading, sort: readonly SortKey[] = []): boolean {
  return sort.some(({ path }) => isDerived(reading, path));
}

/** Streams the matching records in the requested order. */
export function inOrder(reading: Reading, match: Match, range: Range): AsyncIterable<StoredRecord[]> {
  return sortsByDerived(reading, range.sort)
    ? sortedInMemory(reading, match, range)
    : scanRecords(reading, match, range);
}

interface SortEntry {
  id: string;
  orderKey: string;
  /** The record's size. */
  bytes: number;
}

/** No store can sort by a derived path, so this holds the sort keys in memory and then fetches records by id. */
async function* sortedInMemory(reading: Reading, match: Match, range: Range): AsyncIterable<StoredRecord[]> {
  let ids: string[] = [];
  let bytes = 0;
  const entries = await sortEntriesOf(reading, match, range);
  for (const entry of entries) {
    ids.push(entry.id);
    bytes += entry.bytes;
    if (bytes < PART_BYTES && entry !== entries.at(-1)) continue;
    const found = await collect(scanRecords(reading, { filter: among('_id', ids) }));
    const byId = new Map(found.map((record) => [record._id, record]));
    if (found.length > 0) yield ids.flatMap((id) => byId.get(id) ?? []);
    ids = [];
    bytes = 0;
  }
}

async function sortEntriesOf(
  reading: Reading,
  match: Match,
  { sort, skip = 0, limit = Infinity }: Range,
): Promise<Omit<SortEntry, 'orderKey'>[]> {
  const entries: SortEntry[] = [];
  const memory = new MemoryAccount(reading, 'The sort by a related field');
  const work = { plan: { sort: totalOrder(sort) }, deadline: startDeadline(reading), memory };
  try {
    await forEachDigest(reading, scanRecords(reading, match), work, ({ orderKey }, record) => {
      checkHeld(
        entries.push({ id: record._id, orderKey, bytes: sizeOf(record) }),
        'records to sort by a related field',
      );
      memory.add(orderKey.length + record._id.length);
    });
    // No two keys are equal, since each ends in an id.
    entries.sort((a, b) => (a.orderKey < b.orderKey ? -1 : 1));
    return entries.slice(skip, skip + limit).map(({ id, bytes }) => ({ id, bytes }));
  } finally {
    memory.release();
  }
}

import type { Json, JsonObject } from '../../json.ts';
import { keepsField } from '../../query/projection.ts';
import type { ParsedQuery } from '../../query/record-query.ts';
import { checkHeld, sizeOf } from '../../query/size.ts';
import type { Grouping, Summary } from '../../query/summary.ts';
import type { FieldPath } from '../../query/tree.ts';
import { holdsDays } from '../dates/midnights.ts';
import { without, type StoredRecord } from '../record.ts';
import { MemoryAccount, pause, startDeadline, taskOptions, type Deadline } from './bounds.ts';
import { collationAt } from './collated-sort.ts';
import { forEachDigest, inOrder } from './derived.ts';
import { sortDistinct, type Digest } from './digest.ts';
import { presentInParts } from './in-parts.ts';
import { isWordPath } from './keywords.ts';
import { scanRecords, type Match } from './scan.ts';
import { addTo, resultOf, type Kept, type Tally } from './tally.ts';
import type { Reading } from './view.ts';

interface Work {
  reading: Reading;
  match: Match;
  query: ParsedQuery;
  deadline: Deadline;
  /** Counts the result's memory as it grows. */
  memory: MemoryAccount;
}

interface Group {
  below: Map<string, Group> | undefined;
  tallies: Tally[];
  records: Kept[];
}

/** The memory that a group, an aggregate or a distinct value uses in addition to its name. */
const ENTRY_BYTES = 32;
/** Distinct values that exceed this size in all are sorted on a worker thread. */
const QUICK_SORT_BYTES = 128 * 1024;

/** Computes groups, aggregates or distinct values. Matches are streamed, so only the result is held in memory. */
export async function summarize(
  reading: Reading,
  match: Match,
  query: ParsedQuery,
  summary: Summary,
): Promise<Json> {
  const work = {
    reading,
    match,
    query,
    deadline: startDeadline(reading),
    memory: new MemoryAccount(reading, 'The answer'),
  };
  try {
    return await (summary.kind === 'distinct' ? distinct(work, summary.path) : grouped(work, summary));
  } finally {
    work.memory.release();
  }
}

async function distinct({ reading, match, query, deadline, memory }: Work, path: FieldPath): Promise<Json> {
  const { skip, max, hasMax, sort = [] } = query;
  const texts = new Set<string>();
  const { collection, timezone } = reading.opened;
  const known = await reading.context.catalog.current();
  const plan = { distinct: { path, timezone, holdsDays: holdsDays(known, collection, path) } };
  await forEachDigest(reading, scanRecords(reading, match), { plan, deadline, memory }, ({ values }) => {
    for (const text of values) {
      if (!texts.has(text)) memory.add(text.length + ENTRY_BYTES);
      checkHeld(texts.add(text).size, 'distinct values');
    }
  });

  const unsorted = {
    texts: [...texts],
    direction: sort[0]?.direction ?? 1,
    collation: await collationAt(reading, path),
  };
  const { workers } = reading.context.queryResources;
  const sorted =
    memory.bytes <= (unsorted.collation ? QUICK_SORT_BYTES / 4 : QUICK_SORT_BYTES)
      ? sortDistinct(unsorted)
      : await workers.run('sortDistinct', unsorted, taskOptions(reading, deadline.remainingMs()));
  const answer: Json[] = [];
  for (const text of sorted.slice(skip, hasMax ? skip + max : undefined)) {
    const value = JSON.parse(text) as Json;
    memory.add(Math.max(0, sizeOf(value) - text.length - ENTRY_BYTES));
    answer.push(value);
    await pause(reading);
  }
  return answer;
}

async function grouped(work: Work, { keys, aggregates, hasGrandTotal }: Grouping): Promise<Json> {
  const { reading, match, query, deadline, memory } = work;
  const { collection, timezone } = reading.opened;
  const listsRecords = aggregates.length === 0;
  const bytesOfGroup = aggregates.reduce((sum, { label }) => sum + label.length + ENTRY_BYTES, ENTRY_BYTES);
  const groups: Group[] = [];
  let listed = 0;

  function newGroup(name: string): Group {
    const tallies = aggregates.map((aggregate) => ({
      aggregate,
      count: 0,
      sum: 0,
      best: undefined,
      holder: undefined,
    }));
    const group = { below: undefined, tallies, records: [] };
    checkHeld(groups.push(group), 'groups');
    memory.add(name.length + bytesOfGroup);
    return group;
  }

  function add(group: Group, depth: number, digest: Digest, keep: () => Kept): void {
    const names = digest.names[depth];
    if (!names || hasGrandTotal) {
      group.tallies.forEach((tally, index) => {
        const contribution = digest.contributions[index];
        if (contribution) memory.add(addTo(tally, contribution, keep));
      });
    }
    if (!names && listsRecords) {
      group.records.push(keep());
      checkHeld(++listed, 'records in groups');
      memory.add(keep().bytes);
    }
    for (const name of names ?? []) {
      const below = group.below?.get(name) ?? newGroup(name);
      (group.below ??= new Map()).set(name, below);
      add(below, depth + 1, digest, keep);
    }
  }

  const root = newGroup('');
  const limit = query.hasMax || (listsRecords && !reading.view.unlimited) ? query.max : undefined;
  const matches = inOrder(reading, match, { sort: query.sort, skip: query.skip, limit });
  const known = await reading.context.catalog.current();
  const zoned = keys.map((key) => ({ ...key, timezone, holdsDays: holdsDays(known, collection, key.path) }));
  const plan = { keys: zoned, aggregates };
  await forEachDigest(reading, matches, { plan, deadline, memory }, (digest, record) => {
    let kept: Kept | undefined;
    add(root, 0, digest, () => (kept ??= keptOf(record, query)));
  });

  const shown = await presentKept(work, groups);
  async function resultOfGroup({ below, tallies, records }: Group, depth: number): Promise<Json> {
    const isLast = depth === keys.length;
    if (isLast && listsRecords) return records.map(shown);
    const answer: JsonObject = {};
    for (const [name, group] of below ?? []) {
      const value = await resultOfGroup(group, depth + 1);
      // A group may be named `__proto__`, which an assignment would not set.
      Object.defineProperty(answer, name, { value, enumerable: true, writable: true, configurable: true });
    }
    for (const tally of isLast || hasGrandTotal ? tallies : [])
      answer[tally.aggregate.label] = resultOf(tally, shown);
    await pause(reading);
    return answer;
  }
  return resultOfGroup(root, 0);
}

/** Drops the fields that the result will not show, unless keywords are requested, which come from all fields. */
function keptOf(whole: StoredRecord, { fields, extras }: ParsedQuery): Kept {
  const needsAll = !fields || extras.has('metafields') || fields.paths.some(isWordPath);
  const unwanted = needsAll
    ? []
    : Object.keys(whole).filter((name) => name !== '_id' && !keepsField(fields, name));
  const record = without(whole, unwanted);
  return { record, bytes: sizeOf(record) };
}

/** Expands the records in the groups, and returns a function that finds the expanded form of each. */
async function presentKept(
  { reading, query, deadline, memory }: Work,
  groups: Group[],
): Promise<(kept: Kept) => Json> {
  const uses = new Map<StoredRecord, number>();
  const use = ({ record }: Kept): unknown => uses.set(record, (uses.get(record) ?? 0) + 1);
  for (const { records, tallies } of groups) {
    records.forEach(use);
    for (const { holder } of tallies) if (holder) use(holder);
  }

  const shownByRecord = new Map<StoredRecord, Json>();
  for await (const { stored, shown } of presentInParts(reading, [[...uses.keys()]], query)) {
    for (const [index, record] of stored.entries()) {
      shownByRecord.set(record, shown[index] ?? null);
      memory.add((uses.get(record) ?? 0) * Math.max(0, sizeOf(shown[index]) - sizeOf(record)));
    }
    await memory.wait();
    deadline.check();
  }
  return ({ record }) => shownByRecord.get(record) ?? null;
}

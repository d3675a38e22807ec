import difference from 'lodash/difference.js';
import intersection from 'lodash/intersection.js';
import { isPosition } from '../../query/field-path.ts';
import { checkHeld } from '../../query/size.ts';
import {
  allOf,
  among,
  anyOf,
  fieldFiltersIn,
  noneOf,
  type FieldFilter,
  type Filter,
} from '../../query/tree.ts';
import { recordsTable } from '../../store/tables.ts';
import { findMissingIds } from '../dangling-ids.ts';
import { idsIn } from '../fields/values.ts';
import type { StoredRecord } from '../record.ts';
import type { Deadline } from './bounds.ts';
import { openRelation, showsEveryRecord } from './read-hooks.ts';
import { runPostFilter, scanRecords } from './scan.ts';
import type { Reading } from './view.ts';

// Without `onDelete`, a lookup keeps the id of a deleted record, and a read leaves it out. These functions make filters
// and groups leave it out too.

/** The ids that a condition asks for by name, if its result depends on nothing else. */
function namedIdsOf({ path: [, ...rest], condition }: FieldFilter): string[] | undefined {
  if (rest.length > 0 && rest.join('.') !== '_id') return undefined;
  const values =
    condition.op === 'eq' ? [condition.value] : condition.op === 'in' ? condition.values : [null];
  const ids = values.flatMap((value) => (Array.isArray(value) ? [] : idsIn(value)));
  return ids.length === values.length ? ids : undefined;
}

/** Hooks and bulk writes still find a lookup by a deleted record's id, since that is how they clean up after it. */
function usesStoredIds({ opened }: Reading, filter: FieldFilter): boolean {
  const cleansUp = opened.verb !== 'GET' || opened.actor.kind === 'hook' || filter.isFromHook === true;
  return cleansUp && namedIdsOf(filter) !== undefined;
}

/** Whether the rewritten filter only asks for ids that were just found in the related collection. */
function isJoin({ path: [, below = '_id'], condition }: FieldFilter, stored: Filter): boolean {
  const readsTargets = condition.op === 'memberMatches' || below !== '_id';
  return readsTargets && !isPosition(below) && fieldFiltersIn(stored).length === 1;
}

/** To an actor who may not see every related record, a deleted one reads as `{_id}`, just as a hidden one does. */
async function unlessShown(reading: Reading, target: string, deleted: string[]): Promise<string[]> {
  return deleted.length > 0 && showsEveryRecord(await openRelation(reading, target)) ? deleted : [];
}

function findDeletedAmong({ context, view }: Reading, target: string, ids: string[]): Promise<string[]> {
  const table = recordsTable(context.siteId, target);
  view.reads?.count(table, among('_id', ids));
  return findMissingIds(context.store, table, ids);
}

/** Corrects `stored`, which is what a condition on a lookup was rewritten to. */
type Correction = (reading: Reading, asked: FieldFilter, stored: Filter) => Promise<Filter>;

/** Returns the correction for the conditions in `whole`. Each lookup's deleted ids are found once. */
export function createCorrection(whole: Filter, deadline: Deadline): Correction {
  const known = new Map<string, string[]>();

  async function deletedIdsFor(reading: Reading, asked: FieldFilter, target: string): Promise<string[]> {
    const { context, opened, view } = reading;
    const [field = ''] = asked.path;
    const named = namedIdsOf(asked);
    const key = `${named ? 'named' : 'all'} ${field}`;
    let deleted = known.get(key);
    if (!deleted && named) {
      const onField = fieldFiltersIn(whole).filter(({ path }) => path[0] === field);
      deleted = await findDeletedAmong(
        reading,
        target,
        onField.flatMap((part) => namedIdsOf(part) ?? []),
      );
    } else if (!deleted) {
      const lookup = { table: opened.table, field, target: recordsTable(context.siteId, target) };
      view.reads?.table(lookup.table);
      view.reads?.table(lookup.target);
      deleted = await context.indexes.danglingIds.find(lookup, deadline.check);
    }
    known.set(key, deleted);
    return named && deleted.length > 0 ? intersection(named, deleted) : deleted;
  }

  /** Tests the records that hold a deleted id, each without it. */
  async function matchingHolders(
    reading: Reading,
    field: string,
    deleted: string[],
    stored: Filter,
  ): Promise<Filter> {
    const holdsDeleted = among(field, deleted);
    const test = async (values: (string[] | null)[]): Promise<number[]> => {
      const texts = values.map((value) => JSON.stringify({ [field]: value }));
      const postFilter = { filter: stored, words: [], unsearchable: [] };
      return (await runPostFilter(reading, postFilter, texts, deadline.remainingMs())).kept;
    };
    // A lookup of one record is then empty, so no record has to be read.
    if (!reading.opened.schema.fields.get(field)?.many)
      return (await test([null])).length > 0 ? holdsDeleted : anyOf();

    const gone = new Set(deleted);
    const ids: string[] = [];
    for await (const records of scanRecords(reading, { filter: allOf(reading.opened.scope, holdsDeleted) })) {
      const kept = await test(records.map((record) => idsIn(record[field]).filter((id) => !gone.has(id))));
      checkHeld(
        ids.push(...kept.flatMap((index) => records[index]?._id ?? [])),
        'records that point to deleted ones',
      );
    }
    return among('_id', ids);
  }

  return async (reading, asked, stored) => {
    const [field = ''] = asked.path;
    const target = reading.opened.schema.lookups.get(field);
    if (target === undefined || usesStoredIds(reading, asked) || isJoin(asked, stored)) return stored;
    const deleted = await unlessShown(reading, target, await deletedIdsFor(reading, asked, target));
    if (deleted.length === 0) return stored;
    const named = namedIdsOf(asked);
    if (named) return among(field, difference(named, deleted));
    deadline.check();
    return anyOf(
      allOf(stored, noneOf(among(field, deleted))),
      await matchingHolders(reading, field, deleted, stored),
    );
  };
}

/** Removes the deleted ids from these lookups, in place. Each must be an array of ids. */
export async function dropDeletedIds(
  reading: Reading,
  records: StoredRecord[],
  fields: readonly string[],
): Promise<void> {
  for (const [field, target] of reading.opened.schema.lookups) {
    if (!fields.includes(field)) continue;
    const holders = records.filter((record) => Object.hasOwn(record, field));
    const held = holders.flatMap((record) => idsIn(record[field]));
    const gone = new Set(await unlessShown(reading, target, await findDeletedAmong(reading, target, held)));
    for (const record of gone.size > 0 ? holders : [])
      record[field] = idsIn(record[field]).filter((id) => !gone.has(id));
  }
}

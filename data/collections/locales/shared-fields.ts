// Keeps the `shared` fields equal in the published records of a group. The last write wins, field by field.
import { isDeepStrictEqual } from 'node:util';
import groupBy from 'lodash/groupBy.js';
import type { JsonObject } from '../../json.ts';
import { allOf, among, equals, noneOf } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import { validationErrorFor } from '../fields/validate.ts';
import { isBlank } from '../fields/values.ts';
import { valueAt, type StoredRecord } from '../record.ts';
import { followingGroup } from '../versions/merge.ts';
import { idsOf } from '../versions/tables.ts';
import type { Plan } from '../write/participants/contract.ts';
import type { PendingWrite } from '../write/pending-write.ts';
import { nextMeta } from '../write/prepare-update.ts';
import { conflictIfAny, lockingCollection, WriteConflict } from '../write/retry.ts';
import { changesLabels, groupsOf, recordsLeftBy, type RecordWrite } from './check-labels.ts';
import { differingShared, draftsIn, readDrafts, readMembers, taking, withShared } from './groups.ts';
import { GROUP, groupOf } from './labels.ts';

/** A group that a batch may change. */
interface Group {
  id: string;
  /** Its published records before the batch. */
  stored: StoredRecord[];
  /** Those of them that the batch does not write. */
  others: StoredRecord[];
  /** Its records as the batch leaves them. */
  written: [RecordWrite, ...RecordWrite[]];
}

/** An import's rows were read before its earlier batches were written, so any of them may hold an outdated value. */
function mayAffectGroup(pending: PendingWrite): pending is RecordWrite {
  const { opened, previous = {}, record } = pending;
  if (!record) return false;
  return (
    opened.origin === 'import' ||
    changesLabels(pending) ||
    differingShared(opened, previous, record).length > 0
  );
}

async function readGroups(
  context: ServiceContext,
  opened: OpenCollection,
  pendingWrites: readonly PendingWrite[],
): Promise<Group[]> {
  const ids = groupsOf(pendingWrites.filter(mayAffectGroup));
  // A group's id is any text, and the prefix keeps one such as `constructor` from naming an inherited member.
  const keyOf = (record: StoredRecord): string => `=${groupOf(record)}`;
  const members = groupBy(await readMembers(context, opened, ids), keyOf);
  const writes = groupBy(recordsLeftBy(pendingWrites), ({ record }) => keyOf(record));
  const inBatch = new Set(pendingWrites.map(({ id }) => id));
  return ids.flatMap((id) => {
    const stored = members[`=${id}`] ?? [];
    const [first, ...rest] = writes[`=${id}`] ?? [];
    if (!first) return [];
    return { id, stored, others: stored.filter(({ _id }) => !inBatch.has(_id)), written: [first, ...rest] };
  });
}

/** The shared fields that a write sets, as opposed to those that it keeps, inherits or has a default for. */
function fieldsSetBy({ opened, previous, sibling, record }: RecordWrite): string[] {
  const before = previous ?? sibling;
  if (before) return differingShared(opened, before, record);
  return opened.schema.shared.filter((name) => {
    const value = valueAt(record, name);
    return !isBlank(value) && !isDeepStrictEqual(value, opened.schema.fields.get(name)?.default);
  });
}

/** Gives the batch's records their group's values, and returns the updates that give them to the other members. */
export async function shareFields(
  context: ServiceContext,
  opened: OpenCollection,
  pendingWrites: readonly PendingWrite[],
): Promise<PendingWrite[]> {
  const groups = await readGroups(context, opened, pendingWrites);
  const values = new Map<string, JsonObject>(
    groups.map(({ id, stored, written }) => [id, stored[0] ?? written[0].record]),
  );
  for (const pending of pendingWrites.filter(mayAffectGroup)) {
    const id = groupOf(pending.record);
    const soFar = values.get(id);
    if (soFar) values.set(id, taking(soFar, pending.record, fieldsSetBy(pending)));
  }

  const { actor, name, origin, verb } = opened;
  const updating =
    verb === 'POST' ? { ...(await context.openRelated(actor, name, 'PATCH')), origin } : opened;
  const updates: PendingWrite[] = [];
  for (const { id, stored, others, written } of groups) {
    const shared = values.get(id) ?? {};
    for (const pending of written) {
      pending.record = withShared(opened, pending.record, shared);
      // An insert that conflicts is tried again as it is, and must not take what it has inherited for its own.
      if (!pending.previous) pending.sibling = stored[0];
    }
    for (const previous of others) {
      const changed = differingShared(opened, previous, shared);
      if (changed.length === 0) continue;
      // A later row of an import may update this record too, on condition that its version is the same.
      const meta = origin === 'import' ? previous : nextMeta(opened, previous);
      const record = withShared(opened, { ...previous, ...meta }, shared);
      updates.push({
        opened: updating,
        id: previous._id,
        body: taking({}, shared, changed),
        previous,
        record,
      });
    }
  }
  return updates;
}

/** Makes the batch conflict if a group has changed since `shareFields` read it, and updates the unpublished members. */
export async function planSharing(
  context: ServiceContext,
  opened: OpenCollection,
  pendingWrites: readonly PendingWrite[],
): Promise<Required<Pick<Plan, 'before' | 'after'>>> {
  const groups = await readGroups(context, opened, pendingWrites);
  for (const { others, written } of groups) {
    const members = [...others, ...written.map(({ record }) => record)];
    if (members.some((record) => differingShared(opened, record, written[0].record).length > 0))
      throw new WriteConflict();
  }

  const ids = groups.map(({ id }) => id);
  const stored = groups.flatMap((group) => group.stored);
  const unchanged = [
    allOf(among(GROUP, ids), noneOf(among('_id', idsOf(stored)))),
    ...Object.values(groupBy(stored, '_version')).map((records) =>
      allOf(among('_id', idsOf(records)), noneOf(equals('_version', records[0]?._version ?? null))),
    ),
  ];
  const guards = ids.length > 0 ? unchanged.map((filter) => conflictIfAny(opened.table, filter)) : [];

  // The draft of a published record follows that record. One that has none follows its group.
  const unpublished = (await readDrafts(context, opened, ids)).filter(({ isPublished }) => !isPublished);
  const withDrafts = new Set(unpublished.map(({ record }) => groupOf(record)));
  const following = groups
    .filter(({ id }) => withDrafts.has(id))
    .map(({ id, written: [{ record }] }) =>
      context.versions.drafts.updating(
        { filter: allOf(draftsIn(opened, [id]), equals('isPublished', false)) },
        (draft) => followingGroup(opened, draft, record),
      ),
    );

  const unique = guardUniqueValues(context, opened, pendingWrites);
  const lock = guards.length + unique.length > 0 ? [lockingCollection(context, opened)] : [];
  return { before: [...lock, ...guards], after: [...following, ...unique] };
}

/** A value that is shared and unique belongs to one group, whichever languages that group has so far. */
function guardUniqueValues(
  { store }: ServiceContext,
  opened: OpenCollection,
  pendingWrites: readonly PendingWrite[],
): Write[] {
  const { schema, table } = opened;
  const fields = schema.shared.filter((name) => schema.uniques.some(({ field }) => field === name));
  return recordsLeftBy(pendingWrites).flatMap(({ previous, sibling, record }) =>
    fields.flatMap((field) => {
      const held = [valueAt(previous ?? sibling, field)].flat();
      const values = [valueAt(record, field) ?? null]
        .flat()
        .filter((value) => !isBlank(value) && !held.includes(value));
      if (values.length === 0) return [];
      const filter = allOf(among(field, values), noneOf(equals(GROUP, groupOf(record))));
      return documentsOf(store, table).updating({ filter, limit: 1 }, () => {
        throw validationErrorFor(opened, [{ field, message: ['Already exists', 'UNIQUE'] }]);
      });
    }),
  );
}

import { createTimeSlicer } from '../../../async/time-slices.ts';
import { AppError } from '../../../errors.ts';
import { allOf, among, noneOf } from '../../../query/tree.ts';
import type { Write } from '../../../store/contract.ts';
import { recordsTable } from '../../../store/tables.ts';
import { labelOf } from '../../../text/label.ts';
import { accessScopeOf, seesHiddenFields } from '../../access.ts';
import type { Verb } from '../../actor.ts';
import type { OpenCollection } from '../../context.ts';
import { whereDeclared } from '../../fields/paths.ts';
import { idsIn } from '../../fields/values.ts';
import { mapValues, rootOf } from '../../fields/walk.ts';
import { titleOf } from '../../labels.ts';
import type { StoredRecord } from '../../record.ts';
import { holdingIds, idsAt, type DeleteRule, type IncomingLookup } from '../../referrers.ts';
import { createBatchView, type BatchView } from '../batch-view.ts';
import { lockingForDelete } from '../delete-locks.ts';
import { byCollection, type PendingWrite } from '../pending-write.ts';
import { prepareDeletes } from '../prepare-delete.ts';
import { prepareUpdate } from '../prepare-update.ts';
import { conflictIfAny } from '../retry.ts';
import type { WriteContext, WriteParticipant } from './contract.ts';

const MAX_NAMED = 3;

/**
 * Referential actions: applies `onDelete` to the lookups that point to deleted records. Like a deferred constraint in
 * SQL, it looks at what the whole batch leaves, so a record that is deleted too restricts nothing.
 */
export const onDelete: WriteParticipant = {
  appliesTo: ({ verb, origin, deleteRules }) =>
    verb === 'DELETE' && deleteRules.length > 0 && (origin === 'request' || origin === 'drop'),

  async followUps(context, { pendingWrites: [first], all }) {
    if (!first) return [];
    const batch = createBatchView(context, first.opened.limits, all);
    await cascade(context, batch, all);
    const writes = [...all, ...batch.added];
    for (const affected of affectedBy(writes, ['restrict'])) {
      const referrers = await batch.findReferrers(affected.lookup, affected.ids, MAX_NAMED + 1);
      if (referrers.length > 0)
        throw inUse(await openReferrers(context, affected, 'GET'), affected, referrers);
    }
    for (const affected of affectedBy(writes, ['unset', 'cascade'])) await unset(context, batch, affected);
    return batch.added;
  },

  /** Makes the delete conflict if a lookup has come to point to one of its records since `followUps` looked. */
  plan(context, { pendingWrites, all }) {
    const before: Write[] = [];
    const after: Write[] = [];
    for (const group of byCollection(pendingWrites)) {
      const ids = group.pendingWrites.map(({ id }) => id);
      before.push(...lockingForDelete(context, group.opened.name, ids));
      for (const { collection, declared } of group.opened.deleteRules) {
        // An id that a trigger puts back in this same batch would conflict again on every retry.
        const own = all
          .filter(({ opened, record }) => record && opened.name === collection)
          .map(({ id }) => id);
        const filter = allOf(holdingIds(declared, ids), noneOf(among('_id', own)));
        after.push(conflictIfAny(recordsTable(context.siteId, collection), filter));
      }
    }
    return { before, after };
  },

  /** A drop is neither atomic nor bounded, so it cannot apply the rules, and is refused while one has work to do. */
  async planDrop({ store, siteId }, { name, deleteRules }) {
    for (const { collection, field, declared } of deleteRules.filter((rule) => rule.collection !== name)) {
      const holdsId = whereDeclared(declared, { op: 'gt', value: '' });
      if ((await store.count(recordsTable(siteId, collection), holdsId)) === 0) continue;
      throw new AppError(
        409,
        `The collection "${name}" cannot be removed, since records of "${collection}" use it in the field "${field}", ` +
          'which has onDelete. Delete its records first, or remove that setting.',
      );
    }
    return {};
  },
};

/** One lookup with `onDelete`, and the deleted records that it may point to. */
interface Affected {
  lookup: IncomingLookup;
  target: OpenCollection;
  ids: string[];
}

function affectedBy(pendingWrites: readonly PendingWrite[], rules: readonly DeleteRule[]): Affected[] {
  return byCollection(pendingWrites.filter(({ record }) => !record)).flatMap((group) => {
    const ids = group.pendingWrites.map(({ id }) => id);
    const lookups = group.opened.deleteRules.filter((lookup) =>
      rules.some((rule) => rule === lookup.onDelete),
    );
    return lookups.map((lookup) => ({ lookup, target: group.opened, ids }));
  });
}

/** The rule is the developer's, so it applies whatever the actor may do in the collection that has it. */
async function openReferrers(
  context: WriteContext,
  { lookup, target }: Affected,
  verb: Verb,
): Promise<OpenCollection> {
  return { ...(await context.openRelated(target.actor, lookup.collection, verb)), accessScope: 'all' };
}

function remainingIds(batch: BatchView, { lookup, target }: Affected, record: StoredRecord): string[] {
  return idsAt(lookup.declared, record).filter((id) => !batch.deleted.has(`${target.name}/${id}`));
}

/** Breadth first. A record is deleted once, so a cycle ends. A lookup of many deletes its record with its last id. */
async function cascade(
  context: WriteContext,
  batch: BatchView,
  given: readonly PendingWrite[],
): Promise<void> {
  const yieldIfDue = createTimeSlicer();
  for (let level = given; level.length > 0;) {
    const start = batch.added.length;
    for (const affected of affectedBy(level, ['cascade'])) {
      const referrers = await batch.findReferrers(affected.lookup, affected.ids);
      const orphans = referrers.filter((record) => remainingIds(batch, affected, record).length === 0);
      batch.add(
        await prepareDeletes(
          context,
          await openReferrers(context, affected, 'DELETE'),
          orphans,
          batch.deleted,
        ),
      );
      await yieldIfDue();
    }
    level = batch.added.slice(start);
  }
}

async function unset(context: WriteContext, batch: BatchView, affected: Affected): Promise<void> {
  const { declared } = affected.lookup;
  const [name = ''] = declared.path;
  const opened = await openReferrers(context, affected, 'PATCH');
  const yieldIfDue = createTimeSlicer();
  for (const previous of await batch.findReferrers(affected.lookup, affected.ids)) {
    const remaining = new Set(remainingIds(batch, affected, previous));
    const { [name]: value = null } = mapValues(rootOf(declared), previous, (held, { field }) => {
      if (field !== declared.field) return held;
      const ids = idsIn(held).filter((id) => remaining.has(id));
      if (ids.length === 0 && idsIn(held).length > 0 && field.required)
        throw inUse(opened, affected, [previous]);
      return ids;
    });
    // A fault in another of the record's fields must not block the delete.
    batch.add([
      await prepareUpdate(context, opened, { previous, body: { [name]: value } }, { validate: false }),
    ]);
    await yieldIfDue();
  }
}

/** Names what uses a record, as far as the actor may know of it. */
function inUse(
  { actor, collection }: OpenCollection,
  { lookup, target, ids }: Affected,
  referrers: StoredRecord[],
): AppError {
  const held = idsAt(lookup.declared, referrers[0]);
  const id = ids.find((candidate) => held.includes(candidate)) ?? '';
  const users = referrers.filter((record) => idsAt(lookup.declared, record).includes(id));
  const isVisible = accessScopeOf(actor, collection, 'GET') !== 'none';
  if (actor.kind === 'editor') {
    const titles = users
      .slice(0, MAX_NAMED)
      .map((record) => `"${titleOf(collection, record).slice(0, 60) || 'Untitled'}"`);
    const where = isVisible
      ? `in ${labelOf(collection.name, collection)}, by ${titles.join(', ')}`
      : 'elsewhere on the site';
    return new AppError(
      409,
      `Nothing was deleted, because this is still used ${where}. Remove it there first.`,
    );
  }
  let by = isVisible ? `records of "${collection.name}"` : 'other records';
  if (seesHiddenFields(actor)) {
    const named = users.slice(0, MAX_NAMED).map(describe).join(', ');
    by = `the field "${lookup.field}" of "${collection.name}", in ${named}${users.length > MAX_NAMED ? ' and more' : ''}`;
  }
  const subject =
    accessScopeOf(actor, target.collection, 'DELETE') === 'none'
      ? 'A related record'
      : `The record "${id}" of "${target.name}"`;
  return new AppError(409, `${subject} is used by ${by}. Nothing was deleted: change or delete those first.`);
}

function describe({ _id, title, name }: StoredRecord): string {
  const text = [title, name].find((value) => typeof value === 'string');
  return text ? `"${text.slice(0, 60)}" (${_id})` : _id;
}

import { hash } from 'node:crypto';
import { principalOf, type Actor } from '../collections/actor.ts';
import { isAuthCollection } from '../collections/auth.ts';
import type { OpenCollection, ServiceContext } from '../collections/context.ts';
import type { WriteParticipant } from '../collections/write/participants/contract.ts';
import { keepsHistory, type PendingWrite, type WriteOptions } from '../collections/write/pending-write.ts';
import type { Write } from '../store/contract.ts';
import type { Action } from './actions.ts';
import { auditing, auditingPart, newEntryId, type AuditEvent } from './entry.ts';

type RecordEvent = Omit<AuditEvent, 'target'> & { id?: string | undefined };

const NAMED_WRITES: Partial<Record<NonNullable<WriteOptions['action']>, Action>> = {
  published: 'record.publish',
  unpublished: 'record.unpublish',
  restored: 'record.restore',
};

/** The actions by which a migration brings a record in. The others, such as publishing, follow from one of these. */
const BRINGS_RECORDS: readonly Action[] = ['record.create', 'record.update', 'record.draft'];

/**
 * Adds an entry for each collection and action of a commit. It applies only where revisions are kept, so no write
 * leaves the fast path for it. An import has one entry of its own, which commits when it can no longer be undone.
 */
export const auditTrail: WriteParticipant = {
  appliesTo: (opened) =>
    opened.origin === 'import'
      ? opened.actor.auditGroup !== undefined
      : keepsHistory(opened) && (opened.origin === 'request' || opened.origin === 'unpublish'),
  plan(context, { pendingWrites, options }) {
    // The first collection is the one that was asked for. Writes to the others follow from that.
    const asked = pendingWrites[0]?.opened.name;
    const groups = new Map<string, { first: PendingWrite; action: Action; count: number }>();
    for (const pending of pendingWrites) {
      const { name } = pending.opened;
      const action = (name === asked && options.action && NAMED_WRITES[options.action]) || actionOf(pending);
      const group = groups.get(`${name} ${action}`) ?? { first: pending, action, count: 0 };
      groups.set(`${name} ${action}`, group);
      group.count++;
    }
    const after = [...groups.values()].map(({ first: { opened, id, record, previous }, action, count }) =>
      auditingRecords(context, opened, { action, id, count, revision: (record ?? previous)?._version }),
    );
    return { after };
  },
};

/** The entry for what is done to records of a collection. `id` is the first of them. */
export function auditingRecords(
  { siteId }: Pick<ServiceContext, 'siteId'>,
  { actor, name }: Pick<OpenCollection, 'actor' | 'name'>,
  { id, ...rest }: RecordEvent,
): Write {
  const [site, principal, group] = [{ id: siteId }, principalOf(actor), actor.auditGroup];
  const event = { ...rest, target: id === undefined ? name : `${name}/${id}` };
  if (!group) return auditing(site, principal, event);
  if (!group.event) {
    const suffix = hash('sha256', `${name} ${event.action}`).slice(0, 8);
    return auditingPart(site, principal, event, group.id + suffix);
  }
  const count = BRINGS_RECORDS.includes(event.action) ? (event.count ?? 1) : 0;
  return auditingPart(site, principal, { ...group.event, count }, group.id);
}

/**
 * For an operation of several commits, whose counts then add up in one entry for each collection and action. With
 * `event`, all that the actor does to records is that one entry.
 */
export function withAuditGroup(actor: Actor, event?: AuditEvent): Actor {
  return { ...actor, auditGroup: actor.auditGroup ?? { id: newEntryId(), event } };
}

function actionOf({ opened, previous, record }: PendingWrite): Action {
  const verb = !record ? 'delete' : previous ? 'update' : 'create';
  return `${isAuthCollection(opened) ? 'member' : 'record'}.${verb}`;
}

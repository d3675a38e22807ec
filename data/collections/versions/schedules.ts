import { auditingRecords } from '../../audit/records.ts';
import { AppError } from '../../errors.ts';
import { among, orderBy } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import { principalOf, signatureOf, type Actor } from '../actor.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import { openVersions, requireVersions, scan, visibleTo, type Page } from './state.ts';
import {
  below,
  HAS_SCHEDULES,
  keyOf,
  SCHEDULED_ACTIONS,
  type ScheduledAction,
  type StoredSchedule,
} from './tables.ts';

export interface Schedule {
  collection: string;
  id: string;
  action: ScheduledAction;
  at: string;
  by: string;
  /** Why it did not happen, or null while it waits. A failed schedule stays until it is canceled or replaced. */
  error: string | null;
  /** The `_version` of the draft that is to be published. If the draft has another by now, it has later changes. */
  draftVersion: number | null;
}

export interface Schedules {
  /** The earliest first. Without `name`, it lists those of every collection. */
  list(actor: Actor, name: string | undefined, page: Page): Promise<Schedule[]>;
  /** Leaves the draft and the published record as they are. Fails with 404 if there is no such schedule. */
  cancel(actor: Actor, name: string, id: string, action: ScheduledAction): Promise<void>;
}

export function createSchedules(context: ServiceContext): Schedules {
  return {
    async list(actor, name, { skip, max }) {
      if (name === undefined) requireVersions(actor);
      else await openVersions(context, actor, name, 'GET');
      const filter = name === undefined ? await visibleTo(context, actor) : below(name);
      const selection = { filter, sort: [orderBy('at')], skip, limit: max };
      const schedules: Schedule[] = [];
      for await (const batch of scan(context, context.versions.schedules, selection))
        schedules.push(...(await describeSchedules(context, batch)));
      return schedules;
    },
    async cancel(actor, name, id, action) {
      const opened = await openVersions(context, actor, name, 'PATCH');
      const isStored = context.versions.schedules.upserting(keyOf(name, id, action), (current) => {
        if (current) return current;
        throw new AppError(404, `The record "${id}" of "${name}" is not scheduled to be ${action}ed.`);
      });
      await context.store.write([
        isStored,
        ...cancelingSchedules(context, await schedulesOf(context, name, [id], [action])),
        auditingRecords(context, opened, { action: 'record.unschedule', id, detail: action }),
      ]);
    },
  };
}

export async function schedulesOf(
  { versions }: ServiceContext,
  name: string,
  ids: readonly string[],
  actions: readonly ScheduledAction[] = SCHEDULED_ACTIONS,
): Promise<StoredSchedule[]> {
  if (!(await versions.isMarked(HAS_SCHEDULES))) return [];
  const keys = ids.flatMap((id) => actions.map((action) => keyOf(name, id, action)));
  return versions.schedules.list({ filter: among('_id', keys), sort: [orderBy('at')] });
}

/** A schedule is deleted in the commit that carries it out. So if its run has ended while it remains, it has failed. */
export async function describeSchedules(
  { scheduler }: ServiceContext,
  stored: readonly StoredSchedule[],
): Promise<Schedule[]> {
  if (stored.length === 0) return [];
  const failures = await scheduler.failuresOf(stored.map(({ run }) => run));
  return stored.map(({ collection, id, action, at, actor, run, draft }) => ({
    ...{ collection, id, action, at },
    by: signatureOf(actor),
    error: failures.get(run) ?? null,
    draftVersion: draft?.record._version ?? null,
  }));
}

/** Deletes schedules, and cancels their runs. A run that finds its schedule gone does nothing. */
export function cancelingSchedules(
  { versions, scheduler }: ServiceContext,
  stored: readonly StoredSchedule[],
): Write[] {
  if (stored.length === 0) return [];
  const keys = stored.map(({ _id }) => _id);
  return [versions.schedules.deleting(among('_id', keys)), scheduler.canceling(stored.map(({ run }) => run))];
}

/** Stores a schedule together with its run, in place of an earlier one for the same record and action. */
export async function scheduling(
  context: ServiceContext,
  opened: OpenCollection,
  wanted: Pick<StoredSchedule, 'id' | 'action' | 'at' | 'draft'>,
): Promise<Write[]> {
  const { versions, scheduler, nextId } = context;
  const { name } = opened;
  const { kind, name: user, keepsHistory } = opened.actor;
  const principal = { ...principalOf(opened.actor), isScheduled: true } as const;
  const actor = {
    kind,
    principal,
    ...(user !== undefined && { name: user }),
    ...(keepsHistory && { keepsHistory }),
  };
  const schedule = {
    _id: keyOf(name, wanted.id, wanted.action),
    collection: name,
    actor,
    run: nextId(),
    ...wanted,
  };
  return [
    ...(await versions.marking(HAS_SCHEDULES)),
    ...cancelingSchedules(context, await schedulesOf(context, name, [wanted.id], [wanted.action])),
    versions.schedules.putting(schedule),
    scheduler.starting(schedule),
    auditingRecords(context, opened, {
      action: 'record.schedule',
      id: wanted.id,
      detail: `${wanted.action} at ${wanted.at}`,
    }),
  ];
}

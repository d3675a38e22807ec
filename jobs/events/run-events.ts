// The events that the server emits about runs. Each commits with the change that it tells of.
import { allOf, among, anyOf, equals, noneOf, type Filter } from '../../data/query/tree.ts';
import type { Selection, Write } from '../../data/store/contract.ts';
import type { JobHandler, JobsContext } from '../context.ts';
import { isServersJob, type Run } from '../runs/run-record.ts';
import { chainTooLong, deliveriesOf, type NewEvent } from './events.ts';
import { matchesPattern } from './patterns.ts';

type RunEventType = 'run.started' | 'run.completed' | 'run.failed';

/** A pattern with this prefix matches the server's events about runs, and none of the site's own. */
const SERVER_PREFIX = 'pagehook:';

/** The other kinds deliver events, so events about them would set off more of them without end. */
const ANNOUNCED_KINDS: readonly Run['kind'][] = ['workflow', 'job', 'cron'];

/** Another node claimed a run, or an operator changed it, between the read and the claim. */
export class ClaimConflict extends Error {}

/**
 * A plain wildcard matches only `run.failed`, and a type that the site's code emits is left to the site: either would
 * otherwise get an event for every run without having asked for it.
 */
async function findListeners(context: JobsContext, type: RunEventType): Promise<JobHandler[]> {
  const handlers = await context.jobHandlers();
  const isTypeFree =
    type !== 'run.failed' &&
    handlers.some(({ listensTo }) => listensTo?.includes(type)) &&
    !(await context.siteCode.emits(type));
  const matches = (pattern: string): boolean => {
    if (pattern.startsWith(SERVER_PREFIX)) return matchesPattern(pattern.slice(SERVER_PREFIX.length), type);
    return type === 'run.failed' ? matchesPattern(pattern, type) : isTypeFree && pattern === type;
  };
  return handlers.filter(({ listensTo }) => listensTo?.some(matches));
}

function eventAbout(type: RunEventType, run: Run, more?: object): NewEvent {
  const { _id: id, kind, name, version, metadata } = run;
  return { type, source: 'runs', subject: id, data: { id, kind, name, version, metadata, ...more } };
}

const isAnnounced = (run: Run): boolean => ANNOUNCED_KINDS.includes(run.kind) && !isServersJob(run);

async function announcing(
  context: JobsContext,
  listeners: JobHandler[],
  type: RunEventType,
  run: Run,
): Promise<Write[]> {
  const { limits } = await context.config();
  if (run.depth < limits.triggerDepth)
    return deliveriesOf(context, listeners, eventAbout(type, run), run.depth + 1);
  context.log.error({ run: run._id }, `${chainTooLong(type, limits).message} The event was dropped.`);
  return [];
}

export async function announcingFailure(context: JobsContext, run: Run, message: string): Promise<Write[]> {
  const event = eventAbout('run.failed', run, { error: { message } });
  return deliveriesOf(context, await findListeners(context, 'run.failed'), event, run.depth);
}

export async function announcingCompletion(context: JobsContext, run: Run): Promise<Write[]> {
  const listeners = isAnnounced(run) ? await findListeners(context, 'run.completed') : [];
  return listeners.length === 0 ? [] : announcing(context, listeners, 'run.completed', run);
}

/**
 * Prepares a claim of the `due` runs, of which `first` is one. If anything listens, `writes` announce the runs that start,
 * and `filter` lets no other start. The writes must precede the claim in its batch, and may throw `ClaimConflict`.
 */
export async function announcingStarts(
  context: JobsContext,
  first: Run,
  due: Selection,
): Promise<{ filter: Filter; writes: Write[] }> {
  const { runs } = context.tables;
  const listeners = isAnnounced(first) ? await findListeners(context, 'run.started') : [];
  if (listeners.length === 0) return { filter: due.filter, writes: [] };

  const starting = (await runs.list(due)).filter(({ startedAt }) => startedAt === null);
  const writes: Write[] = [];
  for (const run of starting) {
    const guard = runs.upserting(run._id, (current) => {
      if (current?.startedAt !== null || current.dueAt !== run.dueAt) throw new ClaimConflict();
      return current;
    });
    writes.push(guard, ...(await announcing(context, listeners, 'run.started', run)));
  }
  const announced = among(
    '_id',
    starting.map(({ _id }) => _id),
  );
  return { filter: allOf(due.filter, anyOf(announced, noneOf(equals('startedAt', null)))), writes };
}

/** Whether this run delivers `run.started` or `run.completed`. */
export function deliversRunEvent(run: Run | undefined): boolean {
  if (run?.kind !== 'listener') return false;
  const { source, type } = JSON.parse(run.input) as NewEvent;
  return source === 'runs' && (type === 'run.started' || type === 'run.completed');
}

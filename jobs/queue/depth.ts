import { allOf, among, equals, noneOf, orderBy, where, type Filter } from '../../data/query/tree.ts';
import { cacheUntilChanged, type Cached } from '../../data/store/cached.ts';
import type { JobsContext } from '../context.ts';
import type { Run } from '../runs/run-record.ts';
import { isFailing } from '../schedules/incident.ts';

/** A site's runs that have not ended, on all nodes. */
export interface QueueDepth {
  runs: {
    /** They could run now, and wait for a worker. */
    due: number;
    running: number;
    /** They are queued for later, or wait for a retry. */
    delayed: number;
    /** Workflows that sleep, or wait for an event or a child. */
    sleeping: number;
    paused: number;
  };
  /** The due run that has waited longest, and since when. */
  oldest: { id: string; since: number } | null;
  failingSchedules: number;
}

interface Measurement extends QueueDepth {
  /** When the next run becomes due, which changes the figures without a write. */
  validUntil: number;
}

export const READ_OPTIONS = { timeoutMs: 5000 };

/** The figures are cached until a run changes or becomes due, so a site that is idle costs no query. */
export function watchQueueDepth(context: JobsContext): Cached<QueueDepth> {
  const { runs, schedules } = context.tables;
  const cached = cacheUntilChanged(context.store, [runs.table, schedules.table], () => measure(context));
  return {
    close: cached.close,
    async current() {
      const known = await cached.current();
      if (Date.now() < known.validUntil) return known;
      cached.forget();
      return cached.current();
    },
  };
}

/** Each query is a range of the index on `status` and `dueAt`, so runs that have ended are never read. */
async function measure({ store, tables, config }: JobsContext): Promise<Measurement> {
  const count = (...filters: Filter[]): Promise<number> =>
    store.count(tables.runs.table, allOf(...filters), READ_OPTIONS);
  const failingSchedules = (await tables.schedules.list()).filter(isFailing).length;
  const unfinished = {
    filter: among('status', ['pending', 'running', 'paused']),
    sort: [orderBy('status'), orderBy('dueAt')],
  };
  if ((await tables.runs.list({ ...unfinished, limit: 1 }, READ_OPTIONS)).length === 0) {
    const runs = { due: 0, running: 0, delayed: 0, sleeping: 0, paused: 0 };
    return { runs, oldest: null, failingSchedules, validUntil: Infinity };
  }

  const { leaseMs } = (await config()).limits;
  const now = Date.now();
  const [pending, started] = [equals('status', 'pending'), equals('status', 'running')];
  const due = where('dueAt', { op: 'lte', value: now });
  const later = where('dueAt', { op: 'gt', value: now });
  // A run that a worker holds is due when its lease ends. The margin allows for another node's clock.
  const leased = allOf(
    where('dueAt', { op: 'lte', value: now + 2 * leaseMs }),
    noneOf(equals('workerId', null)),
  );

  async function earliest(range: Filter): Promise<Run | undefined> {
    const firsts = await Promise.all(
      [pending, started].map((status) =>
        tables.runs.list({ filter: allOf(status, range), sort: [orderBy('dueAt')], limit: 1 }, READ_OPTIONS),
      ),
    );
    return firsts.flat().sort((a, b) => (a.dueAt ?? 0) - (b.dueAt ?? 0))[0];
  }

  const [queued, woken, delayed, notDue, running, paused, oldest, next] = await Promise.all([
    count(pending, due),
    count(started, due),
    count(pending, later),
    count(started, later),
    count(started, later, leased),
    count(equals('status', 'paused')),
    earliest(due),
    earliest(later),
  ]);
  return {
    runs: { due: queued + woken, running, delayed, sleeping: Math.max(0, notDue - running), paused },
    // A run that was queued for a time in the past has waited only since it was queued.
    oldest: oldest ? { id: oldest._id, since: Math.max(oldest.dueAt ?? 0, oldest.createdAt) } : null,
    failingSchedules,
    validUntil: next?.dueAt ?? Infinity,
  };
}

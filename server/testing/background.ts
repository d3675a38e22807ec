import { createMutex } from '../../data/async/mutex.ts';
import { allOf, among, anyOf, equals, noneOf, orderBy, where, type Filter } from '../../data/query/tree.ts';
import type { Store } from '../../data/store/contract.ts';
import { queueOf } from '../../jobs/runs/run-record.ts';
import { createRunTables } from '../../jobs/tables.ts';
import type { Site } from '../sites/site.ts';
import type { Clock } from './clock.ts';

/** Waits for a site's background work, and moves its clock between pieces of that work. */
export interface Background {
  /** Resolves once nothing runs and nothing is due. What waits for a later time or for an event does not count. */
  idle(): Promise<void>;
  /** Stops at each time at which something is due, until the work is idle again. */
  advance(ms: number): Promise<void>;
  /** Moves the clock in one jump, as if the server had been down. */
  jumpTo(time: number): Promise<void>;
}

interface Options {
  site: Site;
  store: Store;
  clock: Clock;
  /** Resolves once the hook processes have finished what outlived a response. */
  untilHooksAreQuiet: () => Promise<unknown>;
  idleTimeoutMs: number;
}

const RUNS_NAMED = 3;

export function createBackground(options: Options): Background {
  const { site, store, clock, untilHooksAreQuiet, idleTimeoutMs } = options;
  const { runs, schedules } = createRunTables(store, site.id);
  const moves = createMutex();

  /** A run whose name the code does not define is never claimed, so nothing waits for it. */
  async function claimable(): Promise<Filter> {
    const queues = (await site.jobs.jobHandlers()).map(queueOf);
    return allOf(among('queue', queues), where('dueAt', { op: 'gte', value: 0 }));
  }

  /** Describes some of the work that is running or due. */
  async function findWork(): Promise<string[]> {
    const now = Date.now();
    const isActive = anyOf(where('dueAt', { op: 'lte', value: now }), noneOf(equals('workerId', null)));
    const active = await runs.list({ filter: allOf(await claimable(), isActive), limit: RUNS_NAMED });
    const due = (await schedules.list()).filter(({ nextAt }) => nextAt !== null && nextAt <= now);
    return [...active, ...due].map(({ kind, name }) => `the ${kind} "${name}"`);
  }

  async function nextDueTime(): Promise<number> {
    const [run] = await runs.list({ filter: await claimable(), sort: [orderBy('dueAt')], limit: 1 });
    const slots = (await schedules.list()).map(({ nextAt }) => nextAt ?? Infinity);
    return Math.min(run?.dueAt ?? Infinity, ...slots);
  }

  async function idle(): Promise<void> {
    let changes = 0;
    let onChange = (): void => undefined;
    const unsubscribe = store.subscribe((change) => {
      if (change.kind !== 'reset' && change.table !== runs.table && change.table !== schedules.table) return;
      changes++;
      onChange();
    });
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise<'late'>((resolve) => (timer = setTimeout(resolve, idleTimeoutMs, 'late')));

    async function waitFor(work: Promise<unknown>): Promise<void> {
      if ((await Promise.race([timeout, work])) !== 'late') return;
      const busy =
        [...new Set(await findWork())].join(', ') || "a hook's timer or request, after its response";
      throw new Error(`The site is still busy after idleTimeoutMs (${idleTimeoutMs} ms), with ${busy}.`);
    }

    try {
      site.jobs.wake();
      // One piece of work may start another, so only a round in which nothing changed shows that all have ended.
      for (;;) {
        const before = changes;
        const changed = new Promise<void>((resolve) => (onChange = resolve));
        await waitFor(untilHooksAreQuiet());
        if ((await findWork()).length > 0) await waitFor(changed);
        else if (changes === before) return;
      }
    } finally {
      clearTimeout(timer);
      unsubscribe();
    }
  }

  /** The clock moves only while the work is idle, so that no run sees a jump and no lease expires by one. */
  const whenIdle = (move: () => Promise<void>): Promise<void> => moves.run(() => idle().then(move));

  return {
    idle,
    advance: (ms) =>
      whenIdle(async () => {
        // The target is an offset and not a time, so the real time that the work takes is not deducted from `ms`.
        const target = clock.offset() + ms;
        for (let isLast = false; !isLast;) {
          const untilDue = Math.max(0, (await nextDueTime()) - Date.now());
          const remaining = target - clock.offset();
          isLast = remaining <= untilDue;
          clock.shift(Math.min(untilDue, remaining));
          await idle();
        }
      }),
    jumpTo: (time) =>
      whenIdle(() => {
        const now = Date.now();
        if (time < now) {
          const problem = `The clock cannot go back from ${new Date(now).toISOString()} to ${new Date(time).toISOString()}.`;
          throw new Error(`${problem} To begin at an earlier time, give startSite the option "now".`);
        }
        clock.shift(time - now);
        return idle();
      }),
  };
}

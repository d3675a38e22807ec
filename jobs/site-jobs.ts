import { setTimeout as delay } from 'node:timers/promises';
import type { Filter } from '../data/query/tree.ts';
import type { Table } from '../data/store/contract.ts';
import type { JobsContext } from './context.ts';
import { createDispatcher } from './worker/dispatcher.ts';
import { createEvents, type Events } from './events/events.ts';
import { createMail, type Mail, type RenderPage } from './mail.ts';
import { eraseRuns, removeOldRuns } from './runs/retention.ts';
import { watchQueueDepth, type QueueDepth } from './queue/depth.ts';
import { readRecentRuns, type RecentRuns } from './queue/recent-runs.ts';
import { RunTally } from './queue/run-tally.ts';
import type { Run } from './runs/run-record.ts';
import { createRuns, type Runs } from './runs/run-service.ts';
import { createSchedules, type NewSchedule, type Schedules } from './schedules/schedules.ts';
import { createSnippets, type Snippets } from './snippets.ts';
import { createRunTables } from './tables.ts';
import { summaryOf, type RunSummary } from './runs/view.ts';
import { removeUnusedResults } from './workflows/large-results.ts';
import { createWorkflows, type Workflows } from './workflows/workflows.ts';
import { createWaker } from './worker/waker.ts';

/**
 * One site's background work. Runs can be queued at any time, but this node performs them only after `startWorking`.
 */
export interface SiteJobs {
  readonly runs: Runs;
  readonly workflows: Workflows;
  readonly schedules: Schedules;
  readonly events: Events;
  readonly mail: Mail;
  readonly snippets: Snippets;
  readonly tally: RunTally;
  queueDepth(): Promise<QueueDepth>;
  recentRuns(since: number): Promise<RecentRuns>;
  readonly jobHandlers: JobsContext['jobHandlers'];
  /** The table of runs, for subscribing to their changes. */
  readonly table: Table;
  /** Removes the runs that match `filter` and pass `test`, whether or not they have ended. */
  eraseRuns(filter: Filter, test?: (run: Run) => boolean): Promise<void>;
  /** Starts claiming runs. A change to one of the `sources` tables may add handlers or schedules. */
  startWorking(sources: readonly Table[]): void;
  /** Looks for due runs and schedules at once, since a timer does not notice that the clock has been moved. */
  wake(): void;
  /**
   * Gives the runs in flight a grace period. Then `interrupt` must end them, and they continue after the next start.
   */
  close(interrupt: () => Promise<void>): Promise<void>;
}

interface Options extends Omit<JobsContext, 'tables' | 'tally'> {
  siteId: string;
  schedulesInCode: () => Promise<readonly NewSchedule[]>;
  renderPage: RenderPage;
  onProgress: (run: RunSummary) => Promise<void>;
}

const SHUTDOWN_GRACE_MS = 5000;
const HOUR_MS = 3_600_000;

export function createSiteJobs({
  siteId,
  schedulesInCode,
  renderPage,
  onProgress,
  ...parts
}: Options): SiteJobs {
  const { store, log } = parts;
  const tables = createRunTables(store, siteId);
  const context = { ...parts, tables, tally: new RunTally() };
  const snippets = createSnippets(context);
  const depth = watchQueueDepth(context);
  const schedules = createSchedules(context);
  const dispatcher = createDispatcher(context, (run) => onProgress(summaryOf(run)));
  const warnOf = (what: string) => (error: unknown) => log.warn({ err: error }, what);
  const scheduler = createWaker(
    async () => ((await parts.config()).isPaused ? undefined : schedules.tick(await schedulesInCode())),
    warnOf('The schedules could not be checked'),
  );
  let sweptAt = 0;
  const sweeper = createWaker(async () => {
    if (Date.now() >= sweptAt + HOUR_MS) {
      await removeOldRuns(context);
      await removeUnusedResults(context);
      sweptAt = Date.now();
    }
    return sweptAt + HOUR_MS;
  }, warnOf('Old runs could not be removed'));
  let unsubscribe: (() => void) | undefined;

  return {
    runs: createRuns(context),
    workflows: createWorkflows(context),
    schedules,
    events: createEvents(context),
    mail: createMail(context, renderPage),
    snippets,
    tally: context.tally,
    queueDepth: depth.current,
    recentRuns: (since) => readRecentRuns(context, since),
    jobHandlers: parts.jobHandlers,
    table: tables.runs.table,
    eraseRuns: (filter, test) => eraseRuns(context, filter, test),

    startWorking(sources) {
      if (unsubscribe) return;
      unsubscribe = store.subscribe((change) => {
        const table = change.kind === 'reset' ? undefined : change.table;
        const affectsBoth = table === undefined || sources.includes(table);
        if (affectsBoth || table === tables.runs.table || table === tables.holders.table) dispatcher.wake();
        if (affectsBoth || table === tables.schedules.table) scheduler.wake();
      });
      for (const waker of [dispatcher, scheduler, sweeper]) waker.wake();
    },

    wake() {
      dispatcher.wake();
      scheduler.wake();
    },

    async close(interrupt) {
      unsubscribe?.();
      await Promise.all([dispatcher.stop(), scheduler.stop(), sweeper.stop()]);
      const idle = dispatcher.untilIdle();
      const idleOrLate = (): Promise<unknown> =>
        Promise.race([idle, delay(SHUTDOWN_GRACE_MS, undefined, { ref: false })]);
      await idleOrLate();
      await interrupt();
      await idleOrLate();
      snippets.close();
      depth.close();
    },
  };
}

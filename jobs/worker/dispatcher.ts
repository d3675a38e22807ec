import { createLease } from '../lease/create-lease.ts';
import { createClaims } from './claims.ts';
import type { JobsContext, JobHandler } from '../context.ts';
import { createPerform } from './perform.ts';
import { queueOf, type Run } from '../runs/run-record.ts';
import { createWaker } from './waker.ts';

/** Claims a site's due runs for this node, and keeps their leases while they are performed. It never polls. */
export interface Dispatcher {
  wake(): void;
  /** Stops claiming runs. */
  stop(): Promise<void>;
  /** Resolves once this node holds no run. */
  untilIdle(): Promise<void>;
}

/** How many runs of one name each node performs at a time. */
const DEFAULT_CONCURRENCY = 32;

export function createDispatcher(context: JobsContext, onProgress: (run: Run) => Promise<void>): Dispatcher {
  const { tables, config, log } = context;
  const claims = createClaims(context);
  const perform = createPerform();
  const held = new Map<Run, Promise<void>>();
  const onFailure = (error: unknown): void =>
    log.warn({ err: error }, 'Background runs could not be claimed or saved');
  const recovered = new Set<string>();
  let hasIndexes = false;
  let renewal: NodeJS.Timeout | undefined;

  const heldIn = (queue: string): string[] =>
    [...held.keys()].flatMap((run) => (run.queue === queue ? [run._id] : []));

  function begin(handler: JobHandler, run: Run): void {
    const performing = perform(handler, run, createLease(context, run, onProgress)).catch(onFailure);
    held.set(
      run,
      performing.finally(() => {
        held.delete(run);
        waker.wake();
      }),
    );
  }

  async function work(handler: JobHandler): Promise<number | undefined> {
    const queue = queueOf(handler);
    if (!recovered.has(queue)) await claims.recover(queue);
    recovered.add(queue);
    const except = heldIn(queue);
    const count = (handler.concurrency ?? DEFAULT_CONCURRENCY) - except.length;
    if (count <= 0) return undefined;
    const { runs, nextAt } = await claims.claim({
      queue,
      count,
      except,
      isExclusive: handler.concurrency !== undefined,
    });
    for (const run of runs) begin(handler, run);
    if (runs.length + except.length === 0) await claims.leave(queue);
    return nextAt;
  }

  function renew(): void {
    if (held.size > 0) return void claims.renew([...held.keys()]).catch(onFailure);
    clearInterval(renewal);
    renewal = undefined;
  }

  const waker = createWaker(async () => {
    const { isPaused, limits } = await config();
    const jobHandlers = (await context.jobHandlers()).filter(({ isUpkeep }) => isUpkeep ?? !isPaused);
    if (jobHandlers.length === 0) return undefined;
    if (!hasIndexes) await tables.ensureIndexes();
    hasIndexes = true;
    // All claims are awaited, even after a failure: one that overlapped the next round could exceed a concurrency
    // limit.
    const outcomes = await Promise.allSettled(jobHandlers.map(work));
    if (held.size > 0) renewal ??= setInterval(renew, limits.leaseMs / 4).unref();
    const times = outcomes.map((outcome) => {
      if (outcome.status === 'rejected') throw outcome.reason;
      return outcome.value ?? Infinity;
    });
    return Math.min(...times) === Infinity ? undefined : Math.min(...times);
  }, onFailure);

  return {
    ...waker,
    async untilIdle() {
      const queues = new Set([...held.keys()].map(({ queue }) => queue));
      await Promise.all(held.values());
      renew();
      for (const queue of queues) await claims.leave(queue).catch(onFailure);
    },
  };
}

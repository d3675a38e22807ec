import { AppError, messageOf } from '../../data/errors.ts';
import { limitError } from '../../data/limits.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Lease } from '../../jobs/lease/lease.ts';
import { Interrupted, type JobHandler } from '../../jobs/context.ts';
import type { JobEntry, Manifest } from '../protocol/messages.ts';
import type { RunOutcome } from '../protocol/run-calls.ts';
import { triggerHandlers } from './after-triggers.ts';
import type { CodeStore } from './code-store.ts';
import { HookError, ProcessEnded } from './failures.ts';
import type { Supervisor } from './supervisor.ts';

interface Options {
  code: CodeStore;
  supervisor: Supervisor;
  config: () => Promise<SiteConfig>;
}

export interface HookJobHandlers {
  jobHandlers: () => Promise<readonly JobHandler[]>;
  /** The lease that a worker holds. For a workflow, each call restarts the timeout, which thus applies to each step. */
  leaseOf: (workerId: string) => Lease;
}

/** A run that waited longer than this for its process is read again, in case it was canceled or paused meanwhile. */
const FRESH_CLAIM_MS = 20;

/** Hands the runs of a site's code to its background process. */
export function createHookJobHandlers({ code, supervisor, config }: Options): HookJobHandlers {
  const held = new Map<string, { lease: Lease; deadline: NodeJS.Timeout; isForEachStep: boolean }>();
  const known = new WeakMap<Manifest, JobHandler[]>();

  async function perform(lease: Lease, { kind, timeoutMs }: JobEntry): Promise<void> {
    const { run, workerId, depth } = lease;
    const { limits } = await config();
    const askedAt = performance.now();
    const process = await supervisor.processFor('background');
    const release = process.hold();
    try {
      if (performance.now() - askedAt > FRESH_CLAIM_MS && !(await lease.mayBegin())) {
        await lease.release(Date.now());
        return;
      }
      const outcome = await new Promise<RunOutcome>((resolve, reject) => {
        const giveUp = (): void => {
          process.abort();
          reject(
            timeoutMs === undefined
              ? limitError(504, 'The run', 'backgroundMs', limits)
              : new Error(`The run exceeded its timeout of ${timeoutMs} ms.`),
          );
        };
        held.set(workerId, {
          lease,
          isForEachStep: kind === 'workflow',
          deadline: setTimeout(giveUp, Math.min(timeoutMs ?? limits.backgroundMs, 2 ** 31 - 1)),
        });
        process.callUnheld('perform', { run, workerId }, { run: run.id, depth }).then(resolve, reject);
      }).finally(() => {
        clearTimeout(held.get(workerId)?.deadline);
        held.delete(workerId);
      });
      await record(lease, outcome);
    } finally {
      release();
    }
  }

  function handlerOf(entry: JobEntry): JobHandler {
    const { kind, name, concurrency, listensTo, retryPolicy } = entry;
    return {
      kind,
      name,
      concurrency,
      listensTo: listensTo === undefined ? undefined : [listensTo],
      retryPolicy,
      perform: (lease) =>
        perform(lease, entry).catch((error: unknown) => {
          if (error instanceof ProcessEnded) throw new Interrupted(error.detail, error.isBlameless);
          // A 503 means that the store is unavailable, or that the server is stopping.
          if (error instanceof HookError)
            throw new Interrupted(error.thrown.message, error.thrown.status === 503);
          throw error instanceof AppError && error.status === 503
            ? new Interrupted(error.message, true)
            : error;
        }),
    };
  }

  return {
    async jobHandlers() {
      const { manifest } = await code.current();
      const jobHandlers = known.get(manifest) ?? [
        ...manifest.jobs.map(handlerOf),
        ...triggerHandlers(manifest, supervisor),
      ];
      known.set(manifest, jobHandlers);
      return jobHandlers;
    },
    leaseOf(workerId) {
      const entry = held.get(workerId);
      if (!entry) throw new AppError(409, 'This process no longer holds the run.');
      if (entry.isForEachStep) entry.deadline.refresh();
      return entry.lease;
    },
  };
}

async function record(lease: Lease, outcome: RunOutcome): Promise<void> {
  try {
    if (outcome.status === 'completed') await lease.complete(outcome.output);
    else if (outcome.status === 'failed') await lease.fail(outcome.error, outcome.retryPolicy);
    else await lease.release(outcome.wakeAt);
  } catch (error) {
    // A failure to store the outcome must not use up one of the run's attempts.
    throw new Interrupted(messageOf(error), error instanceof AppError && error.status === 503);
  }
}

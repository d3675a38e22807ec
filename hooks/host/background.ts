import { AppError, messageOf } from '../../data/errors.ts';
import { limitError } from '../../data/limits.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Lease } from '../../jobs/lease/lease.ts';
import { Interrupted, PermanentFailure, type JobHandler } from '../../jobs/context.ts';
import type { JobEntry } from '../protocol/messages.ts';
import type { RunOutcome } from '../protocol/run-calls.ts';
import { highestVersion } from '../protocol/versions.ts';
import { triggerHandlers } from './after-triggers.ts';
import type { Code, CodeStore } from './code-store.ts';
import { HookError, ProcessEnded } from './failures.ts';
import { locate, versionFor } from './kept-code.ts';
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
/** How often a run whose workflow is no longer defined looks for it, while other versions keep its queue open. */
const CHECK_DEFINITION_MS = 60_000;

/** Hands the runs of a site's code to its background process. */
export function createHookJobHandlers({ code, supervisor, config }: Options): HookJobHandlers {
  const held = new Map<string, { lease: Lease; deadline: NodeJS.Timeout; isForEachStep: boolean }>();
  const known = new WeakMap<Code, JobHandler[]>();

  async function performWorkflow(lease: Lease): Promise<void> {
    const { name, version = null } = lease.run;
    const located = locate(await code.current(), name, version);
    if (located) return perform(lease, located.entry, located.revision);
    if (version === null) return lease.release(Date.now() + CHECK_DEFINITION_MS);
    throw new PermanentFailure(
      `The code of the version "${version}" is no longer kept. Define that version again and retry the run, or restart it.`,
    );
  }

  async function perform(lease: Lease, { kind, timeoutMs }: JobEntry, keptRevision?: string): Promise<void> {
    const { run, workerId, depth } = lease;
    const { limits } = await config();
    const askedAt = performance.now();
    const process = await supervisor.processFor('background', keptRevision);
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
        (kind === 'workflow' ? performWorkflow(lease) : perform(lease, entry)).catch((error: unknown) => {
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

  /** A workflow's versions share one queue, which has the options of the highest. Kept code may be all that has it. */
  function workflowHandlers(stored: Code): JobHandler[] {
    const current = stored.manifest.jobs.filter(({ kind }) => kind === 'workflow');
    const kept = stored.kept.flatMap(({ workflows }) => workflows.filter(({ version }) => version));
    const byName = new Map([...kept.toReversed(), ...current].map((entry) => [entry.name, entry]));
    return [...byName].map(([name, last]) => {
      const defined = current.filter((entry) => entry.name === name);
      return {
        ...handlerOf(highestVersion(defined) ?? last),
        versions: defined.map(({ version }) => version ?? null),
        versionFor: (wanted) => versionFor(stored, name, wanted),
      };
    });
  }

  return {
    async jobHandlers() {
      const stored = await code.current();
      const jobHandlers = known.get(stored) ?? [
        ...stored.manifest.jobs.filter(({ kind }) => kind !== 'workflow').map(handlerOf),
        ...workflowHandlers(stored),
        ...triggerHandlers(stored.manifest, supervisor),
      ];
      known.set(stored, jobHandlers);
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
    else if (outcome.status === 'undone') await lease.endUndone(outcome.error, outcome.failedCompensations);
    else await lease.release(outcome.wakeAt);
  } catch (error) {
    // A failure to store the outcome must not use up one of the run's attempts.
    throw new Interrupted(messageOf(error), error instanceof AppError && error.status === 503);
  }
}

/**
 * This folder is the only code that knows OpenWorkflow. The engine records steps and replays their results, and runs
 * signals and child workflows. Claims, leases and the retry of whole runs belong to jobs/, which serves plain jobs too.
 * Each place where we depart from the engine is marked "Workaround": check those when the pinned version changes.
 */
import { Worker, type Workflow } from 'openworkflow';
import type { Backend } from 'openworkflow/internal';
import type { ClaimedRun, RunError, RunOutcome } from '../../../../protocol/run-calls.ts';
import type { Runtime } from '../../../runtime.ts';
import { createStepBackend, workflowRunOf } from './backend.ts';
import { History } from './history.ts';
import { loadResult, type LargeResult } from './large-results.ts';
import { AFTER_INTERRUPTION_MS, Pause, Replay, STEP_LIMIT_ERROR } from './replay.ts';

/** Calls `body` once, with the run's recorded steps loaded. It may throw the `Pause` of `Replay.until`. */
export function executeWorkflow(
  runtime: Runtime,
  claimed: ClaimedRun,
  body: (replay: Replay) => Promise<RunOutcome>,
): Promise<RunOutcome> {
  const run = workflowRunOf(claimed.run);
  const history = new History();

  return new Promise((resolve, reject) => {
    // A result that cannot be read is no failure of the site's code, which must not catch it. It ends the attempt.
    const load = (result: LargeResult): Promise<unknown> =>
      new Promise((loaded) => void loadResult(runtime.ask, claimed.workerId, result).then(loaded, reject));

    // Workaround: the engine would fail a run that throws at once, without undoing its steps. So the function that it
    // is given reports the outcome to us, and the engine's own completion of the run does nothing.
    const fn: Workflow<unknown, unknown, unknown>['fn'] = async ({ step }) => {
      const replay = new Replay(step, history, claimed.run, load);
      try {
        resolve(await body(replay));
      } catch (error) {
        if (!(error instanceof Pause)) throw error;
        resolve({ status: 'waiting', wakeAt: error.wakeAt });
      }
    };
    const end = (outcome: RunOutcome): Promise<typeof run> => {
      resolve(outcome);
      return Promise.resolve(run);
    };

    // Workaround: the engine exports no way to execute one run, only a Worker that polls a Backend. Each run gets a
    // Worker of its own, which "claims" the run that the dispatcher already holds, in a single tick.
    const backend: Partial<Backend> = {
      ...createStepBackend(runtime, claimed, history),
      claimWorkflowRun: () => Promise.resolve(run),
      extendWorkflowRunLease: () => Promise.resolve(run),
      completeWorkflowRun: () => Promise.resolve(run),
      failWorkflowRun: ({ error }) => end(outcomeOfEngineFailure(error)),
    };
    const workflows = [{ spec: { name: run.workflowName }, fn }];
    new Worker({ backend: backend as Backend, workflows }).tick().catch(reject);
  });
}

/** The engine could not load the run's steps: there are too many, or the store is unavailable. */
function outcomeOfEngineFailure(error: RunError): RunOutcome {
  return error.name === STEP_LIMIT_ERROR
    ? { status: 'failed', error }
    : { status: 'waiting', wakeAt: Date.now() + AFTER_INTERRUPTION_MS };
}

import type { Cause } from '../../../protocol/peer.ts';
import type { ClaimedRun, RetryPolicy, RunOutcome } from '../../../protocol/run-calls.ts';
import { toWireError } from '../../errors.ts';
import type { Runtime } from '../../runtime.ts';
import { executeWorkflow } from './openworkflow/execute.ts';
import { Pause, type Replay } from './openworkflow/replay.ts';
import { failureOf, isExhausted, retryPolicyOf } from './retry.ts';
import { asTask, createSteps, STEP_ATTEMPTS, type Compensation } from './steps.ts';

export interface Definition {
  retryPolicy: RetryPolicy;
  body: (context: Pagehook.WorkflowContext) => unknown;
}

/** The step that records why a run is being undone, so that no later replay takes the run forward again. */
const FAILURE_STEP = '(failed)';

/** Replays a workflow's run until it ends, waits or has a step to retry. */
export function performWorkflow(
  runtime: Runtime,
  { retryPolicy, body }: Definition,
  claimed: ClaimedRun,
  cause: Cause,
): Promise<RunOutcome> {
  async function perform(replay: Replay): Promise<RunOutcome> {
    const compensations: Compensation[] = [];
    replay.restoreFailure(FAILURE_STEP);
    const params = {
      input: claimed.run.input,
      version: null,
      step: createSteps({ runtime, replay, compensations }),
      run: runParameterOf(runtime, claimed, replay),
    };
    try {
      const output = await replay.until(
        asTask(runtime, 'workflow', () => {
          replay.waitFor(runtime.tasks.current());
          return body(params);
        }),
      );
      replay.checkDeadline();
      if (replay.failure) throw replay.failure;
      // A result that cannot be stored as JSON fails here, as an error of the site's code.
      return { status: 'completed', output: JSON.parse(JSON.stringify(output ?? null)) };
    } catch (thrown) {
      if (thrown instanceof Pause) throw thrown;
      const error = replay.failure ?? thrown;
      const isFinal =
        replay.failure !== undefined ||
        replay.finalErrors.has(error as object) ||
        isExhausted(retryPolicy, claimed.run.failures + 1);
      if (!isFinal) return failureOf(error, retryPolicy);
      await replay.until(undo(runtime, replay, compensations, error));
      return failureOf(error);
    }
  }

  return runtime.tasks.run(cause, ({ resolve }) => executeWorkflow(runtime, claimed, perform).then(resolve));
}

/** The `run` that a workflow's function is given. */
function runParameterOf(
  { ask }: Runtime,
  { run, workerId }: ClaimedRun,
  replay: Replay,
): Pagehook.WorkflowContext['run'] {
  return {
    id: run.id,
    workflowName: run.name,
    createdAt: new Date(run.createdAt),
    startedAt: run.startedAt === null ? null : new Date(run.startedAt),
    async progress(progress: unknown): Promise<void> {
      if (!replay.isRepeating()) await ask('runs.progress', { workerId, progress });
    },
  };
}

/** Runs the compensations in reverse order, each as a step. One that fails permanently does not stop the others. */
async function undo(runtime: Runtime, replay: Replay, all: Compensation[], error: unknown): Promise<void> {
  const compensations = all.toReversed();
  if (compensations.length === 0) return;
  const retryPolicy = retryPolicyOf({}, STEP_ATTEMPTS);
  const runStep = (name: string, work: () => unknown): Promise<unknown> =>
    replay.runWhileFailing(name, retryPolicy, () => asTask(runtime, name, work)).catch(() => undefined);

  const { name, message, stack } = toWireError(error);
  await runStep(FAILURE_STEP, () => ({ name, message, stack }));
  for (const compensation of compensations) await runStep(`(undo) ${compensation.name}`, compensation.undo);
}

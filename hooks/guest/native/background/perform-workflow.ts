import type { Cause } from '../../../protocol/peer.ts';
import type { ClaimedRun, RetryPolicy, RunOutcome } from '../../../protocol/run-calls.ts';
import type { Runtime } from '../../runtime.ts';
import { executeWorkflow } from './openworkflow/execute.ts';
import { Pause, type Replay } from './openworkflow/replay.ts';
import { failureOf, isExhausted, retryPolicyOf, runErrorOf } from './retry.ts';
import { asTask, createSteps, STEP_ATTEMPTS, type Compensation, type StepBasics } from './steps.ts';

export interface Definition {
  workflow: { name: string; version: string | null };
  retryPolicy: RetryPolicy;
  body: (context: Pagehook.WorkflowContext, basics: StepBasics) => unknown;
}

/** The step that records why a run is being undone, so that no later replay takes the run forward again. */
const FAILURE_STEP = '(failed)';

/** How long a canceled run lets its children be undone first. One whose compensation is failing may take far longer. */
const CHILDREN_FIRST_MS = 5000;
/** How long a compensation that is in flight holds up those of the earlier steps. */
const COMPENSATION_TURN_MS = 10_000;
/** A child wakes its parent as it ends, so this matters only for a child that is deleted. */
const CHECK_CHILDREN_MS = 60_000;

/** Replays a workflow's run until it ends, waits or has a step to retry. */
export function performWorkflow(
  runtime: Runtime,
  { workflow, retryPolicy, body }: Definition,
  claimed: ClaimedRun,
  cause: Cause,
): Promise<RunOutcome> {
  const { run, workerId } = claimed;
  const compensations: Compensation[] = [];

  function replayBody(replay: Replay): Promise<unknown> {
    replay.restoreFailure(FAILURE_STEP);
    const { step, basics } = createSteps({ runtime, workflow, replay, compensations });
    const context = {
      input: run.input,
      version: workflow.version,
      step,
      run: runParameterOf(runtime, claimed, replay),
    };
    return replay.until(
      asTask(runtime, 'workflow', () => {
        replay.waitFor(runtime.tasks.current());
        return body(context, basics);
      }),
    );
  }

  async function advance(replay: Replay): Promise<RunOutcome> {
    try {
      const output = await replayBody(replay);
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
        isExhausted(retryPolicy, run.failures + 1);
      if (!isFinal) return failureOf(error, retryPolicy);
      if (compensations.length > 0) await recordFailure(replay, error);
      const failedCompensations = await undo(replay, compensations, error);
      return { status: 'undone', error: runErrorOf(error), failedCompensations };
    }
  }

  async function cancel(replay: Replay, requestedAt: number): Promise<RunOutcome> {
    const hasChildren = await runtime.ask('steps.cancelChildren', { workerId });
    const ownTurnAt = requestedAt + CHILDREN_FIRST_MS;
    if (hasChildren && Date.now() < ownTurnAt) throw new Pause(ownTurnAt);
    // However the function ends, it has by then passed each step that has completed.
    await replayBody(replay).catch(() => undefined);
    const reason = Object.assign(new Error('The run was canceled.'), { name: 'CanceledError' });
    const failedCompensations = await undo(replay, compensations, reason);
    if (hasChildren) throw new Pause(Date.now() + CHECK_CHILDREN_MS);
    return { status: 'undone', failedCompensations };
  }

  const perform = (replay: Replay): Promise<RunOutcome> =>
    run.cancelRequestedAt === undefined ? advance(replay) : cancel(replay, run.cancelRequestedAt);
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

function recordFailure(replay: Replay, error: unknown): Promise<unknown> {
  const plan = { retryPolicy: retryPolicyOf({}, STEP_ATTEMPTS), work: () => runErrorOf(error) };
  return replay.until(replay.runWhileEnding(FAILURE_STEP, plan).catch(() => undefined));
}

/**
 * Runs the compensations in reverse order, each as a step, and returns the names of those that failed permanently. One
 * that is slow, or waits for a retry, lets the others go ahead. The run pauses if any is then still waiting.
 */
async function undo(replay: Replay, compensations: Compensation[], reason: unknown): Promise<string[]> {
  const compensate = async ({ name, planFor }: Compensation): Promise<unknown> =>
    replay.runWhileEnding(`(undo) ${name}`, planFor(reason));

  async function compensateAll(): Promise<string[]> {
    const failures: Promise<string[]>[] = [];
    for (const compensation of compensations.toReversed()) {
      const { name } = compensation;
      const failure = compensate(compensation).then(
        () => [],
        () => [name],
      );
      failures.push(failure);
      await Promise.race([failure, replay.afterAttempt(`(undo) ${name}`, COMPENSATION_TURN_MS)]);
    }
    return (await Promise.all(failures)).flat();
  }
  return replay.until(compensateAll());
}

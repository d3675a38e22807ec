import type { Backend, StepAttempt, WorkflowRun } from 'openworkflow/internal';
import type { ClaimedRun, RunState, StepState } from '../../../../protocol/run-calls.ts';
import type { Runtime } from '../../../runtime.ts';
import type { History } from './history.ts';

/** Each site has its own tables, so one namespace serves all. It is part of the stored keys of child runs. */
const NAMESPACE = 'default';

/**
 * Workaround: the engine refuses two waits for one signal, and we allow them. So each wait gets a signal of its own,
 * which holds the event's type and the step's name.
 */
export function signalOf(type: string | null, stepName: string): string {
  return JSON.stringify([type, stepName]);
}

function eventTypeOf(signal: string): string | null {
  return (JSON.parse(signal) as [string | null])[0];
}

/** The methods of the engine's Backend that are about steps, as calls to the host. It fills `history` as it goes. */
export function createStepBackend(
  { ask }: Runtime,
  { run, workerId }: ClaimedRun,
  history: History,
): Partial<Backend> {
  const attemptOf = (step: StepState): StepAttempt => stepAttemptOf(step, run.id);

  return {
    async listStepAttempts() {
      const steps = run.hasSteps ? await ask('steps.list', { workerId }) : [];
      for (const step of steps) history.add(step);
      return { data: steps.map(attemptOf), pagination: { next: null, prev: null } };
    },
    async createStepAttempt({ stepName: name, kind, context }) {
      const waitsFor = context?.kind === 'signal-wait' ? eventTypeOf(context.signal) : null;
      const step = await ask('steps.start', { workerId, name, kind, context, waitsFor });
      history.add(step);
      return attemptOf(step);
    },
    completeStepAttempt: async ({ stepAttemptId: id, output }) =>
      attemptOf(await ask('steps.complete', { workerId, id, output })),
    failStepAttempt: async ({ stepAttemptId: id, error }) =>
      attemptOf(await ask('steps.fail', { workerId, id, error })),

    // Workaround: the engine's own backends drop a signal that nobody waits for yet. The host keeps it for a later wait.
    getSignalDelivery: async ({ stepAttemptId: id }) =>
      (await ask('steps.takeEvent', { workerId, id }))?.payload as StepAttempt['output'] | undefined,
    sendSignal: async ({ signal: type, data: payload }) => ({
      workflowRunIds: await ask('steps.broadcast', { workerId, type, payload }),
    }),

    createWorkflowRun: async ({ workflowName: name, input, idempotencyKey }) =>
      workflowRunOf(
        await ask('steps.startChild', { workerId, name, input, idempotencyKey: idempotencyKey ?? undefined }),
      ),
    setStepAttemptChildWorkflowRun: async ({ stepAttemptId: id, childWorkflowRunId: child }) =>
      attemptOf(await ask('steps.linkChild', { workerId, id, child })),
    async getWorkflowRun({ workflowRunId }) {
      const child = await ask('steps.getChild', { workerId, child: workflowRunId });
      return child && workflowRunOf(child);
    },
  };
}

const dateOf = (time: number | null): Date | null => (time === null ? null : new Date(time));

export function workflowRunOf(run: RunState): WorkflowRun {
  return {
    namespaceId: NAMESPACE,
    id: run.id,
    workflowName: run.name,
    version: null,
    // The engine has no paused status. The host enforces a pause by refusing to start a step.
    status: run.status === 'paused' ? 'running' : run.status,
    idempotencyKey: null,
    config: null,
    context: null,
    input: run.input as WorkflowRun['input'],
    output: run.output as WorkflowRun['output'],
    error: run.error as WorkflowRun['error'],
    attempts: run.failures + 1,
    parentStepAttemptNamespaceId: null,
    parentStepAttemptId: null,
    workerId: null,
    availableAt: null,
    // Workaround: the engine's deadline would not undo the run's steps, so `Replay` enforces it.
    deadlineAt: null,
    startedAt: dateOf(run.startedAt),
    finishedAt: dateOf(run.finishedAt),
    createdAt: new Date(run.createdAt),
    updatedAt: new Date(run.finishedAt ?? run.startedAt ?? run.createdAt),
  };
}

function stepAttemptOf(step: StepState, workflowRunId: string): StepAttempt {
  return {
    namespaceId: NAMESPACE,
    id: step.id,
    workflowRunId,
    stepName: step.name,
    kind: step.kind,
    status: step.status,
    config: null,
    context: step.context as StepAttempt['context'],
    output: step.output as StepAttempt['output'],
    error: step.error as StepAttempt['error'],
    childWorkflowRunNamespaceId: step.child === null ? null : NAMESPACE,
    childWorkflowRunId: step.child,
    startedAt: new Date(step.startedAt),
    finishedAt: dateOf(step.finishedAt),
    createdAt: new Date(step.startedAt),
    updatedAt: new Date(step.finishedAt ?? step.startedAt),
  };
}

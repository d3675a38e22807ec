import type { Backend, StepAttempt, WorkflowRun } from 'openworkflow/internal';
import type { ClaimedRun, RunState, StepState } from '../../../../protocol/run-calls.ts';
import type { Runtime } from '../../../runtime.ts';
import type { History } from './history.ts';
import { completeStep, LargeResult } from './large-results.ts';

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

/** Workaround: the engine passes on only a version or null, so the empty string stands for the highest version. */
export const HIGHEST_VERSION = '';

function childVersionOf(version: string | null): string | null | undefined {
  return version === HIGHEST_VERSION ? undefined : version;
}

/** The methods of the engine's Backend that are about steps, as calls to the host. It fills `history` as it goes. */
export function createStepBackend(
  { ask }: Runtime,
  { run, workerId }: ClaimedRun,
  history: History,
): Partial<Backend> {
  const attemptOf = (step: StepState): StepAttempt => stepAttemptOf(step, run.id);
  /** The names of the attempts that this replay has started, by their ids. */
  const names = new Map<string, string>();
  const recordOf = (id: string): ReturnType<History['of']> => history.of(names.get(id) ?? '');

  function ended(step: StepState): StepAttempt {
    history.update(step);
    return attemptOf(step);
  }

  return {
    async listStepAttempts() {
      const steps = run.hasSteps ? await ask('steps.list', { workerId }) : [];
      for (const step of steps) history.add(step);
      return { data: steps.map(attemptOf), pagination: { next: null, prev: null } };
    },
    async createStepAttempt({ stepName: name, kind, context }) {
      const waitsFor = context?.kind === 'signal-wait' ? eventTypeOf(context.signal) : null;
      const { jsonSchema } = history.of(name);
      const step = await ask('steps.start', {
        workerId,
        name,
        kind,
        context: context && { ...context, jsonSchema },
        waitsFor,
      });
      history.add(step);
      names.set(step.id, name);
      return attemptOf(step);
    },
    async completeStepAttempt({ stepAttemptId: id, output }) {
      try {
        return ended(await completeStep(ask, { workerId, id }, output));
      } catch (error) {
        // Another attempt would repeat the step's effects, only to give as large a result.
        if ((error as Error).name === 'LimitError') recordOf(id).retryInMs = null;
        throw error;
      }
    },
    failStepAttempt: async ({ stepAttemptId: id, error }) =>
      ended(await ask('steps.fail', { workerId, id, error, retryInMs: recordOf(id).retryInMs })),

    // Workaround: the engine's own backends drop a signal that nobody waits for yet. The host keeps it for a later wait.
    getSignalDelivery: async ({ stepAttemptId: id }) =>
      (await ask('steps.takeEvent', { workerId, id }))?.payload as StepAttempt['output'] | undefined,
    sendSignal: async ({ signal: type, data: payload }) => ({
      workflowRunIds: await ask('steps.broadcast', { workerId, type, payload }),
    }),

    createWorkflowRun: async ({ workflowName: name, version, input, idempotencyKey }) =>
      workflowRunOf(
        await ask('steps.startChild', {
          workerId,
          name,
          version: childVersionOf(version),
          input,
          idempotencyKey: idempotencyKey ?? undefined,
        }),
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
  const output = step.outputBytes === undefined ? step.output : new LargeResult(step.id, step.outputBytes);
  return {
    namespaceId: NAMESPACE,
    id: step.id,
    workflowRunId,
    stepName: step.name,
    kind: step.kind,
    status: step.status,
    config: null,
    context: step.context as StepAttempt['context'],
    output: output as StepAttempt['output'],
    error: step.error as StepAttempt['error'],
    childWorkflowRunNamespaceId: step.child === null ? null : NAMESPACE,
    childWorkflowRunId: step.child,
    startedAt: new Date(step.startedAt),
    finishedAt: dateOf(step.finishedAt),
    createdAt: new Date(step.startedAt),
    updatedAt: new Date(step.finishedAt ?? step.startedAt),
  };
}

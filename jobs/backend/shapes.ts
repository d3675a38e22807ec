import type { StepAttempt, WorkflowRun } from 'openworkflow/internal';
import type { Run, Step } from '../runs/run-record.ts';

// Our documents, as the engine has them. Each site has tables of its own, so one namespace does for all.
const NAMESPACE = 'default';

const dateOf = (time: number | null): Date | null => (time === null ? null : new Date(time));

export function workflowRunOf(run: Run): WorkflowRun {
  return {
    namespaceId: NAMESPACE,
    id: run._id,
    workflowName: run.queue,
    version: null,
    status: run.status === 'paused' ? 'running' : run.status,
    idempotencyKey: null,
    config: null,
    context: null,
    input: JSON.parse(run.input) as WorkflowRun['input'],
    output: JSON.parse(run.output) as WorkflowRun['output'],
    error: JSON.parse(run.error) as WorkflowRun['error'],
    attempts: run.failures + 1,
    parentStepAttemptNamespaceId: null,
    parentStepAttemptId: null,
    workerId: run.workerId,
    availableAt: dateOf(run.dueAt),
    deadlineAt: dateOf(run.deadlineAt),
    startedAt: dateOf(run.startedAt),
    finishedAt: dateOf(run.finishedAt),
    createdAt: new Date(run.createdAt),
    updatedAt: new Date(run.finishedAt ?? run.startedAt ?? run.createdAt),
  };
}

export function stepAttemptOf(step: Step): StepAttempt {
  return {
    namespaceId: NAMESPACE,
    id: step._id,
    workflowRunId: step.run,
    stepName: step.name,
    kind: step.kind,
    status: step.status,
    config: null,
    context: JSON.parse(step.context) as StepAttempt['context'],
    output: JSON.parse(step.output) as StepAttempt['output'],
    error: JSON.parse(step.error) as StepAttempt['error'],
    childWorkflowRunNamespaceId: step.child === null ? null : NAMESPACE,
    childWorkflowRunId: step.child,
    startedAt: new Date(step.startedAt),
    finishedAt: dateOf(step.finishedAt),
    createdAt: new Date(step.startedAt),
    updatedAt: new Date(step.finishedAt ?? step.startedAt),
  };
}

import type { Metadata, Run, Step } from './run-record.ts';

export interface RunSummary extends Pick<Run, 'name' | 'kind' | 'status' | 'failures' | 'parent'> {
  id: string;
  version: string | null;
  metadata: Metadata;
  /** It has been canceled with compensation, and is still being undone. */
  isCanceling: boolean;
  /** The steps whose compensations failed permanently. */
  failedCompensations: string[];
  error: { name?: string; message: string; stack?: string } | null;
  progress: unknown;
  createdAt: string;
  startedAt: string | null;
  finishedAt: string | null;
  /** When a waiting run will continue by itself. */
  nextAt: string | null;
}

export interface StepView extends Pick<Step, 'name' | 'waitsFor' | 'child'> {
  kind: 'step' | 'sleep' | 'wait' | 'workflow' | 'signal';
  status: 'running' | 'waiting' | 'completed' | 'failed' | 'interrupted';
  attempts: number;
  output: unknown;
  /** The size of a result that is too large to show, in which case `output` is null. */
  outputBytes: number | null;
  error: RunSummary['error'];
  startedAt: string;
  finishedAt: string | null;
  /** When a sleep ends, or a wait times out. */
  until: string | null;
}

export interface RunView extends RunSummary {
  input: unknown;
  output: unknown;
  steps: StepView[];
}

const isoOf = (time: number | null): string | null => (time === null ? null : new Date(time).toISOString());

export function summaryOf(run: Run): RunSummary {
  const { _id: id, name, kind, status, failures, parent } = run;
  return {
    id,
    name,
    kind,
    status,
    failures,
    parent,
    version: run.version ?? null,
    metadata: run.metadata ?? {},
    isCanceling: run.cancelRequestedAt !== undefined && run.finishedAt === null,
    failedCompensations: run.failedCompensations ?? [],
    error: JSON.parse(run.error) as RunSummary['error'],
    progress: JSON.parse(run.progress),
    createdAt: new Date(run.createdAt).toISOString(),
    startedAt: isoOf(run.startedAt),
    finishedAt: isoOf(run.finishedAt),
    nextAt: run.workerId === null ? isoOf(run.dueAt) : null,
  };
}

/** Each step shows its last attempt, in the position of its first. */
export function viewOf(run: Run, attempts: readonly Step[]): RunView {
  const steps = new Map<string, StepView>();
  for (const attempt of attempts) steps.set(attempt.name, stepViewOf(run, attempt, steps.get(attempt.name)));
  return {
    ...summaryOf(run),
    input: JSON.parse(run.input),
    output: JSON.parse(run.output),
    steps: [...steps.values()],
  };
}

function stepViewOf(run: Run, step: Step, earlier: StepView | undefined): StepView {
  const { name, waitsFor, child, outputBytes = null } = step;
  const kinds = { function: 'step', sleep: 'sleep', workflow: 'workflow', 'signal-send': 'signal' } as const;
  const kind = step.kind === 'signal-wait' ? (waitsFor === null ? 'sleep' : 'wait') : kinds[step.kind];
  const output = outputBytes === null ? (JSON.parse(step.output) as { data?: unknown } | null) : null;
  const hasTimedOut = kind === 'wait' && step.status === 'completed' && step.output === 'null';
  return {
    name,
    kind,
    waitsFor,
    child,
    status: hasTimedOut ? 'failed' : statusOf(run, step),
    attempts: (earlier?.attempts ?? 0) + 1,
    output: kind === 'wait' ? (output?.data ?? null) : output,
    outputBytes,
    error: hasTimedOut
      ? { message: 'No event came in time.' }
      : (JSON.parse(step.error) as StepView['error']),
    startedAt: earlier?.startedAt ?? new Date(step.startedAt).toISOString(),
    finishedAt: isoOf(step.finishedAt),
    until: step.kind === 'signal-wait' ? (JSON.parse(step.context) as { timeoutAt: string }).timeoutAt : null,
  };
}

function statusOf(run: Run, { status, kind, workerId }: Step): StepView['status'] {
  if (status !== 'running') return status;
  if (kind === 'function') return workerId === run.workerId ? 'running' : 'interrupted';
  return run.finishedAt === null ? 'waiting' : 'interrupted';
}

import type { ReactNode } from 'react';
import type { RunKind } from '../../../jobs/runs/run-record.ts';
import type { RunSummary, StepView } from '../../../jobs/runs/view.ts';
import { formatDuration, formatMs } from '../../ui/format.ts';
import { Badge, type Tone } from '../../ui/notice.tsx';

export type RunStatus = RunSummary['status'];

export const STATUSES: Record<RunStatus, string> = {
  pending: 'Pending',
  running: 'Running',
  paused: 'Paused',
  completed: 'Completed',
  failed: 'Failed',
  canceled: 'Canceled',
};

export const KINDS: Record<RunKind, string> = {
  workflow: 'Workflow',
  job: 'Job',
  cron: 'Cron',
  listener: 'Listener',
  trigger: 'Trigger',
  mail: 'Mail',
  webhook: 'Webhook',
  console: 'Console',
};

export const TONES: Record<RunStatus | StepView['status'], Tone> = {
  pending: 'neutral',
  running: 'accent',
  waiting: 'warn',
  paused: 'warn',
  completed: 'good',
  failed: 'danger',
  canceled: 'neutral',
  interrupted: 'neutral',
};

export function RunBadge({ status }: { status: RunStatus }): ReactNode {
  return <Badge tone={TONES[status]}>{STATUSES[status]}</Badge>;
}

/** Returns undefined until the run has ended. */
export function durationMsOf(run: Pick<RunSummary, 'startedAt' | 'finishedAt'>): number | undefined {
  return run.startedAt && run.finishedAt ? Date.parse(run.finishedAt) - Date.parse(run.startedAt) : undefined;
}

export function formatSpan(ms: number | undefined): string {
  if (ms === undefined) return '–';
  return ms < 1000 ? `${ms} ms` : ms < 60_000 ? formatMs(ms) : formatDuration(ms);
}

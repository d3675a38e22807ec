import type { RetryPolicy } from 'openworkflow';
import type { Backend, WorkflowRun } from 'openworkflow/internal';
import type { Run } from '../runs/run-record.ts';

export type StepMethods = Pick<
  Backend,
  | 'listStepAttempts'
  | 'createStepAttempt'
  | 'completeStepAttempt'
  | 'failStepAttempt'
  | 'setStepAttemptChildWorkflowRun'
  | 'getSignalDelivery'
  | 'sendSignal'
>;

/** openworkflow's Backend, bound to one claimed run. Claims and leases, the rest of it, are the dispatcher's. */
type LeasedBackend = StepMethods &
  Pick<
    Backend,
    'getWorkflowRun' | 'createWorkflowRun' | 'sleepWorkflowRun' | 'completeWorkflowRun' | 'failWorkflowRun'
  >;

/** A run that this node has claimed, and all that its performer may do with it. */
export interface Lease extends Pick<Run, 'failures' | 'hasSteps' | 'depth'> {
  run: WorkflowRun;
  workerId: string;
  backend: LeasedBackend;
  /** What was last reported, before this claim. */
  progress: unknown;
  /** As it is now, since each step that completes clears it. */
  strain(): number;
  /** False if it was canceled, paused or restarted since the claim, or is a job whose deadline has passed. */
  mayBegin(): Promise<boolean>;
  report(progress: unknown): Promise<void>;
  /** Writes a line about the run to its site's log. */
  warn(message: string): void;
  /** A retry comes when the policy says, but never before `notBefore`. */
  fail(
    error: { message: string; stack?: string },
    policy: RetryPolicy | 'for good',
    notBefore?: number,
  ): Promise<WorkflowRun>;
  /** Lets go of it, to be claimed again at `wakeAt`. */
  release(wakeAt: number, changes?: Partial<Run>): Promise<WorkflowRun>;
}

import type { Run, RunError, RunState, Step, StepState } from '../runs/run-record.ts';

/** How a failed run is retried. Both intervals have the form `1000ms`, as a site's manifest stores them. */
export interface RetryPolicy {
  /** 0 means no limit. */
  maximumAttempts: number;
  initialInterval: `${number}ms`;
  maximumInterval: `${number}ms`;
  backoffCoefficient: number;
}

/** A run that this node has claimed, and everything that its handler may do with it. */
export interface Lease {
  /** The run as it was when it was claimed. */
  run: RunState;
  workerId: string;
  depth: Run['depth'];
  /** The progress that was last reported before this claim. */
  progress: unknown;
  steps: StepJournal;
  /** The run's current crash score, which each completed step resets. */
  crashScore(): number;
  /** False if the run was canceled, paused or restarted since the claim, or is a job that has exceeded its deadline. */
  mayBegin(): Promise<boolean>;
  report(progress: unknown): Promise<void>;
  /** Writes a line about the run to its site's log. */
  warn(message: string): void;
  complete(output: unknown): Promise<void>;
  /** Schedules a retry by the policy, but never before `notBefore`. Without a policy, the failure is permanent. */
  fail(error: RunError, policy?: RetryPolicy, notBefore?: number): Promise<void>;
  /**
   * Ends a workflow whose compensations have all been tried. It has failed with `error`, unless it is being canceled.
   */
  endUndone(error: RunError | undefined, failedCompensations: string[]): Promise<void>;
  /** Gives up the lease. The run is claimed again at `wakeAt`. */
  release(wakeAt: number, changes?: Partial<Run>): Promise<void>;
}

/** One part of a step's large result, whose JSON has `outputBytes` in all. */
export interface NewResultPart {
  id: string;
  index: number;
  outputBytes: number;
  base64: string;
}

/** Records the steps of a claimed workflow run. */
export interface StepJournal {
  /** The attempts that are still running, and then the others in the order in which they ended. */
  list(): Promise<StepState[]>;
  start(step: Pick<Step, 'name' | 'kind' | 'waitsFor'> & { context: unknown }): Promise<StepState>;
  /** With `outputBytes`, the result is what `writePart` has stored. */
  complete(id: string, output: unknown, outputBytes?: number): Promise<StepState>;
  fail(id: string, error: RunError, retryInMs?: Step['retryInMs']): Promise<StepState>;
  writePart(part: NewResultPart): Promise<void>;
  /** In base64. */
  readPart(id: string, index: number): Promise<string>;
  /** The event that this step waits for, if it has arrived. Each event goes to one step. */
  takeEvent(id: string): Promise<{ payload: unknown } | null>;
  /** Sends an event to every run that waits for its type, and returns their ids. */
  broadcast(type: string, payload: unknown): Promise<string[]>;
  startChild(child: {
    name: string;
    version?: string | null | undefined;
    input: unknown;
    idempotencyKey?: string | undefined;
  }): Promise<RunState>;
  /** Cancels the children with compensation, and tells whether any has yet to end. */
  cancelChildren(): Promise<boolean>;
  linkChild(id: string, child: string): Promise<StepState>;
  getChild(child: string): Promise<RunState | null>;
}

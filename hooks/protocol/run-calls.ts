/** How a run or a step is retried. Manifests store it, with both intervals in the form `1000ms`. */
export interface RetryPolicy {
  /** 0 means no limit. */
  maximumAttempts: number;
  initialInterval: `${number}ms`;
  maximumInterval: `${number}ms`;
  backoffCoefficient: number;
}

export interface RunError {
  name?: string;
  message: string;
  stack?: string;
}

/** What the hook process is told of a run. Times are milliseconds since 1970. */
export interface RunState {
  id: string;
  kind: string;
  name: string;
  version?: string | undefined;
  status: 'pending' | 'running' | 'paused' | 'completed' | 'failed' | 'canceled';
  input: unknown;
  output: unknown;
  error: unknown;
  /** How many attempts have failed so far. */
  failures: number;
  hasSteps: boolean;
  deadlineAt: number | null;
  /** Set if the run is to be undone, and then to end as canceled. */
  cancelRequestedAt?: number | undefined;
  createdAt: number;
  startedAt: number | null;
  finishedAt: number | null;
}

/** A run that this node has claimed for the hook process to perform. */
export interface ClaimedRun {
  run: RunState;
  /** Identifies the lease in each call about the run. */
  workerId: string;
}

/** How an attempt at a run ended. A failure without a `retryPolicy` is permanent. */
export type RunOutcome =
  | { status: 'completed'; output: unknown }
  | { status: 'failed'; error: RunError; retryPolicy?: RetryPolicy | undefined }
  /** A workflow has failed permanently or, with no `error`, been canceled, and its compensations have been tried. */
  | { status: 'undone'; error?: RunError; failedCompensations: string[] }
  | { status: 'waiting'; wakeAt: number };

/** One attempt at one step of a workflow. */
export interface StepState {
  id: string;
  name: string;
  kind: 'function' | 'sleep' | 'workflow' | 'signal-send' | 'signal-wait';
  status: 'running' | 'completed' | 'failed';
  context: unknown;
  output: unknown;
  error: unknown;
  /** The size of a result that is stored in parts, and not in `output`. */
  outputBytes?: number | undefined;
  /** The delay after this failure, in place of the policy's. Null allows no further attempt. */
  retryInMs?: number | null | undefined;
  child: string | null;
  startedAt: number;
  finishedAt: number | null;
}

type Leased<Input> = Input & Pick<ClaimedRun, 'workerId'>;

/** The calls that record a workflow's steps. Each needs the lease on the run. */
export interface StepCalls {
  /** The attempts that are still running, and then the others in the order in which they ended. */
  'steps.list'(input: Leased<object>): StepState[];
  'steps.start'(
    input: Leased<Pick<StepState, 'name' | 'kind' | 'context'> & { waitsFor: string | null }>,
  ): StepState;
  'steps.complete'(input: Leased<{ id: string; output: unknown; outputBytes?: number }>): StepState;
  'steps.fail'(input: Leased<{ id: string; error: RunError } & Pick<StepState, 'retryInMs'>>): StepState;
  /** These two carry one part of a large result, in base64. */
  'steps.writePart'(input: Leased<{ id: string; index: number; outputBytes: number; base64: string }>): void;
  'steps.readPart'(input: Leased<{ id: string; index: number }>): string;
  /** The event that this step waits for, or null if none has arrived. */
  'steps.takeEvent'(input: Leased<{ id: string }>): { payload: unknown } | null;
  /** Sends an event to every run that waits for its type, and returns their ids. */
  'steps.broadcast'(input: Leased<{ type: string; payload: unknown }>): string[];
  'steps.startChild'(
    input: Leased<{
      name: string;
      version?: string | null | undefined;
      input: unknown;
      idempotencyKey?: string | undefined;
    }>,
  ): RunState;
  'steps.linkChild'(input: Leased<{ id: string; child: string }>): StepState;
  'steps.getChild'(input: Leased<{ child: string }>): RunState | null;
  /** Cancels the run's children with compensation, and tells whether any has yet to end. */
  'steps.cancelChildren'(input: Leased<object>): boolean;
}

import type { Workflow } from 'openworkflow';
import type { RetryPolicy, RunState } from '../../../../protocol/run-calls.ts';
import { toWireError } from '../../../errors.ts';
import type { Task } from '../../../tasks.ts';
import { nextAttemptAt } from '../retry.ts';
import { HIGHEST_VERSION, signalOf } from './backend.ts';
import type { History } from './history.ts';
import { LargeResult } from './large-results.ts';
import { RecordedOrder } from './recorded-order.ts';

type EngineSteps = Parameters<Workflow<unknown, unknown, unknown>['fn']>[0]['step'];

/** Milliseconds from now, or a time. Without one, the engine waits for a year. */
type Timeout = Parameters<EngineSteps['waitForSignal']>[0]['timeout'];

/** Workaround: the engine does not export its error classes, so they are recognised by name and by these fields. */
interface EngineError extends Error {
  retryPolicy?: RetryPolicy;
  originalError?: unknown;
}

export const STEP_LIMIT_ERROR = 'StepLimitExceededError';
const WAITING_ERROR = 'SleepSignalError';

/** The delay after a failure that the site's code did not cause: the run was paused, or the store was unavailable. */
export const AFTER_INTERRUPTION_MS = 1000;

/** Ends a replay in which every remaining step is waiting. */
export class Pause extends Error {
  /** The earliest time at which one of them can continue. */
  readonly wakeAt: number;

  constructor(wakeAt: number) {
    super();
    this.wakeAt = Math.ceil(wakeAt);
  }
}

/** A step that runs a function. */
export interface StepPlan {
  retryPolicy: RetryPolicy;
  work: (attempt: number) => unknown;
  /** The delay after this error, in place of the policy's. Null allows no further attempt. */
  delayAfter?: ((error: unknown, attempt: number) => Promise<number | null>) | undefined;
}

interface Child {
  name: string;
  /** Null is the definition without a version, and undefined is the highest version. */
  version: string | null | undefined;
  input: unknown;
  timeout: number | string | Date | undefined;
}

/**
 * One execution of a workflow's function, and the steps that it can take. Each step needs a name from `uniqueName`.
 *
 * Workaround: the engine suspends a run by throwing through that function, where an author's `catch` would swallow the
 * error and parallel steps would be cut off. Here a step that must wait never settles instead, and the replay ends once
 * the other steps have been recorded.
 */
export class Replay {
  /** Set once the run is failing. From then on, only steps that have already ended do so as they did. */
  failure: Error | undefined;
  /** Errors of steps that have used up their attempts. Retrying the whole run cannot fix those. */
  readonly finalErrors = new WeakSet<object>();
  readonly #engine: EngineSteps;
  readonly #history: History;
  readonly #run: RunState;
  readonly #load: (result: LargeResult) => Promise<unknown>;
  readonly #names = new Set<string>();
  readonly #counts = new Map<string, number>();
  readonly #order = new RecordedOrder();
  readonly #onAttemptEnded = new Map<string, () => void>();
  #wakeAt = Infinity;
  #inFlight = 0;
  #reached = -1;
  #task: Task | undefined;
  #onSettled: (() => void) | undefined;

  constructor(
    engine: EngineSteps,
    history: History,
    run: RunState,
    load: (result: LargeResult) => Promise<unknown>,
  ) {
    this.#engine = engine;
    this.#history = history;
    this.#run = run;
    this.#load = load;
  }

  /** Runs a function as a step. Like the steps below, it rejects only when the step has failed permanently. */
  run(name: string, plan: StepPlan, isUndoable: boolean): Promise<unknown> {
    const { failed, latest } = this.#history.of(name);
    const hasFailed = failed.length > 0 && nextAttemptAt(plan.retryPolicy, failed) === undefined;
    // An attempt that a crash cut off may have had its effect. Only by finishing it can a cancel undo that.
    const mustFinish = isUndoable && latest?.status === 'running';
    return this.#unlessEnding(name, () => this.runWhileEnding(name, plan), { hasFailed, mustFinish });
  }

  /** Like `run`, for the steps that undo a run. */
  runWhileEnding(name: string, { retryPolicy, work, delayAfter }: StepPlan): Promise<unknown> {
    // Workaround: the engine counts a step's attempts, but applies its policy only when the error ends the whole replay.
    // A step that is caught, or that runs beside another, would be retried on every replay, early and without limit.
    const { completed, failed } = this.#history.of(name);
    if (failed.length > 0 && !completed) {
      const retryAt = nextAttemptAt(retryPolicy, failed);
      if (retryAt === undefined) return this.#failAsRecorded(name);
      if (retryAt > Date.now()) return this.#suspend(name, retryAt);
    }
    const attempt = failed.length + 1;
    return this.#take(name, () =>
      this.#engine.run({ name, retryPolicy }, async () => {
        try {
          return await work(attempt);
        } catch (error) {
          if (delayAfter) this.#history.of(name).retryInMs = await delayAfter(error, attempt);
          throw error;
        }
      }),
    );
  }

  /** Resolves with the next event of this type, or with null at the timeout. */
  waitForEvent(
    name: string,
    type: string | null,
    timeout: Timeout,
    jsonSchema?: unknown,
  ): Promise<{ data: unknown } | null> {
    this.#history.of(name).jsonSchema = jsonSchema;
    return this.#step(name, () =>
      this.#engine.waitForSignal({ name, signal: signalOf(type, name), timeout }),
    );
  }

  /**
   * Workaround: during one of the engine's own sleeps, a run wakes for no event, child or retry of a parallel step. So a
   * sleep is a wait for an event that never comes.
   */
  async sleep(name: string, until: number | Date): Promise<void> {
    await this.waitForEvent(name, null, until);
  }

  sendSignal(name: string, signal: string, data: unknown): Promise<{ workflowRunIds: string[] }> {
    return this.#step(name, () => this.#engine.sendSignal({ name, signal, data: data as never }));
  }

  runWorkflow(name: string, { input, timeout, ...child }: Child, isUndoable: boolean): Promise<unknown> {
    const version = child.version === undefined ? HIGHEST_VERSION : child.version;
    const spec = { name: child.name, ...(version !== null && { version }) };
    // The child may have completed just before the cancel, and then has to be undone.
    const mustFinish = isUndoable && Boolean(this.#history.of(name).latest?.child);
    return this.#step(name, () => this.#engine.runWorkflow(spec, input, { name, timeout }), mustFinish);
  }

  /** When a completed step ended, and which of its attempts that was. */
  completionOf(name: string): { at: Date; attempt: number } {
    const { completed, failed } = this.#history.of(name);
    return { at: new Date(Number(completed?.finishedAt)), attempt: failed.length + 1 };
  }

  /** Resolves once a step that has just been started has ended or has to wait, and at the latest after `limitMs`. */
  afterAttempt(name: string, limitMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, limitMs);
      this.#onAttemptEnded.set(name, () => {
        clearTimeout(timer);
        resolve();
      });
    });
  }

  /**
   * Numbers a name that is repeated, as in a loop. Workaround: the engine does the same, but does not tell the name
   * that it chose, which is needed to look the step up first.
   */
  uniqueName(name: string): string {
    let unique = name;
    while (this.#names.has(unique)) {
      this.#counts.set(name, (this.#counts.get(name) ?? 0) + 1);
      unique = `${name}:${this.#counts.get(name) ?? 0}`;
    }
    this.#names.add(unique);
    return unique;
  }

  /** Makes the run fail with the error that this step returned in an earlier replay, if it did. */
  restoreFailure(name: string): void {
    const { completed } = this.#history.of(name);
    if (completed) this.failure = errorFrom(completed.output);
  }

  checkDeadline(): void {
    if ((this.#run.deadlineAt ?? Infinity) <= Date.now())
      this.failure ??= new Error('The run exceeded its deadline.');
  }

  /** Whether the function is still repeating what an earlier replay did. */
  isRepeating(): boolean {
    return this.#reached < this.#history.lastPosition();
  }

  /** Keeps the run from pausing while this task waits for something outside a step, since a step may follow. */
  waitFor(task: Task | undefined): void {
    this.#task = task;
    if (task) task.onQuiet = () => this.#onSettled?.();
  }

  /** Settles as `work` does, once no step is in flight. Rejects with a `Pause` if `work` is blocked on waiting steps. */
  until<T>(work: Promise<T>): Promise<T> {
    this.#wakeAt = Infinity;
    return new Promise((resolve, reject) => {
      let isOver = false;
      // The check waits for the next turn of the event loop, since the end of one step often starts the next.
      this.#onSettled = () =>
        void setImmediate(() => {
          if (this.#inFlight > 0) return;
          if (isOver) resolve(work);
          else if (this.#wakeAt !== Infinity && !this.#task?.pending) reject(new Pause(this.#wakeAt));
        });
      const end = (): void => {
        isOver = true;
        this.#onSettled?.();
      };
      work.then(end, end);
    });
  }

  #step<T>(name: string, callEngine: () => Promise<T>, mustFinish = false): Promise<T> {
    const hasFailed = this.#history.of(name).failed.length > 0;
    return this.#unlessEnding(name, () => this.#take(name, callEngine), { hasFailed, mustFinish });
  }

  /** A run that is failing or being canceled only repeats the steps that have ended, to find their compensations. */
  #unlessEnding<T>(
    name: string,
    step: () => Promise<T>,
    { hasFailed, mustFinish }: { hasFailed: boolean; mustFinish: boolean },
  ): Promise<T> {
    this.checkDeadline();
    const { failure } = this;
    const isCanceling = this.#run.cancelRequestedAt !== undefined;
    if (!(failure ?? isCanceling) || this.#history.of(name).completed) return step();
    if (hasFailed) return this.#failAsRecorded(name);
    if (failure) return this.#inRecordedOrder(name, () => Promise.reject(failure));
    // A canceled step never settles, so no `catch` or loop of the author's can keep the run going.
    return mustFinish ? step() : this.#suspend(name);
  }

  #failAsRecorded(name: string): Promise<never> {
    const error = this.#final(errorFrom(this.#history.of(name).failed.at(-1)?.error));
    return this.#inRecordedOrder(name, () => Promise.reject(error));
  }

  #suspend(name: string, until?: number): Promise<never> {
    return this.#inRecordedOrder(
      name,
      () => Promise.reject(new Error('The step is waiting.')),
      () => this.#waitUntil(until),
    );
  }

  #take<T>(name: string, callEngine: () => Promise<T>): Promise<T> {
    if (!this.#history.of(name).completed) this.#reached = Infinity;
    return this.#inRecordedOrder(name, callEngine, (error, reject) =>
      this.#rejectOrWait(name, error, reject),
    );
  }

  #rejectOrWait(name: string, error: EngineError, reject: (error: Error) => void): void {
    const { retryPolicy, originalError } = error;
    const { failed, timeoutAt } = this.#history.of(name);
    // The engine's stack would tell a site's authors nothing.
    if (error.name === STEP_LIMIT_ERROR) reject(this.#final(Object.assign(error, { stack: undefined })));
    else if (error.name === WAITING_ERROR) this.#waitUntil(timeoutAt);
    else if (!retryPolicy) this.#waitUntil();
    else if (nextAttemptAt(retryPolicy, failed) === undefined)
      reject(
        this.#final(originalError instanceof Error ? originalError : errorFrom(toWireError(originalError))),
      );
    else this.#waitUntil(nextAttemptAt(retryPolicy, failed));
  }

  #waitUntil(time = Date.now() + AFTER_INTERRUPTION_MS): void {
    this.#wakeAt = Math.min(this.#wakeAt, time);
  }

  #final(error: Error): Error {
    this.finalErrors.add(error);
    return error;
  }

  #inRecordedOrder<T>(
    name: string,
    step: () => Promise<T>,
    onError: (error: EngineError, reject: (error: Error) => void) => void = (error, reject) => reject(error),
  ): Promise<T> {
    this.#inFlight++;
    const enqueue = (settle: () => unknown): void => {
      const { position } = this.#history.of(name);
      this.#order.add(position, async () => {
        this.#reached = Math.max(this.#reached, position);
        await settle();
        this.#inFlight--;
        this.#onAttemptEnded.get(name)?.();
        this.#onSettled?.();
      });
    };
    return new Promise((resolve, reject) => {
      step().then(
        (output) =>
          enqueue(async () =>
            resolve(output instanceof LargeResult ? ((await this.#load(output)) as T) : output),
          ),
        (error: unknown) => enqueue(() => onError(error as EngineError, reject)),
      );
    });
  }
}

function errorFrom(stored: unknown): Error {
  const { name = 'Error', message = '', stack } = stored as Partial<Error>;
  return Object.assign(new Error(message), { name }, stack && { stack });
}

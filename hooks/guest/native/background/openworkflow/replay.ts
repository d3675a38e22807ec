import type { Workflow } from 'openworkflow';
import type { RetryPolicy } from '../../../../protocol/run-calls.ts';
import { toWireError } from '../../../errors.ts';
import type { Task } from '../../../tasks.ts';
import { isExhausted, retryDelayMs } from '../retry.ts';
import { signalOf } from './backend.ts';
import type { History } from './history.ts';

type EngineSteps = Parameters<Workflow<unknown, unknown, unknown>['fn']>[0]['step'];

/** Milliseconds from now, or a time. Without one, the engine waits for a year. */
type Timeout = Parameters<EngineSteps['waitForSignal']>[0]['timeout'];

/** Workaround: the engine does not export its error classes, so they are recognised by name and by these fields. */
interface EngineError extends Error {
  stepFailedAttempts?: number;
  retryPolicy?: RetryPolicy;
  originalError?: unknown;
}

export const STEP_LIMIT_ERROR = 'StepLimitExceededError';
const WAITING_ERROR = 'SleepSignalError';

/** The delay after a failure that the site's code did not cause: the run was paused, or the store was unavailable. */
export const AFTER_INTERRUPTION_MS = 1000;

/** Ends a replay in which every remaining step is waiting. */
export class Pause extends Error {}

/**
 * One execution of a workflow's function, and the steps that it can take. Each step needs a name from `uniqueName`.
 *
 * Workaround: the engine suspends a run by throwing through that function, where an author's `catch` would swallow the
 * error and parallel steps would be cut off. Here a step that must wait never settles instead, and the replay ends once
 * the other steps have been recorded.
 */
export class Replay {
  /** Set once the run is failing. From then on, only steps that have already completed return a result. */
  failure: Error | undefined;
  /** Errors of steps that have used up their attempts. Retrying the whole run cannot fix those. */
  readonly finalErrors = new WeakSet<object>();
  readonly #engine: EngineSteps;
  readonly #history: History;
  readonly #deadlineAt: number | null;
  readonly #names = new Set<string>();
  readonly #counts = new Map<string, number>();
  readonly #ready: { position: number; settle: () => void }[] = [];
  #wakeAt = Infinity;
  #inFlight = 0;
  #reached = -1;
  #task: Task | undefined;
  #onSettled: (() => void) | undefined;

  constructor(engine: EngineSteps, history: History, deadlineAt: number | null) {
    this.#engine = engine;
    this.#history = history;
    this.#deadlineAt = deadlineAt;
  }

  /** Runs `work` as a step. Like the steps below, it rejects only when the step has failed permanently. */
  run(name: string, retryPolicy: RetryPolicy, work: () => unknown): Promise<unknown> {
    return this.#unlessFailing(name, () => this.runWhileFailing(name, retryPolicy, work));
  }

  /** Like `run`, for the steps that undo a failing run. */
  runWhileFailing(name: string, retryPolicy: RetryPolicy, work: () => unknown): Promise<unknown> {
    // Workaround: the engine counts a step's attempts, but applies its policy only when the error ends the whole replay.
    // A step that is caught, or that runs beside another, would be retried on every replay, early and without limit.
    const { completed, failed } = this.#history.of(name);
    const last = failed.at(-1);
    if (last && !completed) {
      if (isExhausted(retryPolicy, failed.length)) {
        const error = this.#final(errorFrom(last.error));
        return this.#inRecordedOrder(name, () => Promise.reject(error));
      }
      const retryAt = Number(last.finishedAt) + retryDelayMs(retryPolicy, failed.length);
      if (retryAt > Date.now())
        return this.#inRecordedOrder(
          name,
          () => Promise.reject(new Pause()),
          () => this.#waitUntil(retryAt),
        );
    }
    return this.#take(name, () => this.#engine.run({ name, retryPolicy }, work));
  }

  /** Resolves with the next event of this type, or with null at the timeout. */
  waitForEvent(name: string, type: string | null, timeout: Timeout): Promise<{ data: unknown } | null> {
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

  runWorkflow(
    name: string,
    workflow: string,
    input: unknown,
    timeout?: number | string | Date,
  ): Promise<unknown> {
    return this.#step(name, () => this.#engine.runWorkflow({ name: workflow }, input, { name, timeout }));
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
    if (this.#deadlineAt !== null && this.#deadlineAt <= Date.now())
      this.failure ??= new Error('The run exceeded its deadline.');
  }

  /** The earliest time at which a waiting step can continue. */
  wakeAt(): number {
    return this.#wakeAt === Infinity ? Date.now() + AFTER_INTERRUPTION_MS : Math.ceil(this.#wakeAt);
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
    return new Promise((resolve, reject) => {
      let isOver = false;
      // The check waits for the next turn of the event loop, since the end of one step often starts the next.
      this.#onSettled = () =>
        void setImmediate(() => {
          if (this.#inFlight > 0) return;
          if (isOver) {
            this.#wakeAt = Infinity;
            resolve(work);
          } else if (this.#wakeAt !== Infinity && !this.#task?.pending) reject(new Pause());
        });
      const end = (): void => {
        isOver = true;
        this.#onSettled?.();
      };
      work.then(end, end);
    });
  }

  #step<T>(name: string, callEngine: () => Promise<T>): Promise<T> {
    return this.#unlessFailing(name, () => this.#take(name, callEngine));
  }

  #unlessFailing<T>(name: string, step: () => Promise<T>): Promise<T> {
    this.checkDeadline();
    const { failure } = this;
    if (!failure || this.#history.of(name).completed) return step();
    return this.#inRecordedOrder(name, () => Promise.reject(failure));
  }

  #take<T>(name: string, callEngine: () => Promise<T>): Promise<T> {
    if (!this.#history.of(name).completed) this.#reached = Infinity;
    return this.#inRecordedOrder(name, callEngine, (error, reject) =>
      this.#rejectOrWait(name, error, reject),
    );
  }

  #rejectOrWait(name: string, error: EngineError, reject: (error: Error) => void): void {
    const { retryPolicy, stepFailedAttempts = 0, originalError } = error;
    // The engine's stack would tell a site's authors nothing.
    if (error.name === STEP_LIMIT_ERROR) reject(this.#final(Object.assign(error, { stack: undefined })));
    else if (error.name === WAITING_ERROR) this.#waitUntil(this.#history.of(name).timeoutAt);
    else if (!retryPolicy) this.#waitUntil();
    else if (isExhausted(retryPolicy, stepFailedAttempts))
      reject(
        this.#final(originalError instanceof Error ? originalError : errorFrom(toWireError(originalError))),
      );
    else this.#waitUntil(Date.now() + retryDelayMs(retryPolicy, stepFailedAttempts));
  }

  #waitUntil(time = Date.now() + AFTER_INTERRUPTION_MS): void {
    this.#wakeAt = Math.min(this.#wakeAt, time);
  }

  #final(error: Error): Error {
    this.finalErrors.add(error);
    return error;
  }

  /**
   * Workaround: the engine returns recorded results in the order in which they are asked for, so a race could have
   * another winner on each replay. Here one step settles per turn of the event loop, in the order in which they ended.
   */
  #inRecordedOrder<T>(
    name: string,
    step: () => Promise<T>,
    onError: (error: EngineError, reject: (error: Error) => void) => void = (error, reject) => reject(error),
  ): Promise<T> {
    this.#inFlight++;
    const enqueue = (settle: () => void): void => {
      this.#ready.push({ position: this.#history.of(name).position, settle });
      if (this.#ready.length === 1) setImmediate(() => this.#settleNext());
    };
    return new Promise((resolve, reject) => {
      step().then(
        (output) => enqueue(() => resolve(output)),
        (error: unknown) => enqueue(() => onError(error as EngineError, reject)),
      );
    });
  }

  #settleNext(): void {
    const first = Math.min(...this.#ready.map(({ position }) => position));
    const [next] = this.#ready.splice(
      this.#ready.findIndex(({ position }) => position === first),
      1,
    );
    if (this.#ready.length > 0) setImmediate(() => this.#settleNext());
    this.#reached = Math.max(this.#reached, first);
    next?.settle();
    this.#inFlight--;
    this.#onSettled?.();
  }
}

function errorFrom(stored: unknown): Error {
  const { name = 'Error', message = '', stack } = stored as Partial<Error>;
  return Object.assign(new Error(message), { name }, stack && { stack });
}

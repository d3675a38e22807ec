import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as delay } from 'node:timers/promises';
import type { LogLevel } from '../protocol/messages.ts';
import type { Cause } from '../protocol/peer.ts';

/** The async context of one request, trigger or run, including all the callbacks that it schedules. */
export interface Task {
  cause: Cause;
  /** Fails the task. Returns false if it had already ended. */
  fail(error: unknown): boolean;
  /**
   * Backpressure: pauses reading a list while the response is ahead of its client. Rejects once the client has
   * disconnected.
   */
  pace?: () => Promise<void> | undefined;
  /** Receives the task's console output in place of the log. */
  capture?: (level: LogLevel, text: string) => void;
  /** The task waits even for long timers, as a job does. */
  awaitsLongTimers?: boolean;
  /** How many calls, requests and timers it is waiting for. */
  pending: number;
  hasReplied: boolean;
  onQuiet?: (() => void) | undefined;
}

export interface Ending<T> {
  task: Task;
  /** Only the first call of `resolve` or `reject` has an effect. */
  resolve: (value: T) => void;
  reject: (error: unknown) => void;
  /** Resolves once the task has no pending work. If it has not responded by then, it never will. */
  quiet: () => Promise<void>;
}

export interface Tasks {
  current(): Task | undefined;
  /**
   * Settles when `work` calls `resolve` or `reject`, or throws. Returning does not end the task, since handlers may
   * respond from callbacks.
   */
  run<T>(cause: Cause, work: (ending: Ending<T>) => unknown): Promise<T>;
  /** Counts one pending operation of the current task. Returns the function to call when it has finished. */
  hold(): () => void;
  track<T>(promise: Promise<T>): Promise<T>;
  /** Resolves once the tasks that have responded have no pending work left. */
  untilRepliedAreDone(): Promise<void>;
}

const POLL_MS = 25;

/** `onStray` gets the errors of a task that has ended. */
export function createTasks(onStray: (error: unknown) => void): Tasks {
  const storage = new AsyncLocalStorage<Task>();
  /** The sum of `pending` over the tasks that have replied. */
  let pendingAfterReply = 0;

  function hold(): () => void {
    const task = storage.getStore();
    let isHeld = task !== undefined;
    if (task) task.pending++;
    if (task?.hasReplied) pendingAfterReply++;
    return () => {
      if (isHeld && task?.hasReplied) pendingAfterReply--;
      if (task && isHeld && --task.pending === 0) task.onQuiet?.();
      isHeld = false;
    };
  }

  return {
    current: () => storage.getStore(),
    hold,
    track: (promise) => promise.finally(hold()),
    async untilRepliedAreDone() {
      while (pendingAfterReply > 0) await delay(POLL_MS);
    },
    run: <T>(cause: Cause, work: (ending: Ending<T>) => unknown) =>
      new Promise<T>((succeed, fail: (error: Error) => void) => {
        let isOpen = true;
        const task: Task = {
          cause,
          pending: 0,
          hasReplied: false,
          fail(error) {
            const wasOpen = isOpen;
            isOpen = false;
            fail(error as Error);
            return wasOpen;
          },
        };
        const resolve = (value: T): void => {
          if (!task.hasReplied) pendingAfterReply += task.pending;
          task.hasReplied = true;
          isOpen = false;
          succeed(value);
        };
        const reject = (error: unknown): void => {
          if (!task.fail(error)) onStray(error);
        };
        storage.run(task, () => {
          try {
            const returned = work({ task, resolve, reject, quiet: () => quietOf(task) });
            if (returned instanceof Promise) returned.catch(reject);
          } catch (error) {
            reject(error);
          }
        });
      }),
  };
}

function quietOf(task: Task): Promise<void> {
  return new Promise((resolve) => {
    // Checked on the next turn of the event loop, since a finished call often starts another.
    task.onQuiet = () => void setImmediate(() => task.pending === 0 && resolve());
    task.onQuiet();
  });
}

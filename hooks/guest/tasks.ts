import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as delay } from 'node:timers/promises';
import type { LogLevel } from '../protocol/messages.ts';
import type { Cause } from '../protocol/peer.ts';

/** One request, trigger or run, with all the callbacks that it sets going. */
export interface Task {
  cause: Cause;
  /** Ends it with an error, and says false if it had ended already. */
  fail(error: unknown): boolean;
  /** Holds a list back while the reply that it feeds is ahead of its client. Rejects once that has left. */
  pace?: () => Promise<void> | undefined;
  /** Takes its console output, in place of the log. */
  capture?: (level: LogLevel, text: string) => void;
  /** It may reply from a timer of any length, as a job may. */
  awaitsLongTimers?: boolean;
  /** How many calls, requests and timers it is waiting for. */
  pending: number;
  hasReplied: boolean;
  onQuiet?: (() => void) | undefined;
}

export interface Ending<T> {
  task: Task;
  /** The first of these two wins. */
  resolve: (value: T) => void;
  reject: (error: unknown) => void;
  /** Resolves once the task waits for nothing: if it has not replied by then, it never will. */
  quiet: () => Promise<void>;
}

export interface Tasks {
  current(): Task | undefined;
  /** Settles when `work` says so, or throws. That it returns ends nothing: handlers reply from callbacks. */
  run<T>(cause: Cause, work: (ending: Ending<T>) => unknown): Promise<T>;
  /** Counts something that the current task waits for. Gives what to call when it is over. */
  hold(): () => void;
  track<T>(promise: Promise<T>): Promise<T>;
  /** Resolves once no task that has replied waits for anything. */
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
    // A turn later, since what follows one call is often the next.
    task.onQuiet = () => void setImmediate(() => task.pending === 0 && resolve());
    task.onQuiet();
  });
}

import { setTimeout as sleep } from 'node:timers/promises';
import { AppError } from '../../errors.ts';

/** Another write came between a read and the write that rested on it. */
export class WriteConflict extends Error {}

/** Runs `attempt`, which reads and then writes, until nothing comes between the two. */
export type Retry = <T>(runsHooks: boolean, attempt: () => Promise<T>) => Promise<T>;

const MAX_ATTEMPTS = 40;
const MAX_PAUSE_MS = 500;

export function createRetry(): Retry {
  let lastInLine: Promise<unknown> = Promise.resolve();

  function inTurn<T>(attempt: () => Promise<T>): Promise<T> {
    const turn = lastInLine.then(attempt);
    lastInLine = turn.catch(() => undefined);
    return turn;
  }

  return async (runsHooks, attempt) => {
    for (let tries = 1; tries <= MAX_ATTEMPTS; tries++) {
      try {
        // Those who lost once take turns, so that a crowd costs two tries each. No hook may run in a turn.
        return await (tries === 1 || runsHooks ? attempt() : inTurn(attempt));
      } catch (error) {
        if (!(error instanceof WriteConflict)) throw error;
      }
      if (runsHooks || tries > 1) await sleep(Math.random() * Math.min(2 ** (tries + 1), MAX_PAUSE_MS));
    }
    throw new AppError(409, 'The record keeps being changed from elsewhere. Nothing was saved: try again.');
  };
}

import { createMutex } from '../../data/async/mutex.ts';
import { messageOf } from '../../data/errors.ts';
import { Interrupted, PermanentFailure, RetryLater, type JobHandler } from '../context.ts';
import { LeaseLost } from '../lease/fenced-write.ts';
import type { Lease } from '../lease/lease.ts';
import type { Run } from '../runs/run-record.ts';
import { CRASH_SCORE_OF_ACCIDENT } from './claims.ts';

// A run that crashes its own process fails after five attempts in a row, and one that is only unlucky after twenty.
const CRASH_SCORE_OF_CRASH = 4;
const MAX_CRASH_SCORE = 20;
const CRASH_SCORE_OF_POISON_JOB = 2 * CRASH_SCORE_OF_CRASH;

type Perform = (handler: JobHandler, run: Run, lease: Lease) => Promise<void>;

/** Returns the function that passes a claimed run to its handler, and ends the lease if the handler throws. */
export function createPerform(): Perform {
  const poisonJobs = createMutex();

  return async (handler, run, lease) => {
    const perform = (): Promise<void> => attempt(handler, run, lease);
    try {
      // A crash ends every run in the process. Runs that were in two crashes go one at a time, so only the cause fails.
      await (run.strain >= CRASH_SCORE_OF_POISON_JOB ? poisonJobs.run(perform) : perform());
    } catch (error) {
      if (!(error instanceof LeaseLost)) throw error;
    }
  };
}

async function attempt(handler: JobHandler, run: Run, lease: Lease): Promise<void> {
  const giveUp = (message: string): Promise<void> => lease.fail({ message });
  if (run.strain >= MAX_CRASH_SCORE) return giveUp("The run's process was lost on every attempt.");
  // A workflow handles its own deadline, since it may have steps to undo.
  if (run.kind !== 'workflow' && (run.deadlineAt ?? Infinity) <= Date.now())
    return giveUp('The run exceeded its deadline.');

  try {
    await handler.perform(lease);
  } catch (error) {
    // Only the message is kept: the server's stack would tell a site's authors nothing.
    const message = messageOf(error);
    if (error instanceof PermanentFailure) return giveUp(message);
    if (!(error instanceof Interrupted))
      return lease.fail(
        { message },
        handler.retryPolicy,
        error instanceof RetryLater ? error.retryAt : undefined,
      );
    const score = lease.crashScore() + (error.isBlameless ? CRASH_SCORE_OF_ACCIDENT : CRASH_SCORE_OF_CRASH);
    return score >= MAX_CRASH_SCORE ? giveUp(message) : lease.release(run.wakeAt, { strain: score });
  }
}

import { messageOf } from '../../data/errors.ts';
import { LeaseLost } from '../backend/hold.ts';
import type { Lease } from '../backend/lease.ts';
import { CRASH_SCORE_OF_ACCIDENT } from './claims.ts';
import { Interrupted, type JobHandler } from '../context.ts';
import type { Run } from '../runs/run-record.ts';

// A run that ends its own process gives up after five tries in a row, and one that is only unlucky after twenty.
const STRAIN_OF_CRASH = 4;
const MAX_STRAIN = 20;
const STRAIN_OF_SUSPECT = 2 * STRAIN_OF_CRASH;

type Perform = (handler: JobHandler, run: Run, lease: Lease) => Promise<void>;

/** Gives the function that has a claimed run performed, and sees that it is let go of whatever happens. */
export function createPerform(): Perform {
  let poisonJobs: Promise<unknown> = Promise.resolve();

  return async (handler, run, lease) => {
    const perform = (): Promise<unknown> => attempt(handler, run, lease);
    // A crash takes every run of the process with it. Those that were in two take turns, so that only the culprit fails.
    const isSuspect = run.strain >= STRAIN_OF_SUSPECT;
    const performing = isSuspect ? poisonJobs.then(perform) : perform();
    if (isSuspect) poisonJobs = performing.catch(() => undefined);
    try {
      await performing;
    } catch (error) {
      if (!(error instanceof LeaseLost)) throw error;
    }
  };
}

async function attempt(handler: JobHandler, run: Run, lease: Lease): Promise<unknown> {
  const giveUp = (message: string): Promise<unknown> => lease.fail({ message }, 'for good');
  if (run.strain >= MAX_STRAIN) return giveUp('Its process was lost each time that it was tried.');
  // A workflow sees to its own deadline, since it may have steps to undo.
  if (run.kind !== 'workflow' && (run.deadlineAt ?? Infinity) <= Date.now())
    return giveUp('The run passed its deadline.');

  try {
    await handler.perform(lease);
    return undefined;
  } catch (error) {
    if (!(error instanceof Interrupted))
      return lease.fail({ message: messageOf(error) }, handler.retryPolicy);
    const strain = lease.strain() + (error.isBlameless ? CRASH_SCORE_OF_ACCIDENT : STRAIN_OF_CRASH);
    return strain >= MAX_STRAIN ? giveUp(error.message) : lease.release(run.wakeAt, { strain });
  }
}

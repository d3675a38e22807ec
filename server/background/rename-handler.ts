import type { Renames } from '../../data/collections/rename/renames.ts';
import type { JobHandler } from '../../jobs/context.ts';

export const RENAME_QUEUE = { kind: 'job', name: 'pagehook.rename' } as const;

/** A run gives up its lease this often, so that the server can stop. */
const TURN_MS = 1000;

/** Moves the data of a rename. The move keeps its own place, so the run only has to go on calling it. */
export function renameHandler(renames: Renames): JobHandler {
  return {
    ...RENAME_QUEUE,
    isUpkeep: true,
    concurrency: 1,
    retryPolicy: {
      maximumAttempts: 0,
      initialInterval: '1000ms',
      maximumInterval: '60000ms',
      backoffCoefficient: 2,
    },
    async perform(lease) {
      await renames.work(TURN_MS);
      const move = await renames.current();
      if (move?.id !== lease.run.id) return lease.complete(null);
      await lease.report(await renames.progressOf(move));
      await lease.release(Date.now());
    },
  };
}

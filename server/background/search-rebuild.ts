import * as z from 'zod';
import type { SearchRebuilds } from '../../data/collections/search/rebuild.ts';
import type { JobHandler } from '../../jobs/context.ts';

export const REBUILD_QUEUE = { kind: 'job', name: 'pagehook.reindex' } as const;

/** A run gives up its lease this often, so that the server can stop, and other collections get their turn. */
const TURN_MS = 2000;

const inputSchema = z.object({ collection: z.string() });
const progressSchema = z.object({ done: z.number(), total: z.number(), lastId: z.string() });

/** Builds a collection's search index. After a crash it resumes from the progress that it last reported. */
export function rebuildHandler(rebuilds: SearchRebuilds): JobHandler {
  return {
    ...REBUILD_QUEUE,
    isUpkeep: true,
    concurrency: 2,
    retryPolicy: {
      maximumAttempts: 10,
      initialInterval: '1000ms',
      maximumInterval: '60000ms',
      backoffCoefficient: 2,
    },
    async perform(lease) {
      const { collection } = inputSchema.parse(lease.run.input);
      const endsAt = performance.now() + TURN_MS;
      const from = progressSchema.safeParse(lease.progress).data;
      for await (const progress of rebuilds.rebuild(collection, lease.run.id, from)) {
        if (performance.now() < endsAt) continue;
        await lease.report(progress);
        return lease.release(Date.now());
      }
      await lease.complete(null);
    },
  };
}

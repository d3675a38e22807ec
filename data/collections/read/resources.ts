import { createSlots, type Slots } from '../../threads/slots.ts';
import { createWorkers, type Workers } from '../../threads/workers.ts';
import type { queryTasks } from './tasks.ts';

/** What the costly queries of all sites share, so that together they use bounded threads and memory. */
export interface QueryResources {
  workers: Workers<typeof queryTasks>;
  /** A query takes one of these while it holds more than a few megabytes. */
  largeQueries: Slots;
  close: () => Promise<void>;
}

export function createQueryResources(): QueryResources {
  const workers = createWorkers<typeof queryTasks>({ entry: '#dist/match-thread.js', heapMb: 256 });
  const largeQueries = createSlots(3, 32);
  return {
    workers,
    largeQueries,
    close() {
      largeQueries.close();
      return workers.close();
    },
  };
}

import { createSemaphore, type Semaphore } from '../../async/semaphore.ts';
import { createAnalyzerLoader, type LoadAnalyzer } from '../../search/analyzer.ts';
import { createSearchTasks, type SearchTasks } from '../../search/tasks.ts';
import { createWorkers, type Workers } from '../../threads/workers.ts';
import type { QueryTasks } from './tasks.ts';

/** What the costly queries of all sites share, so that together they use bounded threads and memory. */
export interface QueryResources {
  workers: Workers<QueryTasks>;
  /** A query takes one of these while it holds more than a few megabytes. */
  largeQueries: Semaphore;
  /** For search's work on short texts, which stays on the main thread. */
  loadAnalyzer: LoadAnalyzer;
  searchTasks: SearchTasks;
  close: () => Promise<void>;
}

export function createQueryResources(): QueryResources {
  const workers = createWorkers<QueryTasks>({ entry: '#dist/match-thread.js', heapMb: 256 });
  const loadAnalyzer = createAnalyzerLoader();
  return {
    workers,
    loadAnalyzer,
    searchTasks: createSearchTasks(loadAnalyzer),
    largeQueries: createSemaphore({ capacity: 3, share: 2 }),
    close: workers.close,
  };
}

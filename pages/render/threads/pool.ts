import { availableParallelism } from 'node:os';
import { createThreadPool as createPool } from '../../../data/threads/pool.ts';
import { startThread, type ThreadHandle } from './handle.ts';

/** A site's threads for slow renders. They start on demand, and stop when they are idle. */
export interface ThreadPool {
  /** Queues the render if every thread is busy. */
  render: ThreadHandle['render'];
  close(): void;
}

export function createThreadPool(): ThreadPool {
  // At least two, so that one runaway page does not hold up every other slow one.
  const size = Math.min(4, Math.max(2, availableParallelism() - 1));
  const pool = createPool({ start: startThread, size });
  return {
    render: (subject, host, deadline) => pool.use((thread) => thread.render(subject, host, deadline)),
    close: () => void pool.close(),
  };
}

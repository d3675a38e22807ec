import { AppError } from '../errors.ts';
import { createSemaphore } from '../async/semaphore.ts';

interface Turn {
  /** Whose work it is, usually a site's id. */
  owner: string;
  /** Work that has been queued for this long fails with 503. */
  maxWaitMs: number;
}

export interface PooledThread {
  isAlive: () => boolean;
  stop: () => Promise<unknown>;
}

/** Lends threads to one piece of work at a time. They start on demand, and stop when they have been idle a while. */
export interface ThreadPool<Thread> {
  use: <Result>(work: (thread: Thread) => Promise<Result>, turn?: Turn) => Promise<Result>;
  /** Stops every thread, which fails the work that is running or queued. */
  close: () => Promise<void>;
}

interface Options<Thread> {
  start: () => Thread;
  size: number;
  /** How many threads one owner may use at once. */
  share?: number;
  /** How much work one owner may have queued. More is refused with 503. */
  maxQueued?: number;
}

const IDLE_MS = 15_000;

export function createThreadPool<Thread extends PooledThread>({
  start,
  size,
  share = size,
  maxQueued = Infinity,
}: Options<Thread>): ThreadPool<Thread> {
  const turns = createSemaphore({ capacity: size, share });
  const pendingByOwner = new Map<string, number>();
  const idle: { thread: Thread; timer: NodeJS.Timeout }[] = [];
  const busy = new Set<Thread>();
  let isClosed = false;

  async function onThread<Result>(work: (thread: Thread) => Promise<Result>): Promise<Result> {
    if (isClosed) throw tooBusy();
    const rested = idle.pop();
    clearTimeout(rested?.timer);
    const thread = rested?.thread.isAlive() ? rested.thread : start();
    busy.add(thread);
    try {
      return await work(thread);
    } finally {
      busy.delete(thread);
      if (thread.isAlive()) idle.push({ thread, timer: setTimeout(retireOldest, IDLE_MS).unref() });
    }
  }

  function retireOldest(): void {
    const oldest = idle.shift();
    clearTimeout(oldest?.timer);
    void oldest?.thread.stop();
  }

  return {
    async use(work, turn) {
      const owner = turn?.owner ?? '';
      const pending = (): number => pendingByOwner.get(owner) ?? 0;
      if (pending() >= share + maxQueued) throw tooBusy();
      pendingByOwner.set(owner, pending() + 1);
      try {
        const timeout = turn && { ms: turn.maxWaitMs, error: tooBusy };
        const release = await turns.acquire({ owner, weight: 1, timeout });
        return await onThread(work).finally(release);
      } finally {
        pendingByOwner.set(owner, pending() - 1);
      }
    },
    async close() {
      isClosed = true;
      for (const { timer } of idle) clearTimeout(timer);
      const threads = [...idle.splice(0).map(({ thread }) => thread), ...busy];
      await Promise.all(threads.map((thread) => thread.stop()));
    },
  };
}

export function tooBusy(): AppError {
  return new AppError(503, 'The server is too busy for this request. Try again in a moment.', {
    headers: { 'Retry-After': '1' },
  });
}

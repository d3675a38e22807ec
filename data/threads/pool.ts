import { createSlots, tooBusy, type Turn } from './slots.ts';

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
  /** How much work one owner may have queued. More is refused with 503. */
  maxQueued?: number;
}

const IDLE_MS = 15_000;

export function createThreadPool<Thread extends PooledThread>({
  start,
  size,
  maxQueued,
}: Options<Thread>): ThreadPool<Thread> {
  const slots = createSlots(size, maxQueued);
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
      const release = await slots.acquire(turn);
      return onThread(work).finally(release);
    },
    async close() {
      isClosed = true;
      slots.close();
      for (const { timer } of idle) clearTimeout(timer);
      const threads = [...idle.splice(0).map(({ thread }) => thread), ...busy];
      await Promise.all(threads.map((thread) => thread.stop()));
    },
  };
}

import { AppError } from '../errors.ts';

export interface PooledThread {
  isAlive: () => boolean;
  stop: () => Promise<unknown>;
}

export interface Turn {
  /** Whose work it is, usually a site's id. No owner is given the last free thread while it has another. */
  owner?: string | undefined;
  /** On the clock of `performance.now()`. Work that is still queued then fails with 503. */
  deadline?: number | undefined;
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

interface Waiter {
  owner: string | undefined;
  admit: () => void;
  refuse: () => void;
}

const IDLE_MS = 15_000;

export function createThreadPool<Thread extends PooledThread>({
  start,
  size,
  maxQueued = Infinity,
}: Options<Thread>): ThreadPool<Thread> {
  const idle: { thread: Thread; timer: NodeJS.Timeout }[] = [];
  const ownerOfBusy = new Map<Thread, string | undefined>();
  const queue = new Set<Waiter>();
  let isClosed = false;

  function hasRoomFor(owner: string | undefined): boolean {
    const isServed = owner !== undefined && [...ownerOfBusy.values()].includes(owner);
    return ownerOfBusy.size < (isServed ? size - 1 : size);
  }

  function take(owner: string | undefined): Thread {
    const rested = idle.pop();
    clearTimeout(rested?.timer);
    const thread = rested?.thread.isAlive() ? rested.thread : start();
    ownerOfBusy.set(thread, owner);
    return thread;
  }

  function waitForThread({ owner, deadline }: Turn): Promise<Thread> {
    if ([...queue].filter((waiter) => waiter.owner === owner).length >= maxQueued) throw tooBusy();
    return new Promise((resolve, reject) => {
      function leave(): void {
        clearTimeout(timer);
        queue.delete(waiter);
      }
      const waiter: Waiter = {
        owner,
        admit() {
          leave();
          resolve(take(owner));
        },
        refuse() {
          leave();
          reject(tooBusy());
        },
      };
      const timer =
        deadline === undefined ? undefined : setTimeout(waiter.refuse, deadline - performance.now());
      queue.add(waiter);
    });
  }

  function release(thread: Thread): void {
    const owner = ownerOfBusy.get(thread);
    ownerOfBusy.delete(thread);
    if (isClosed) return;
    if (thread.isAlive()) idle.push({ thread, timer: setTimeout(retireOldest, IDLE_MS).unref() });
    // Other owners go first, so that a long queue of one does not keep the thread.
    const ready = [...queue].filter((waiter) => hasRoomFor(waiter.owner));
    (ready.find((waiter) => waiter.owner !== owner) ?? ready[0])?.admit();
  }

  function retireOldest(): void {
    const oldest = idle.shift();
    clearTimeout(oldest?.timer);
    void oldest?.thread.stop();
  }

  return {
    async use(work, turn = {}) {
      if (isClosed) throw tooBusy();
      const thread = hasRoomFor(turn.owner) ? take(turn.owner) : await waitForThread(turn);
      try {
        return await work(thread);
      } finally {
        release(thread);
      }
    },
    async close() {
      isClosed = true;
      for (const waiter of queue) waiter.refuse();
      for (const { timer } of idle) clearTimeout(timer);
      const threads = [...idle.splice(0).map(({ thread }) => thread), ...ownerOfBusy.keys()];
      await Promise.all(threads.map((thread) => thread.stop()));
    },
  };
}

function tooBusy(): AppError {
  return new AppError(503, 'The server is too busy for this request. Try again in a moment.', {
    headers: { 'Retry-After': '1' },
  });
}

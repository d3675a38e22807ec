import type { HookProcess } from './hook-process.ts';

type Occupant = Pick<HookProcess, 'ended' | 'isRetired' | 'idleSince' | 'retire'>;

/** A semaphore that limits a server's background processes. Sites get slots first come, first served. */
export interface ProcessSlots {
  /** Calls `start` once a slot is free. The slot is held until that process ends. */
  take<T extends { process: Occupant }>(start: () => T, signal: AbortSignal): Promise<T>;
}

const DEFAULT_COUNT = 16;
const PATIENCE_MS = 5000;
const POLL_MS = 25;

export function createProcessSlots(count = DEFAULT_COUNT, patienceMs = PATIENCE_MS): ProcessSlots {
  const occupants = new Set<Occupant>();
  const queue = new Set<() => void>();
  let lastAdmittedAt = 0;
  let timer: NodeJS.Timeout | undefined;

  function admitNext(): void {
    const [next] = queue;
    lastAdmittedAt = performance.now();
    next?.();
  }

  function occupy(process: Occupant): void {
    occupants.add(process);
    void process.ended.then(() => {
      occupants.delete(process);
      admitNext();
    });
  }

  // Runs on a timer, so that a process is never evicted between loading and its first run.
  function evictIdle(): void {
    if (queue.size === 0) {
      clearInterval(timer);
      timer = undefined;
      return;
    }
    const idle = [...occupants].filter(({ idleSince }) => idleSince !== undefined);
    const staying = idle.filter(({ isRetired }) => !isRetired);
    const shortfall = Math.max(0, queue.size - (idle.length - staying.length));
    staying.sort((a, b) => (a.idleSince ?? 0) - (b.idleSince ?? 0));
    for (const process of staying.slice(0, shortfall)) process.retire();
    // After `patienceMs` the limit is overridden, since the runs that hold the slots may be long, or may wait for a
    // queued one.
    if (occupants.size < count || performance.now() - lastAdmittedAt > patienceMs) admitNext();
  }

  return {
    async take(start, signal) {
      const enter = (): ReturnType<typeof start> => {
        const started = start();
        occupy(started.process);
        return started;
      };
      signal.throwIfAborted();
      if (queue.size === 0 && occupants.size < count) return enter();
      if (queue.size === 0) lastAdmittedAt = performance.now();
      timer ??= setInterval(evictIdle, POLL_MS).unref();

      return new Promise((resolve) => {
        const dequeue = (): void => {
          queue.delete(dequeue);
          signal.removeEventListener('abort', dequeue);
          // The executor runs synchronously, so no other caller can take the slot first, and an error becomes a
          // rejection.
          resolve(
            new Promise((entered) => {
              signal.throwIfAborted();
              entered(enter());
            }),
          );
        };
        queue.add(dequeue);
        signal.addEventListener('abort', dequeue);
      });
    },
  };
}

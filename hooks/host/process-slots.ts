import type { HookProcess } from './hook-process.ts';

type Occupant = Pick<HookProcess, 'ended' | 'isRetired' | 'idleSince' | 'retire'>;

/** The room that a server has for background processes. Its sites take turns at it, in the order in which they came. */
export interface ProcessSlots {
  /** Calls `start` once there is room. The place is taken until that process ends. */
  take<T extends { process: Occupant }>(start: () => T, signal: AbortSignal): Promise<T>;
}

const DEFAULT_COUNT = 16;
const PATIENCE_MS = 5000;
const LOOK_EVERY_MS = 25;

export function createProcessSlots(count = DEFAULT_COUNT, patienceMs = PATIENCE_MS): ProcessSlots {
  const occupants = new Set<Occupant>();
  const line = new Set<() => void>();
  let movedAt = 0;
  let looking: NodeJS.Timeout | undefined;

  function admitNext(): void {
    const [next] = line;
    movedAt = performance.now();
    next?.();
  }

  function seat(process: Occupant): void {
    occupants.add(process);
    void process.ended.then(() => {
      occupants.delete(process);
      admitNext();
    });
  }

  // On a timer, so that it never falls between a process's loading and its first run.
  function makeRoom(): void {
    if (line.size === 0) {
      clearInterval(looking);
      looking = undefined;
      return;
    }
    const idle = [...occupants].filter(({ idleSince }) => idleSince !== undefined);
    const staying = idle.filter(({ isRetired }) => !isRetired);
    const lacking = Math.max(0, line.size - (idle.length - staying.length));
    staying.sort((a, b) => (a.idleSince ?? 0) - (b.idleSince ?? 0));
    for (const process of staying.slice(0, lacking)) process.retire();
    // The runs that hold every place may be long, or be waiting for one that is in the line.
    if (occupants.size < count || performance.now() - movedAt > patienceMs) admitNext();
  }

  return {
    async take(start, signal) {
      const enter = (): ReturnType<typeof start> => {
        const started = start();
        seat(started.process);
        return started;
      };
      signal.throwIfAborted();
      if (line.size === 0 && occupants.size < count) return enter();
      if (line.size === 0) movedAt = performance.now();
      looking ??= setInterval(makeRoom, LOOK_EVERY_MS).unref();

      return new Promise((resolve) => {
        const leaveLine = (): void => {
          line.delete(leaveLine);
          signal.removeEventListener('abort', leaveLine);
          // The executor runs at once, so no other can take the place first, and what it throws rejects.
          resolve(
            new Promise((entered) => {
              signal.throwIfAborted();
              entered(enter());
            }),
          );
        };
        line.add(leaveLine);
        signal.addEventListener('abort', leaveLine);
      });
    },
  };
}

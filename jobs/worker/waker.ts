export interface Waker {
  /** Runs `work` soon. If it is already running, it runs once more afterwards. */
  wake: () => void;
  /** Stops, and waits for a call of `work` that is in progress. */
  stop: () => Promise<void>;
}

const AFTER_FAILURE_MS = 1000;
/** Timers ignore changes to the system clock, so none is set for longer than this. */
const MAX_SLEEP_MS = 60_000;

/** Runs `work` when woken, and at the time that its last call returned. Calls never overlap. */
export function createWaker(
  work: () => Promise<number | undefined>,
  onFailure: (error: unknown) => void,
): Waker {
  let running: Promise<void> | undefined;
  let timer: NodeJS.Timeout | undefined;
  let state: 'idle' | 'wanted' | 'stopped' = 'idle';
  const isWanted = (): boolean => state === 'wanted';

  async function loop(): Promise<void> {
    let nextAt: number | undefined;
    while (isWanted()) {
      // Each write of a commit calls `wake`, and this lets them share one call of `work`.
      await new Promise(setImmediate);
      if (!isWanted()) break;
      state = 'idle';
      nextAt = await work().catch((error: unknown) => {
        onFailure(error);
        return Date.now() + AFTER_FAILURE_MS;
      });
    }
    running = undefined;
    if (nextAt !== undefined && state === 'idle') {
      timer = setTimeout(wake, Math.min(Math.max(1, nextAt - Date.now()), MAX_SLEEP_MS)).unref();
    }
  }

  function wake(): void {
    if (state === 'stopped') return;
    clearTimeout(timer);
    state = 'wanted';
    running ??= loop();
  }

  return {
    wake,
    async stop() {
      state = 'stopped';
      clearTimeout(timer);
      await running;
    },
  };
}

export interface Waker {
  /** Has `work` run soon, and again if it is running already. */
  wake: () => void;
  /** Waits for the turn that is running. */
  stop: () => Promise<void>;
}

const AFTER_FAILURE_MS = 1000;
/** Timers do not follow a clock that is set, so none is trusted for longer than this. */
const LONGEST_SLEEP_MS = 60_000;

/** Runs `work` one turn at a time, when woken and at the time that its last turn gave. */
export function createWaker(
  work: () => Promise<number | undefined>,
  onFailure: (error: unknown) => void,
): Waker {
  let running: Promise<void> | undefined;
  let timer: NodeJS.Timeout | undefined;
  let state: 'idle' | 'wanted' | 'stopped' = 'idle';
  const isWanted = (): boolean => state === 'wanted';

  async function turns(): Promise<void> {
    let nextAt: number | undefined;
    while (isWanted()) {
      // The writes of one commit each wake it, and share a turn.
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
      timer = setTimeout(wake, Math.min(Math.max(1, nextAt - Date.now()), LONGEST_SLEEP_MS)).unref();
    }
  }

  function wake(): void {
    if (state === 'stopped') return;
    clearTimeout(timer);
    state = 'wanted';
    running ??= turns();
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

import type { AppError } from '../../data/errors.ts';
import { limitError, type Limits } from '../../data/limits.ts';
import { isInterruption, type Interrupter } from '../../data/threads/interrupter.ts';
import type { Render } from '../../helpers/kit/rendering.ts';

/** Thrown when a pass has used up its time slice on the main thread. The render then restarts on a thread. */
export const TIME_SLICE_EXCEEDED = new Error('The render exceeded its time slice on the main thread.');

/** Enforces one render's limits on time, size and queries. */
export interface Budget extends Pick<
  Render,
  'checkTime' | 'remainingMs' | 'checkSize' | 'withinTime' | 'tryWithin' | 'needThread'
> {
  countQuery(): void;
  /** Waits for `work`, or fails at the deadline. The next pass gets a new time slice. */
  wait(work: Promise<unknown>): Promise<void>;
}

/**
 * A gap between two time checks counts up to this. One long gap is more likely a library loading or a busy machine than
 * a slow page.
 */
const LONGEST_COUNTED_GAP_MS = 6;
/**
 * A page's first render has many long gaps, as it compiles templates and runs cold code. A thread would not avoid them.
 */
const LONGEST_COUNTED_FIRST_GAP_MS = 1;

/** When the uncounted time, less the longest gap, exceeds this many slices, the page itself is slow. */
const MAX_UNCOUNTED_SLICES = 3;

export function tooSlow(limits: Limits): AppError {
  return limitError(504, 'The page', 'renderMs', limits);
}

interface Options {
  limits: Limits;
  deadline: number;
  /** The time slice of a render on the main thread. A render on its own thread has none. */
  sliceMs?: number;
  /** The page has not been rendered before. */
  isFirst?: boolean;
  /** Whether a concurrent render of this page has exceeded its slice. If so, this one moves to a thread too. */
  isKnownSlow?: () => boolean;
  interruptible: Interrupter;
}

export function createBudget(options: Options): Budget {
  const { limits, deadline, sliceMs = Infinity, isFirst, isKnownSlow, interruptible } = options;
  const longestGapMs = isFirst ? LONGEST_COUNTED_FIRST_GAP_MS : LONGEST_COUNTED_GAP_MS;
  const remainingMs = (): number => Math.max(1, Math.ceil(deadline - performance.now()));
  let checkedAt = performance.now();
  let usedMs = 0;
  let uncountedMs = 0;
  let longestUncountedMs = 0;
  let queries = 0;

  function checkTime(): void {
    const now = performance.now();
    if (now > deadline) throw tooSlow(limits);
    const gapMs = now - checkedAt;
    checkedAt = now;
    usedMs += Math.min(gapMs, longestGapMs);
    if (gapMs > longestGapMs) {
      uncountedMs += gapMs - longestGapMs;
      longestUncountedMs = Math.max(longestUncountedMs, gapMs - longestGapMs);
    }
    if (usedMs > sliceMs || uncountedMs - longestUncountedMs > sliceMs * MAX_UNCOUNTED_SLICES)
      throw TIME_SLICE_EXCEEDED;
  }

  function tryWithin<T>(allowedMs: number, work: () => T): { value: T } | undefined {
    checkTime();
    const sliceLeftMs = sliceMs - usedMs;
    const timeoutMs = Math.min(allowedMs, sliceLeftMs, remainingMs());
    try {
      return { value: interruptible(work, Math.max(1, Math.ceil(timeoutMs))) };
    } catch (error) {
      if (!isInterruption(error)) throw error;
      if (timeoutMs === allowedMs) return undefined;
      throw timeoutMs === sliceLeftMs ? TIME_SLICE_EXCEEDED : tooSlow(limits);
    } finally {
      // This gap is known to be the page's own work, so all of it counts.
      const now = performance.now();
      usedMs += now - checkedAt;
      checkedAt = now;
    }
  }

  return {
    checkTime,
    remainingMs,
    tryWithin,
    needThread() {
      if (sliceMs < Infinity) throw TIME_SLICE_EXCEEDED;
    },
    withinTime: <T>(work: () => T) => (tryWithin(Infinity, work) as { value: T }).value,
    checkSize(size) {
      if (size > limits.renderedPageBytes) throw limitError(500, 'The page', 'renderedPageBytes', limits);
    },
    countQuery() {
      if (++queries > limits.queriesPerRender) throw limitError(500, 'The page', 'queriesPerRender', limits);
    },
    wait: (work) =>
      new Promise((resolve, reject) => {
        const timer = setTimeout(() => reject(tooSlow(limits)), remainingMs());
        void work.then(() => {
          clearTimeout(timer);
          checkedAt = performance.now();
          usedMs = uncountedMs = longestUncountedMs = 0;
          if (isKnownSlow?.()) reject(TIME_SLICE_EXCEEDED);
          else resolve();
        });
      }),
  };
}

/** How the delay before a retry grows with each failure. */
export interface Backoff {
  /** The delay after the first failure. */
  initialMs: number;
  /** Each failure multiplies the delay by this, 2 by default. With `linear`, each adds `initialMs`. */
  growth?: number | 'linear';
  maxMs?: number;
  /** Full jitter: waits a random part of the delay, so that callers who failed together do not retry together. */
  jitter?: boolean;
}

/** The delay before the next attempt, after `failures` failed attempts in a row (1 or more). */
export function backoffMs(
  { initialMs, growth = 2, maxMs = Infinity, jitter = false }: Backoff,
  failures: number,
): number {
  const multiple = growth === 'linear' ? failures : growth ** (failures - 1);
  const delayMs = Math.min(initialMs * multiple, maxMs);
  return jitter ? Math.random() * delayMs : delayMs;
}

import { backoffMs } from '../../../../data/pure/backoff.ts';
import type { RetryPolicy, RunError, RunOutcome, StepState } from '../../../protocol/run-calls.ts';
import { toWireError } from '../../errors.ts';
import { millisecondsOf, type Duration } from '../duration.ts';

type GivenPolicy = Partial<
  Record<'initialInterval' | 'maximumInterval', Duration> &
    Record<'backoffCoefficient' | 'maximumAttempts', number>
>;

/** The shorthand retry options, or the full `retryPolicy`. */
export interface RetryOptions {
  /** How many more tries follow the first. */
  retries?: number | { limit?: number; delay?: Duration; backoff?: 'constant' | 'exponential' };
  /** The wait before the first retry. */
  backoff?: Duration;
  retryPolicy?: GivenPolicy | undefined;
}

export const DEFAULT_MAX_DELAY_MS = 100_000;

export function retryPolicyOf(
  { retries, backoff, retryPolicy = {} }: RetryOptions,
  defaultAttempts: number,
): RetryPolicy {
  const short = typeof retries === 'object' ? retries : { limit: retries };
  const {
    maximumAttempts: attempts = short.limit === undefined ? defaultAttempts : short.limit + 1,
    backoffCoefficient = short.backoff === 'constant' ? 1 : 2,
    initialInterval = short.delay ?? backoff ?? '1s',
    maximumInterval,
  } = retryPolicy;
  // JSON has no Infinity, so the stored policy says 0.
  const maximumAttempts = attempts === Infinity ? 0 : attempts;
  if (!Number.isInteger(maximumAttempts) || maximumAttempts < 0 || (short.limit ?? 0) < 0) {
    throw new TypeError('The number of retries or attempts must be a whole number from 0 up, or Infinity.');
  }
  if (!(backoffCoefficient > 0)) throw new TypeError('backoffCoefficient must be a number above 0.');
  const firstMs = Math.max(1, millisecondsOf(initialInterval, 'The wait before a retry'));
  const longestMs = millisecondsOf(
    maximumInterval ?? Math.max(firstMs, DEFAULT_MAX_DELAY_MS),
    'maximumInterval',
  );
  return {
    maximumAttempts,
    backoffCoefficient,
    initialInterval: `${firstMs}ms`,
    maximumInterval: `${longestMs}ms`,
  };
}

export function isExhausted({ maximumAttempts }: RetryPolicy, failures: number): boolean {
  return maximumAttempts > 0 && failures >= maximumAttempts;
}

/** When a step with these failed attempts is tried next, or undefined if it never is. */
export function nextAttemptAt(policy: RetryPolicy, failed: readonly StepState[]): number | undefined {
  const { finishedAt, retryInMs = retryDelayMs(policy, failed.length) } = failed.at(-1) ?? {};
  return retryInMs === null || isExhausted(policy, failed.length)
    ? undefined
    : Number(finishedAt) + retryInMs;
}

function retryDelayMs(
  { initialInterval, maximumInterval, backoffCoefficient: growth }: RetryPolicy,
  failures: number,
): number {
  return backoffMs(
    { initialMs: parseFloat(initialInterval), maxMs: parseFloat(maximumInterval), growth },
    failures,
  );
}

/** The outcome of an attempt that threw. Without a policy, the failure is permanent. */
export function failureOf(thrown: unknown, retryPolicy?: RetryPolicy): RunOutcome {
  return { status: 'failed', error: runErrorOf(thrown), retryPolicy };
}

export function runErrorOf(thrown: unknown): RunError {
  if (!(thrown instanceof Error)) return { message: String(thrown) };
  const { name, message, stack } = toWireError(thrown);
  return { name, message, ...(stack && { stack }) };
}

import { setImmediate as nextTurn } from 'node:timers/promises';
import type { AppError } from '../../errors.ts';
import { limitError, type Limits } from '../../limits.ts';
import { tooBusy } from '../../threads/pool.ts';
import type { TaskOptions } from '../../threads/workers.ts';
import { sharedBy, type Reading } from './view.ts';

// The limits on a read's time and memory.

/** Records are parsed, written out and sent to a thread about this much at a time. */
export const PART_BYTES = 256 * 1024;
/** A read that holds more memory than this must first acquire one of the slots for large queries. */
const LARGE_BYTES = 6 * 1024 * 1024;
/** How long a read may keep the main thread before other requests get it. */
const SLICE_MS = 8;
/** How long a read waits for a thread or a slot before it fails with 503. */
const MAX_WAIT_MS = 10_000;

export function tooSlow(limits: Limits): AppError {
  return limitError(504, 'The query', 'queryMs', limits);
}

export function tooLarge(subject: string, limits: Limits): AppError {
  const error = limitError(422, subject, 'answerBytes', limits);
  error.message += ' Ask for less, with $fields or $max.';
  return error;
}

/** Yields to the event loop once this read has used its time slice. SQLite is synchronous, and would never yield. */
export function pause(reading: Reading): Promise<void> | undefined {
  const shared = sharedBy(reading);
  if (performance.now() - shared.pausedAt < SLICE_MS) return undefined;
  return nextTurn().then(() => void (shared.pausedAt = performance.now()));
}

/** A deadline `queryMs` from now, for work whose pace no client sets. */
export interface Deadline {
  remainingMs: () => number;
  check: () => void;
}

export function startDeadline({ opened: { limits } }: Reading): Deadline {
  const endsAt = performance.now() + limits.queryMs;
  return {
    remainingMs: () => endsAt - performance.now(),
    check() {
      if (performance.now() > endsAt) throw tooSlow(limits);
    },
  };
}

export function taskOptions({ context, opened }: Reading, timeoutMs: number): TaskOptions {
  if (timeoutMs <= 0) throw tooSlow(opened.limits);
  return { owner: context.siteId, timeoutMs, maxWaitMs: MAX_WAIT_MS, tooSlow: () => tooSlow(opened.limits) };
}

/** Counts the memory used by one thing that a read builds. Whoever creates it must call `release`. */
export class MemoryAccount {
  readonly #reading: Reading;
  readonly #subject: string;
  #bytes = 0;

  /** `subject` names that thing in the error message, such as "The answer". */
  constructor(reading: Reading, subject: string) {
    this.#reading = reading;
    this.#subject = subject;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** Fails when the sum exceeds `answerBytes`. */
  add(bytes: number): void {
    const { limits } = this.#reading.opened;
    this.#bytes += bytes;
    sharedBy(this.#reading).heldBytes += bytes;
    if (this.#bytes > limits.answerBytes) throw tooLarge(this.#subject, limits);
  }

  /** Resolves when the read may continue, after acquiring a slot if it has grown large. */
  async wait(): Promise<void> {
    const { queryResources, siteId } = this.#reading.context;
    const shared = sharedBy(this.#reading);
    if (shared.heldBytes > LARGE_BYTES) {
      const timeout = { ms: MAX_WAIT_MS, error: tooBusy };
      await (shared.largeQuerySlot ??= queryResources.largeQueries.acquire({
        owner: siteId,
        weight: 1,
        timeout,
      }));
    }
    await pause(this.#reading);
  }

  release(): void {
    const shared = sharedBy(this.#reading);
    shared.heldBytes -= this.#bytes;
    this.#bytes = 0;
    if (shared.heldBytes > LARGE_BYTES) return;
    // A failure to acquire the slot has already failed the read.
    shared.largeQuerySlot?.then((end) => end()).catch(() => undefined);
    shared.largeQuerySlot = undefined;
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import { backoffMs, type Backoff } from '../../pure/backoff.ts';
import { createMutex } from '../../async/mutex.ts';
import { AppError } from '../../errors.ts';
import type { Filter } from '../../query/tree.ts';
import type { Table, Write } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import { siteTable } from '../../store/tables.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';

// Optimistic concurrency: a write reads without a lock, commits on condition that what it read still holds, and
// starts again if it does not.

/** Another write came between a read and the write that depended on it. */
export class WriteConflict extends Error {}

/** Runs `attempt`, which reads and then writes, until it ends without a `WriteConflict`. */
export type Retry = <T>(runsHooks: boolean, attempt: () => Promise<T>) => Promise<T>;

const MAX_ATTEMPTS = 40;
const BACKOFF: Backoff = { initialMs: 4, maxMs: 500, jitter: true };

export function createRetry(): Retry {
  const retries = createMutex();

  return async (runsHooks, attempt) => {
    for (let tries = 1; tries <= MAX_ATTEMPTS; tries++) {
      try {
        // Retries run one at a time, so that competing writes need two tries each. No hook may run under the mutex.
        return await (tries === 1 || runsHooks ? attempt() : retries.run(attempt));
      } catch (error) {
        if (!(error instanceof WriteConflict)) throw error;
      }
      if (runsHooks || tries > 1) await sleep(backoffMs(BACKOFF, tries));
    }
    throw new AppError(409, 'The record keeps being changed from elsewhere. Nothing was saved: try again.');
  };
}

/** A write that changes nothing, and fails its batch with `WriteConflict` if any document matches. */
export function conflictIfAny(table: Table, filter: Filter): Write {
  const change = (): never => {
    throw new WriteConflict();
  };
  return { kind: 'update', table, selection: { filter, limit: 1 }, change };
}

/** Two batches that hold this write cannot run side by side, so the later one's conditions see the earlier one. */
export function lockingCollection({ store, siteId }: ServiceContext, { name }: OpenCollection): Write {
  const locks = documentsOf<{ _id: string; turn: number }>(store, siteTable(siteId, 'turns'));
  return locks.upserting(name, (current) => ({ _id: name, turn: (current?.turn ?? 0) + 1 }));
}

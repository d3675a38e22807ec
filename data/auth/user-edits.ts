import { setTimeout as delay } from 'node:timers/promises';
import { createMutex } from '../async/mutex.ts';
import { AppError } from '../errors.ts';
import { backoffMs, type Backoff } from '../pure/backoff.ts';
import type { Store, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { serverTable } from '../store/tables.ts';

/** Commits the writes that `plan` returns, provided that no user or invitation has changed since it began to read. */
export type CommitEdit = <T extends { writes: Write[] }>(plan: () => Promise<T>) => Promise<T>;

class StaleVersion extends Error {}

const MAX_ATTEMPTS = 10;
const BACKOFF: Backoff = { initialMs: 20, maxMs: 500, jitter: true };

/**
 * Optimistic locking with one version for all users, which are seldom written. It lets a rule span several documents,
 * such as that an administrator must remain, whichever node or command makes the change.
 */
export function serializeUserEdits(store: Store): CommitEdit {
  const versions = documentsOf<{ _id: string; number: number }>(store, serverTable('users-version'));
  const mutex = createMutex();

  return (plan) =>
    mutex.run(async () => {
      for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
        const seen = (await versions.get('version'))?.number ?? 0;
        const planned = await plan();
        const guard = versions.upserting('version', (current) => {
          if ((current?.number ?? 0) !== seen) throw new StaleVersion();
          return { _id: 'version', number: seen + 1 };
        });
        try {
          await store.write([guard, ...planned.writes]);
          return planned;
        } catch (error) {
          if (!(error instanceof StaleVersion)) throw error;
        }
        await delay(backoffMs(BACKOFF, attempt));
      }
      throw new AppError(409, 'The users keep being changed from elsewhere. Nothing was saved: try again.');
    });
}

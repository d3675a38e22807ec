import { createMutex } from '../../async/mutex.ts';
import { diskFull, storeClosed } from '../failures.ts';
import type { Connection } from './connection.ts';
import { Sqlite } from './driver.ts';

export interface Commits {
  /**
   * Group commit: runs `work` atomically, in a transaction that it shares with other writes. `committed` returns the
   * result.
   */
  run: <T, R = T>(work: () => T, committed?: (value: T) => R) => Promise<R>;
  /** Called by a `work`: runs `step` just before the commit, unless that work fails. Steps run by ascending `order`. */
  defer: (order: number, step: () => void) => void;
  /** Lends the write lock to another connection: commits wait until `work` ends. */
  lend: (work: () => Promise<void>) => Promise<void>;
  close: () => Promise<void>;
}

interface Job {
  /** Returns the callback to run once the work is durable. */
  work: () => () => void;
  fail: (error: unknown) => void;
}

/** A sync costs as much for one write as for fifty, so a commit waits this long for writes that keep coming. */
const MAX_BATCH_DELAY_MS = 8;

export function createCommits({ database, statement }: Connection, onRollback: () => void): Commits {
  let waiting: Job[] = [];
  const deferred: { order: number; step: () => void }[] = [];
  const loans = createMutex();
  let isLent = false;
  let isClosed = false;

  function flushWhenQuiet(deadline: number, seen = 0): void {
    setImmediate(() => {
      if (waiting.length > seen && performance.now() < deadline) flushWhenQuiet(deadline, waiting.length);
      else flush();
    });
  }

  function flush(): void {
    if (isLent || waiting.length === 0) return;
    const jobs = waiting;
    waiting = [];
    for (const settle of commit(jobs)) settle();
  }

  function commit(jobs: readonly Job[]): (() => void)[] {
    try {
      statement('BEGIN IMMEDIATE').run();
      const settlers = jobs.map(attempt);
      for (const { step } of deferred.sort((a, b) => a.order - b.order)) step();
      statement('COMMIT').run();
      return settlers;
    } catch (error) {
      if (database.inTransaction) statement('ROLLBACK').run();
      onRollback();
      return jobs.map((job) => () => job.fail(error));
    } finally {
      deferred.length = 0;
    }
  }

  function attempt(job: Job): () => void {
    statement('SAVEPOINT batch').run();
    const deferredBefore = deferred.length;
    let settle: () => void;
    try {
      settle = job.work();
    } catch (error) {
      // Some failures, such as a full disk, end the whole transaction.
      if (!database.inTransaction) throw error;
      statement('ROLLBACK TO batch').run();
      deferred.length = deferredBefore;
      onRollback();
      settle = () => job.fail(error);
    }
    statement('RELEASE batch').run();
    return settle;
  }

  return {
    run: <T, R>(work: () => T, committed = (value: T) => value as unknown as R) =>
      new Promise<R>((resolve, reject) => {
        if (isClosed) throw storeClosed();
        const job: Job = {
          work() {
            const value = work();
            return () => resolve(committed(value));
          },
          fail: (error) => reject(translate(error)),
        };
        if (waiting.push(job) === 1) flushWhenQuiet(performance.now() + MAX_BATCH_DELAY_MS);
      }),
    defer: (order, step) => void deferred.push({ order, step }),
    lend(work) {
      if (isClosed) return Promise.reject(storeClosed());
      return loans.run(async () => {
        isLent = true;
        try {
          await work();
        } finally {
          isLent = false;
          flush();
        }
      });
    },
    async close() {
      isClosed = true;
      await loans.idle();
      flush();
    },
  };
}

function translate(error: unknown): Error {
  return isOutOfRoom(error) ? diskFull(error) : (error as Error);
}

/** Only ENOSPC is SQLITE_FULL. A quota, or a limit on a file's size, shows as a write that failed. */
export function isOutOfRoom(error: unknown): boolean {
  return error instanceof Sqlite.SqliteError && /^SQLITE_(FULL|IOERR_WRITE|IOERR_SHMSIZE)$/.test(error.code);
}

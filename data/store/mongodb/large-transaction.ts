import type { ClientSession, Db } from 'mongodb';
import { exceedsCache, isEvicted } from './errors.ts';

const LARGE_ROWS = 2000;
const CHECK_EVERY_MS = 500;
/** A transaction that is younger than this is not the cause of a stall. */
const MIN_CHECKS = 6;

/** Runs a transaction's statements, which tell `countRows` how many rows they are about to write. */
export type RunStatements = <T>(
  session: ClientSession,
  statements: (countRows: (rows: number) => void) => Promise<T>,
) => Promise<T>;

/**
 * A transaction that outgrows mongod's cache stalls every other write, until mongod rolls it back with an error that
 * invites another try. So a large one is ended as soon as writes stall behind it, and fails for good with a 413.
 */
export function watchLargeTransactions(db: Db, areWritesStalled: () => boolean): RunStatements {
  return async (session, statements) => {
    const state = { rows: 0, checks: 0, isKilled: false };
    let timer: NodeJS.Timeout | undefined;

    function check(): void {
      if (++state.checks < MIN_CHECKS || !areWritesStalled()) return;
      clearInterval(timer);
      state.isKilled = true;
      // If this fails, the transaction is still never committed.
      db.admin()
        .command({ killSessions: [session.id] })
        .catch(() => undefined);
    }

    try {
      const result = await statements((rows) => {
        state.rows += rows;
        if (state.rows >= LARGE_ROWS) timer ??= setInterval(check, CHECK_EVERY_MS).unref();
      });
      if (!state.isKilled) return result;
    } catch (error) {
      if (!state.isKilled && !(state.rows >= LARGE_ROWS && isEvicted(error))) throw error;
    } finally {
      clearInterval(timer);
    }
    throw exceedsCache();
  };
}

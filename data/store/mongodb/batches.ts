import { setTimeout as sleep } from 'node:timers/promises';
import { MongoError, MongoErrorLabel, type Db } from 'mongodb';
import { backoffMs, type Backoff } from '../../pure/backoff.ts';
import { AppError } from '../../errors.ts';
import type { Write } from '../contract.ts';
import { writesUnconfirmed } from '../failures.ts';
import type { Outcome } from '../outcome.ts';
import { CODES, exceedsLifetime, hasCode, isUnavailable } from './errors.ts';
import type { Identity } from './identity.ts';
import type { Indexes } from './indexes.ts';
import { watchLargeTransactions } from './large-transaction.ts';
import { isRefusedSort } from './reads.ts';
import type { SortFields } from './sort-fields.ts';
import { soleId } from './targets.ts';
import { createWriteQueue, type Commit } from './write-queue.ts';
import type { Watchdog } from './watchdog.ts';
import { Conflict, createWriter } from './writes.ts';

const BACKOFF: Backoff = { initialMs: 2, maxMs: 50, jitter: true };
const GIVE_UP_MS = 60_000;

class TooBusy extends AppError {}

/** Returns the function that commits a batch. Conflicting batches queue on one node, and back off across nodes. */
export function createBatches(
  db: Db,
  identity: Identity,
  indexes: Indexes,
  sortFields: SortFields,
  watchdog: Watchdog,
): Commit {
  const apply = createWriter(db, identity, sortFields);
  const runStatements = watchLargeTransactions(db, watchdog.areWritesStalled);

  async function attempt(writes: readonly Write[], sortHere: boolean): Promise<Outcome[]> {
    if (writes.length <= 1 && writes.every(needsNoTransaction)) {
      return Promise.all(writes.map((write) => apply(write, {})));
    }
    // The driver's `withTransaction` is not used, since it retries for two minutes while the database is unavailable.
    const session = db.client.startSession();
    try {
      session.startTransaction({ readConcern: 'local' });
      identity.claim(session);
      const outcomes: Outcome[] = [];
      await runStatements(session, async (countRows) => {
        for (const write of writes) outcomes.push(await apply(write, { session, sortHere, countRows }));
      });
      await session.commitTransaction();
      return outcomes;
    } finally {
      // Ending the session aborts an uncommitted transaction.
      await session.endSession();
    }
  }

  async function persist(writes: readonly Write[]): Promise<Outcome[]> {
    const giveUpAt = Date.now() + GIVE_UP_MS;
    let sortHere = false;
    for (let tries = 1; ; tries++) {
      // The caller has had a 503 by now, so a batch that was still queued is not started.
      if (watchdog.health() !== 'ok') throw writesUnconfirmed();
      try {
        return await attempt(writes, sortHere);
      } catch (error) {
        if (isRefusedSort(error) && !sortHere) sortHere = true;
        else if (hasCode(error, CODES.parallelArrays)) {
          for (const table of new Set(writes.map((write) => write.table)))
            await indexes.giveWay(table, error);
        } else if (!isWorthRetrying(error)) throw error;
        if (Date.now() > giveUpAt) {
          // One try took the whole minute, after which mongod ends a transaction by default.
          if (tries === 1 && hasCode(error, CODES.noSuchTransaction)) throw exceedsLifetime(error);
          throw new TooBusy(503, 'The record is too busy to be written.', { cause: error });
        }
      }
      await sleep(backoffMs(BACKOFF, tries));
    }
  }

  return createWriteQueue(persist, (error) => error instanceof TooBusy || mayHaveLanded(error));
}

function mayHaveLanded(error: unknown): boolean {
  return (
    isUnavailable(error) ||
    (error instanceof MongoError && error.hasErrorLabel(MongoErrorLabel.UnknownTransactionCommitResult))
  );
}

function isWorthRetrying(error: unknown): boolean {
  if (error instanceof Conflict || hasCode(error, CODES.temporarilyUnavailable)) return true;
  if (hasCode(error, CODES.transactionTooLarge, CODES.transactionTooLong)) return false;
  return (
    error instanceof MongoError &&
    error.hasErrorLabel(MongoErrorLabel.TransientTransactionError) &&
    !isUnavailable(error)
  );
}

/** A delete always needs a transaction: in the change stream, only its session shows which node made it. */
function needsNoTransaction(write: Write): boolean {
  if (write.kind === 'insert') return write.documents.length <= 1;
  if (write.kind === 'update') return write.selection.limit === 1 || soleId(write) !== undefined;
  return write.kind === 'upsert';
}

import {
  MongoNetworkError,
  MongoNotConnectedError,
  MongoServerError,
  MongoServerSelectionError,
  MongoTopologyClosedError,
  MongoWriteConcernError,
} from 'mongodb';
import { AppError } from '../../errors.ts';
import { databaseUnavailable, diskFull, storeClosed, timedOut, writesUnconfirmed } from '../failures.ts';

export const CODES = {
  badValue: [2],
  notFound: [26, 27],
  timeout: [50],
  /** The wait for a majority exceeded `wtimeoutMS`. */
  noMajority: [64],
  tooManyIndexes: [67],
  parallelArrays: [171],
  /** A collection was created, dropped or renamed since the snapshot began. */
  collectionChanged: [175, 246],
  snapshotTooOld: [239, 286],
  duplicateKey: [11000],
  ambiguousPosition: [16746],
  badRegex: [51091, 51156],
  tooLarge: [10334, 17419, 17420],
  /**
   * The transaction is too large for the oplog, or for the storage engine's cache, which holds all of it until it
   * commits.
   */
  transactionTooLarge: [257, 388],
  transactionTooLong: [290],
  /** The cache is full of other writes. */
  temporarilyUnavailable: [365],
  noSuchTransaction: [251],
  writeConflict: [112],
  diskFull: [14031],
  /** The member is shutting down, stepping down, was interrupted, or is not the primary. */
  away: [6, 7, 89, 91, 189, 9001, 10107, 11600, 11601, 11602, 13435, 13436],
};

export function hasCode(error: unknown, ...codes: number[][]): error is MongoServerError {
  return error instanceof MongoServerError && codes.flat().includes(Number(error.code));
}

/** A write that fails this way may still have been applied. */
export function isUnavailable(error: unknown): boolean {
  return (
    error instanceof MongoNetworkError ||
    error instanceof MongoServerSelectionError ||
    error instanceof MongoWriteConcernError ||
    hasCode(error, CODES.away, CODES.noMajority) ||
    // A bulk write wraps what went wrong.
    (error instanceof MongoServerError &&
      error.errorResponse instanceof Error &&
      isUnavailable(error.errorResponse))
  );
}

/** The driver writes each command into a buffer of 17 MB, and does not check that it fits. */
function overflowsDriver(error: unknown): boolean {
  return error instanceof RangeError && (error as NodeJS.ErrnoException).code === 'ERR_OUT_OF_RANGE';
}

export function tooLarge(): AppError {
  return new AppError(413, 'The record is over the 16 MB that MongoDB can hold.');
}

/** The storage engine rolled the transaction back to free its cache. It reports that as a write conflict. */
export function isEvicted(error: unknown): boolean {
  if (hasCode(error, CODES.temporarilyUnavailable)) return true;
  return hasCode(error, CODES.writeConflict) && /eviction|cache/i.test(error.message);
}

export function exceedsCache(cause?: unknown): AppError {
  return batchTooLarge('is too large for the cache of MongoDB (wiredTigerCacheSizeGB)', cause);
}

export function exceedsLifetime(cause: unknown): AppError {
  return batchTooLarge('takes longer than MongoDB allows (transactionLifetimeLimitSeconds)', cause);
}

function batchTooLarge(reason: string, cause: unknown): AppError {
  const advice = 'Write or delete fewer records at a time, or raise that setting.';
  return new AppError(413, `Nothing was changed: as one transaction, this write ${reason}. ${advice}`, {
    cause,
  });
}

/** Translates a driver error into the store contract's. Any other error is returned as it is. */
export function translate(error: unknown, timeoutMs?: number): unknown {
  if (hasCode(error, CODES.noMajority)) return writesUnconfirmed(error);
  if (isUnavailable(error) || hasCode(error, CODES.temporarilyUnavailable)) return databaseUnavailable(error);
  if (error instanceof MongoNotConnectedError || error instanceof MongoTopologyClosedError)
    return storeClosed();
  if (hasCode(error, CODES.timeout)) return timedOut(timeoutMs);
  if (hasCode(error, CODES.diskFull)) return diskFull(error);
  if (hasCode(error, CODES.tooLarge) || overflowsDriver(error)) {
    const message =
      'The record, or the list of records that the request names, exceeds the 16 MB that MongoDB takes at once.';
    return new AppError(413, message, { cause: error });
  }
  if (hasCode(error, CODES.transactionTooLarge)) return exceedsCache(error);
  if (hasCode(error, CODES.transactionTooLong)) return exceedsLifetime(error);
  if (hasCode(error, CODES.badRegex))
    return new AppError(400, 'MongoDB cannot run this pattern.', { cause: error });
  return error;
}

export function rethrow(error: unknown): never {
  throw translate(error);
}

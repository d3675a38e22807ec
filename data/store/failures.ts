import { AppError } from '../errors.ts';
import { DuplicateId, STORE_FORMAT, StoreTimeout } from './contract.ts';

// The errors that both stores share, so that their messages are the same.

export function timedOut(timeoutMs: number | undefined): StoreTimeout {
  return new StoreTimeout(`The query ran for more than its limit of ${String(timeoutMs)} ms.`);
}

export function duplicateId(id: string): DuplicateId {
  return new DuplicateId(`A document with the _id "${id}" already exists.`);
}

export function noSuchBlob(id: string): AppError {
  return new AppError(404, `There is no file "${id}".`);
}

export function diskFull(cause: unknown): AppError {
  return new AppError(507, 'The disk is full, so nothing was stored.', { cause });
}

export function databaseUnavailable(cause?: unknown): AppError {
  const headers = { 'Retry-After': '5' };
  return new AppError(503, 'The database is unavailable. Try again shortly.', { cause, headers });
}

export function writesUnconfirmed(cause?: unknown): AppError {
  const headers = { 'Retry-After': '5' };
  const detail = 'A majority of the members of the MongoDB replica set is not confirming writes.';
  return new AppError(503, 'The database cannot store changes now. Try again shortly.', {
    cause,
    headers,
    detail,
  });
}

export function notEmpty(store: string): Error {
  return new Error(`The store ${store} already holds data. Add --force to replace all of it.`);
}

export function storeClosed(): AppError {
  return new AppError(503, 'The store is closed.');
}

export function refuseNewerFormat(format: number, latest = STORE_FORMAT): void {
  if (format <= latest) return;
  throw new Error(`its format is ${format}, and this Pagehook reads up to ${latest}. Upgrade Pagehook.`);
}

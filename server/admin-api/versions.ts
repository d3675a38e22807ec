import { createHash } from 'node:crypto';
import { AppError } from '../../data/errors.ts';

/**
 * Optimistic locking: whatever the admin edits has a version, which a save sends back. This is the version of something
 * that does not exist yet.
 */
export const NEW = '';

export function versionOf(content: string | Buffer | undefined): string {
  return content === undefined ? NEW : createHash('sha256').update(content).digest('hex');
}

/** The admin handles this conflict by showing a diff. */
export function staleError(subject: string): AppError {
  return new AppError(409, `${subject} was changed elsewhere since you opened it.`, { name: 'StaleError' });
}

export function checkVersion(subject: string, seen: string, current: string): void {
  if (seen !== current) throw staleError(subject);
}

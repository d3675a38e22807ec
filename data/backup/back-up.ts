import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { backoffMs, type Backoff } from '../pure/backoff.ts';
import { AppError, messageOf } from '../errors.ts';
import { renameDurably } from '../io/rename-durably.ts';
import { readContents } from '../store/contents.ts';
import { SnapshotLost } from '../store/contract.ts';
import type { StoreLocation } from '../store/open.ts';
import { writeArchive } from './archive.ts';
import { summarizing, type Summary } from './summary.ts';

const MAX_ATTEMPTS = 5;
const BACKOFF: Backoff = { initialMs: 200, growth: 'linear' };

export async function backUpToStream(location: StoreLocation, destination: Writable): Promise<Summary> {
  const { pieces, summary } = summarizing(readContents(location));
  await writeArchive(pieces, destination);
  return summary;
}

/** The file appears only once it is whole and on disk, so a failure leaves an earlier one of that name as it was. */
export async function backUpToFile(
  location: StoreLocation,
  file: string,
  signal?: AbortSignal,
): Promise<Summary> {
  return retryingLostSnapshots(async () => {
    // A stream that is aborted from the start fails before it has made its file, which would then stay.
    signal?.throwIfAborted();
    const partial = `${file}.${randomBytes(4).toString('hex')}.partial`;
    try {
      const destination = createWriteStream(partial, { mode: 0o600, flags: 'wx', flush: true, signal });
      await once(destination, 'open');
      const summary = await backUpToStream(location, destination);
      await renameDurably(partial, file);
      return summary;
    } catch (error) {
      await rm(partial, { force: true }).catch(() => undefined);
      throw explainWriteFailure(error, file);
    }
  });
}

export async function retryingLostSnapshots<T>(read: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof SnapshotLost) || attempt === MAX_ATTEMPTS) throw error;
      await sleep(backoffMs(BACKOFF, attempt));
    }
  }
}

export function explainWriteFailure(cause: unknown, file: string): unknown {
  const { syscall, code = '' } = cause as NodeJS.ErrnoException;
  if (syscall === undefined) return cause;
  if (/^(ENOSPC|EDQUOT|EFBIG)$/.test(code))
    return new AppError(507, `Cannot write ${file}: the disk is full.`);
  const reason = code === 'ENOENT' ? 'its folder does not exist' : messageOf(cause).replace(/, \w+ '.*/, '');
  return new AppError(500, `Cannot write ${file}: ${reason}.`, { cause });
}

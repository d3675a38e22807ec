import { join } from 'node:path';
import { Sqlite } from './driver.ts';

/** How long to wait for a server that was just killed to exit. */
const WAIT_MS = 1000;

/** Locks the folder against other servers, and returns a function that unlocks it. The lock ends with the process. */
export function lockFolder(dataFolder: string): () => void {
  // Node has no file locks, but SQLite holds one for as long as a transaction is open.
  const lock = new Sqlite(join(dataFolder, 'pagehook.lock'), { timeout: WAIT_MS });
  try {
    lock.pragma('journal_mode = MEMORY');
    lock.exec('BEGIN EXCLUSIVE');
    return () => void lock.close();
  } catch (cause) {
    lock.close();
    if (!(cause instanceof Sqlite.SqliteError) || cause.code !== 'SQLITE_BUSY') throw cause;
    throw new Error('another Pagehook server is using its folder. Stop that one, or choose another --data.', {
      cause,
    });
  }
}

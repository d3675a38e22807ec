import { accessSync, constants, mkdirSync } from 'node:fs';
import { Cron } from 'croner';
import type { Logger } from 'pino';
import { createAuditLog } from '../../data/audit/log.ts';
import { messageOf } from '../../data/errors.ts';
import type { Store } from '../../data/store/contract.ts';
import { documentsOf } from '../../data/store/documents.ts';
import { serverTable } from '../../data/store/tables.ts';
import type { Backups } from './backups.ts';

interface Options {
  store: Store;
  backups: Backups;
  /** A cron pattern, in UTC. */
  pattern: string;
  keep: number;
  log: Logger;
}

class AlreadyClaimed extends Error {}

/** Makes a backup at each of the pattern's times, on one node. Returns a function that stops the schedule. */
export function scheduleBackups({ store, backups, pattern, keep, log }: Options): () => void {
  const cron = parse(pattern);
  requireWritable(backups.folder);
  const turns = documentsOf<{ _id: 'last'; at: number }>(store, serverTable('backup-turns'));
  const record = (action: 'backup.create' | 'backup.delete', target: string): Promise<void> =>
    createAuditLog(store, 'server').record({ by: 'server', via: 'server' }, { action, target });

  async function backUp(now: Date): Promise<void> {
    await turns.commit(
      turns.upserting('last', (last) => {
        // Every node wakes at the same time by its own clock. The first one claims the backup by moving the due time
        // on.
        const due = last ? cron.nextRun(new Date(last.at)) : now;
        if (!due || due > now) throw new AlreadyClaimed();
        return { _id: 'last', at: now.getTime() };
      }),
    );
    const { name } = await backups.make('scheduled');
    await record('backup.create', name);
    // Old backups are removed only after a success, so that repeated failures cannot delete the good ones.
    const scheduled = (await backups.list()).filter(({ kind }) => kind === 'scheduled');
    for (const old of scheduled.slice(keep))
      await backups.remove(old.name, () => record('backup.delete', old.name));
    log.info(`Backed up to ${name}`);
  }

  cron.schedule(() =>
    backUp(new Date()).catch((error: unknown) => {
      if (!(error instanceof AlreadyClaimed)) log.error(`The scheduled backup failed: ${messageOf(error)}`);
    }),
  );
  return () => cron.stop();
}

function parse(pattern: string): Cron {
  try {
    const cron = new Cron(pattern, { timezone: 'UTC', protect: true, unref: true });
    if (!cron.nextRun()) throw new Error('that time never comes');
    return cron;
  } catch (cause) {
    const reason = messageOf(cause).replace(/^CronPattern: /, '');
    throw new Error(`--backup-schedule takes a cron pattern, such as "0 3 * * *": ${reason}`, { cause });
  }
}

/** Fails at start-up if the folder cannot be written, rather than at the first scheduled backup. */
function requireWritable(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    accessSync(folder, constants.W_OK);
  } catch (cause) {
    throw new Error(`Cannot keep backups in ${folder}: ${messageOf(cause)}`, { cause });
  }
}

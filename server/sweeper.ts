import type { Logger } from 'pino';
import { createMutex } from '../data/async/mutex.ts';
import type { KeyValues } from '../data/key-values.ts';
import { createRetentionSweep } from './forms/retention.ts';
import type { SiteDirectory } from './sites/directory.ts';

interface Options {
  sites: SiteDirectory;
  /** The server's own. */
  expiring: KeyValues;
  log: Logger;
}

const EVERY_MS = 60_000;
const ROUNDS_AN_HOUR = 60;

/** Removes expired keys and submissions each minute, and expired trash, spam and orphaned form uploads each hour. Returns a function that stops it. */
export function startSweeping({ sites, expiring, log }: Options): () => Promise<void> {
  const sweeping = createMutex();
  const applyRetention = createRetentionSweep();
  let rounds = 0;

  async function sweep(): Promise<void> {
    for (const table of [expiring, ...sites.running().flatMap((site) => [site.keyValues, site.expiring])]) {
      await table
        .sweep()
        .catch((error: unknown) => log.warn({ err: error }, 'Expired keys could not be removed'));
    }
    for (const site of sites.running()) {
      await applyRetention(site).catch((error: unknown) =>
        site.log.warn({ err: error }, 'Expired submissions could not be erased'),
      );
    }
    if (++rounds % ROUNDS_AN_HOUR !== 0) return;
    for (const { collections, media, log: siteLog } of sites.running()) {
      await collections
        .sweep()
        .catch((error: unknown) =>
          siteLog.warn(
            { err: error },
            'Expired records and the files of deleted submissions could not be erased',
          ),
        );
      await collections.spam
        .sweep(Date.now())
        .catch((error: unknown) => siteLog.warn({ err: error }, 'Old spam could not be erased'));
      await media.trash
        .sweep()
        .catch((error: unknown) => siteLog.warn({ err: error }, 'Deleted media files could not be erased'));
    }
  }

  const timer = setInterval(() => void sweeping.run(sweep), EVERY_MS).unref();
  return () => {
    clearInterval(timer);
    return sweeping.idle();
  };
}

import type { Logger } from 'pino';
import type { SiteRegistry } from '../data/sites/registry.ts';
import type { Store } from '../data/store/contract.ts';
import { createAuditLog } from '../data/audit/log.ts';
import { createMutex } from '../data/async/mutex.ts';
import type { KeyValues } from '../data/key-values.ts';
import { createRetentionSweep } from './forms/retention.ts';
import type { SiteDirectory } from './sites/directory.ts';

interface Options {
  store: Store;
  registry: SiteRegistry;
  sites: SiteDirectory;
  /** The server's own. */
  expiring: KeyValues;
  log: Logger;
}

const EVERY_MS = 60_000;
const ROUNDS_AN_HOUR = 60;

/** Removes expired keys, submissions and audit entries each minute, and expired trash, spam and orphaned form uploads each hour. Returns a function that stops it. */
export function startSweeping({ store, registry, sites, expiring, log }: Options): () => Promise<void> {
  const sweeping = createMutex();
  const applyRetention = createRetentionSweep();
  let rounds = 0;

  /** A site gets entries, such as sign-ins, even while it is not running. */
  async function pruneAuditLogs(): Promise<void> {
    for (const scope of ['server' as const, ...(await registry.current()).byId.values()])
      await createAuditLog(store, scope).prune();
  }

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
    await pruneAuditLogs().catch((error: unknown) =>
      log.warn({ err: error }, 'Old audit entries could not be removed'),
    );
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

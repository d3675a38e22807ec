import type { Logger } from 'pino';
import type { SiteRegistry } from '../data/sites/registry.ts';
import type { Store, Table } from '../data/store/contract.ts';
import { auditTable } from '../data/audit/entry.ts';
import { createAuditLog } from '../data/audit/log.ts';
import { createMutex } from '../data/async/mutex.ts';
import type { KeyValues } from '../data/key-values.ts';
import { createRetentionSweep } from './forms/retention.ts';
import type { SiteDirectory } from './sites/directory.ts';
import type { Site } from './sites/site.ts';

interface Options {
  store: Store;
  registry: SiteRegistry;
  sites: SiteDirectory;
  /** The server's own. */
  expiring: KeyValues;
  log: Logger;
}

/** Every so many minutes, `sweep` is run. If it fails, the log says that `what` could not be removed. */
type Chore<Target> = [minutes: number, what: string, sweep: (target: Target) => Promise<unknown>];

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;

/** Removes what has expired, on the server and on each site. Returns a function that stops it. */
export function startSweeping({ store, registry, sites, expiring, log }: Options): () => Promise<void> {
  const auditLogs = watchAuditLogs(store, registry);
  const serverChores: Chore<unknown>[] = [
    [1, 'Expired keys', () => expiring.sweep()],
    [1, 'Old audit entries', auditLogs.prune],
  ];
  const siteChores: Chore<Site>[] = [
    [1, 'Expired key-values', (site) => site.keyValues.sweep()],
    [1, 'Expired keys', (site) => site.expiring.sweep()],
    [1, 'Expired submissions', createRetentionSweep()],
    [60, 'Expired records and the files of deleted submissions', (site) => site.collections.sweep()],
    [60, 'Old spam', (site) => site.collections.spam.sweep(Date.now())],
    [60, 'Deleted media files', (site) => site.media.trash.sweep()],
  ];
  const sweeping = createMutex();
  let rounds = 0;

  async function run<Target extends { log: Logger }>(chores: Chore<Target>[], target: Target): Promise<void> {
    for (const [, what, sweep] of chores.filter(([minutes]) => rounds % minutes === 0)) {
      await sweep(target).catch((error: unknown) =>
        target.log.warn({ err: error }, `${what} could not be removed`),
      );
    }
  }

  async function sweepAll(): Promise<void> {
    rounds++;
    await run(serverChores, { log });
    for (const site of sites.running()) await run(siteChores, site);
  }

  const timer = setInterval(() => void sweeping.run(sweepAll), MINUTE_MS).unref();
  return () => {
    clearInterval(timer);
    auditLogs.stop();
    return sweeping.idle();
  };
}

/** `prune` visits the audit logs that have grown since it last did. The others can only age, so once a day is enough. */
function watchAuditLogs(
  store: Store,
  registry: SiteRegistry,
): { prune: () => Promise<void>; stop: () => void } {
  const prunedAt = new Map<Table, number>();
  return {
    stop: store.subscribe((change) => {
      if (change.kind === 'reset') prunedAt.clear();
      else if (change.kind !== 'delete') prunedAt.delete(change.table);
    }),
    async prune() {
      for (const scope of ['server' as const, ...(await registry.current()).byId.values()]) {
        const table = auditTable(scope);
        if (Date.now() < (prunedAt.get(table) ?? 0) + DAY_MS) continue;
        // It is marked first, so that an entry that arrives meanwhile clears the mark.
        prunedAt.set(table, Date.now());
        await createAuditLog(store, scope)
          .prune()
          .catch((error: unknown) => {
            prunedAt.delete(table);
            throw error;
          });
      }
    },
  };
}

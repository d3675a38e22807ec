import { createMutex } from '../../data/async/mutex.ts';
import { createJournal } from '../../data/import/journal.ts';
import type { ServerParts } from '../parts.ts';

const EVERY_MS = 15_000;

/** Rolls back the imports whose server died midway, now and periodically. Returns a function that stops it. */
export async function recoverImports({
  store,
  registry,
  sites,
  log,
}: Pick<ServerParts, 'store' | 'registry' | 'sites' | 'log'>): Promise<() => Promise<void>> {
  const journal = createJournal(store);
  async function recover(): Promise<void> {
    try {
      for (const job of await journal.abandoned()) {
        const { byId, deleted } = await registry.current();
        // The journal is kept for as long as the site may come back.
        if (deleted.get(job.siteId)?.entry) continue;
        const config = byId.get(job.siteId);
        const site = config && sites.siteOf(config);
        if (job.state !== 'done')
          site?.log.warn(`Taking back an import into "${job.collection}" that was cut short`);
        await journal.settle(job, site?.collections);
      }
    } catch (error) {
      log.warn({ err: error }, 'Unfinished imports could not be taken back yet');
    }
  }

  await recover();
  const recovering = createMutex();
  const timer = setInterval(() => void recovering.run(recover), EVERY_MS).unref();
  return () => {
    clearInterval(timer);
    return recovering.idle();
  };
}

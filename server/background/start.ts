import { createWaker } from '../../jobs/worker/waker.ts';
import type { ServerParts } from '../parts.ts';

/**
 * Starts the background work of every site, including those added later. Returns a function that stops watching for new
 * sites.
 */
export async function startBackground({
  store,
  registry,
  sites,
  log,
}: ServerParts): Promise<() => Promise<void>> {
  async function startSites(): Promise<undefined> {
    for (const config of (await registry.current()).byId.values()) {
      const { jobs, hooks } = sites.siteOf(config);
      jobs.startWorking([registry.table, hooks.table]);
    }
  }

  const waker = createWaker(startSites, (error) =>
    log.warn({ err: error }, 'Background work could not be started'),
  );
  const unsubscribe = store.subscribe((change) => {
    if (change.kind === 'reset' || change.table === registry.table) waker.wake();
  });
  await startSites();

  return () => {
    unsubscribe();
    return waker.stop();
  };
}

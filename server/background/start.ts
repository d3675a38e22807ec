import { createWaker } from '../../jobs/worker/waker.ts';
import type { ServerParts } from '../parts.ts';

/** Takes up the background work of every site, and of each that is added. Gives the way to stop looking for more. */
export async function startBackground({
  store,
  registry,
  sites,
  log,
}: ServerParts): Promise<() => Promise<void>> {
  async function takeUpSites(): Promise<undefined> {
    for (const config of (await registry.current()).byId.values()) {
      const { jobs, hooks } = sites.siteOf(config);
      jobs.startWorking([registry.table, hooks.table]);
    }
  }

  const waker = createWaker(takeUpSites, (error) => log.warn({ err: error }, 'Background work is held up'));
  const unsubscribe = store.subscribe((change) => {
    if (change.kind === 'reset' || change.table === registry.table) waker.wake();
  });
  await takeUpSites();

  return () => {
    unsubscribe();
    return waker.stop();
  };
}

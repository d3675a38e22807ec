import { createSiteStates, type SiteStates } from '../../../data/sites/site-states.ts';
import { createWaker } from '../../../jobs/worker/waker.ts';
import { createSiteBuilder, type SiteBuilder } from './builder.ts';
import { eraseDueSites } from './eraser.ts';
import type { LifecycleParts } from './parts.ts';

/** What the routes need to rename, delete, export and import sites, and the background work that erases them. */
export interface SiteLifecycle extends Pick<LifecycleParts, 'location' | 'sealer'> {
  states: SiteStates;
  build: SiteBuilder['build'];
  /** Looks for data to erase now, and not at the next round. */
  wake: () => void;
  close: () => Promise<void>;
}

const EVERY_MS = 30_000;

/** Erasing is not a run, because runs are kept in the very tables that it removes. */
export function startSiteLifecycle(parts: LifecycleParts): SiteLifecycle {
  const { store, registry, location, sealer, log, stopping } = parts;
  const states = createSiteStates(store, registry);
  const builder = createSiteBuilder(parts, states);

  function warn(error: unknown): void {
    if (!stopping.aborted) log.warn({ err: error }, 'The data of a deleted site could not be erased yet');
  }
  const { wake, stop } = createWaker(async () => {
    await builder.sweep().catch(warn);
    await eraseDueSites(parts, states).catch(warn);
    return Date.now() + EVERY_MS;
  }, warn);
  wake();

  return { location, sealer, states, build: (fill) => builder.build(fill), wake, close: stop };
}

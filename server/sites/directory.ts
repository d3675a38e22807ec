import { createHash } from 'node:crypto';
import { AppError } from '../../data/errors.ts';
import { siteFileSchema, type SiteConfig } from '../../data/sites/config.ts';
import { hostNameOf, isLoopback } from '../../data/sites/host-name.ts';
import { siteNamed, type SiteList } from '../../data/sites/registry.ts';
import { stagingIdIn } from '../../data/sites/staging.ts';
import { splitFeedBySite } from '../../data/store/site-feeds.ts';
import { createWaker } from '../../jobs/worker/waker.ts';
import { openSite, type Site, type SiteParts } from './site.ts';

/** The running sites. Each is opened when it is first asked for. */
export interface SiteDirectory {
  siteOf(config: SiteConfig): Site;
  running(): Site[];
  /** The site that claims this Host, or else the default one. A deleted site's domain fails with 404. */
  forHost(host: string | undefined): Promise<SiteConfig>;
  /** Fails with 404. */
  named(name: string): Promise<SiteConfig>;
  /** A new site exists from when its config is first saved. */
  namedOrNew(name: string): Promise<Site>;
  /** Stops the sites that have been deleted, and waits for that. A deletion on any node starts it too. */
  closeDeleted(): Promise<void>;
  close(): Promise<void>;
}

export function createSiteDirectory(parts: SiteParts & { adminHost?: string | undefined }): SiteDirectory {
  const { registry, log } = parts;
  const adminHost = parts.adminHost && hostNameOf(parts.adminHost);
  const storeFor = splitFeedBySite(parts.store);
  const running = new Map<string, Site>();

  function siteOf(config: SiteConfig): Site {
    let site = running.get(config.id);
    if (!site) running.set(config.id, (site = openSite({ ...parts, store: storeFor(config.id) }, config)));
    return site;
  }

  const closing = new Set<Promise<void>>();
  const warn = (error: unknown): void => log.warn({ err: error }, 'A deleted site could not be stopped');

  async function beginClosing(): Promise<undefined> {
    const { byId, deleted } = await registry.current();
    for (const [id, site] of running) {
      if (byId.has(id) || !deleted.has(id)) continue;
      running.delete(id);
      const closed: Promise<void> = site
        .close()
        .catch(warn)
        .finally(() => closing.delete(closed));
      closing.add(closed);
    }
  }
  const closer = createWaker(beginClosing, warn);
  const unsubscribe = parts.store.subscribe((change) => {
    if (change.kind === 'reset' || change.table === registry.table) closer.wake();
  });

  return {
    siteOf,
    async closeDeleted() {
      await beginClosing();
      await Promise.all(closing);
    },
    running: () => [...running.values()],
    async forHost(host = '') {
      const { byId, byDomain, closedDomains, fallback } = await registry.current();
      if (byDomain.size > 0 || closedDomains.size > 0) {
        const name = hostNameOf(host);
        const config = byDomain.get(name);
        if (config) return config;
        if (closedDomains.has(name) && name !== adminHost && !isLoopback(name))
          throw new AppError(404, 'There is no site at this address.');
      }
      const stagingId = stagingIdIn(host, parts.stagingDomain);
      if (stagingId !== undefined) {
        const copy = byId.get(stagingId);
        if (copy?.staging) return copy;
        throw new AppError(404, 'There is no staging site at this address.');
      }
      if (fallback) return fallback;
      throw new AppError(503, 'This server has no site yet.');
    },
    named: async (name) => siteNamed(await registry.current(), name),
    async namedOrNew(name) {
      const list = await registry.current();
      const known = list.byName.get(name);
      if (known) return siteOf(known);
      const id = unusedId(list, name);
      return siteOf(await registry.configure({ id, name }, siteFileSchema.parse({})));
    },
    async close() {
      unsubscribe();
      await closer.stop();
      await Promise.all([...closing, ...[...running.values()].map((site) => site.close())]);
    },
  };
}

/**
 * The id is derived from the name, so that nodes that start together with the same folder create one site, not two. It
 * is never that of a renamed or deleted site, whose data and roles the new one would inherit.
 */
function unusedId({ byId, deleted }: SiteList, name: string): string {
  for (let seed = name; ; seed += '\n') {
    const id = createHash('sha256').update(seed).digest('hex').slice(0, 12);
    if (!byId.has(id) && !deleted.has(id)) return id;
  }
}

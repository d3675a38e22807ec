import { createHash, randomBytes } from 'node:crypto';
import { AppError } from '../../data/errors.ts';
import { siteFileSchema, type SiteConfig } from '../../data/sites/config.ts';
import { hostNameOf } from '../../data/sites/host-name.ts';
import { siteNamed } from '../../data/sites/registry.ts';
import { splitFeedBySite } from '../../data/store/site-feeds.ts';
import { openSite, type Site, type SiteParts } from './site.ts';

/** The running sites. Each is opened when it is first asked for. */
export interface SiteDirectory {
  siteOf(config: SiteConfig): Site;
  running(): Site[];
  /** The site that claims this Host, or else the default one. */
  forHost(host: string | undefined): Promise<SiteConfig>;
  /** Fails with 404. */
  named(name: string): Promise<SiteConfig>;
  /** A new site exists from when its config is first saved. */
  namedOrNew(name: string): Promise<Site>;
  close(): Promise<void>;
}

export function createSiteDirectory(parts: SiteParts): SiteDirectory {
  const { registry } = parts;
  const storeFor = splitFeedBySite(parts.store);
  const running = new Map<string, Site>();

  function siteOf(config: SiteConfig): Site {
    let site = running.get(config.id);
    if (!site) running.set(config.id, (site = openSite({ ...parts, store: storeFor(config.id) }, config)));
    return site;
  }

  return {
    siteOf,
    running: () => [...running.values()],
    async forHost(host = '') {
      const { byDomain, fallback } = await registry.current();
      const config = (byDomain.size > 0 ? byDomain.get(hostNameOf(host)) : undefined) ?? fallback;
      if (config) return config;
      throw new AppError(503, 'This server has no site yet.');
    },
    named: async (name) => siteNamed(await registry.current(), name),
    async namedOrNew(name) {
      const { byName, byId } = await registry.current();
      const known = byName.get(name);
      if (known) return siteOf(known);
      // The id is derived from the name, so that nodes that start together with the same folder create one site, not
      // two.
      const derived = createHash('sha256').update(name).digest('hex').slice(0, 12);
      const id = byId.has(derived) ? randomBytes(6).toString('hex') : derived;
      return siteOf(await registry.configure({ id, name }, siteFileSchema.parse({})));
    },
    async close() {
      await Promise.all([...running.values()].map((site) => site.close()));
    },
  };
}

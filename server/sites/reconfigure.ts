import { siteFileSchema, type SiteConfig, type SiteFile } from '../../data/sites/config.ts';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import type { Credit, SiteEdit } from './editor.ts';
import { settingsFile } from './folder-files.ts';
import type { Site } from './site.ts';

/** Changes some of what site.json sets, and leaves the rest. */
export async function reconfigure(
  { registry, site, author, principal }: Credit & { registry: SiteRegistry; site: Site },
  changesTo: (current: SiteConfig) => Partial<SiteFile>,
): Promise<SiteConfig> {
  const { config } = await site.edit({ author, principal }, async () => {
    const current = await site.config();
    const { home, domains, settings, flags, timezone, declaredLocales } = current;
    const file = {
      ...siteFileSchema.parse({ home, domains, settings, flags, timezone, ...declaredLocales }),
      ...changesTo(current),
    };
    // A canonical domain that is taken off the list stops being canonical.
    const kept = file.domains.find((domain) => domain === current.canonical);
    const changed = await registry.configure(current, { canonical: kept, ...file });
    return { config: changed, ...savingConfig(registry, changed) };
  });
  return config;
}

export function savingConfig(registry: SiteRegistry, config: SiteConfig): SiteEdit {
  const writes = [registry.saving(config), ...registry.claimingDomains(config)];
  return { writes, saved: [settingsFile(config)], removed: [] };
}

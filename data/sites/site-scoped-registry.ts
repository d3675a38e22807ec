import { isDeepStrictEqual } from 'node:util';
import type { Actor } from '../collections/actor.ts';
import { AppError } from '../errors.ts';
import type { SiteConfig } from './config.ts';
import type { SiteRegistry } from './registry.ts';

type Configured = Pick<SiteConfig, 'domains' | 'settings'>;

/** The parts of site.json that spend or expose what all sites share: host names, memory, disk and the private network. */
const SERVER_SETTINGS: Record<string, (config: Configured) => unknown> = {
  domains: ({ domains }) => new Set(domains),
  'settings.limits': ({ settings }) => ({ ...(settings.limits as object | undefined) }),
  'settings.allowHosts': ({ settings }) => new Set(settings.allowHosts as string[] | undefined),
};

/** The registry as an actor may use it to configure its site. Every change of site.json goes through it. */
export function registryFor(
  registry: SiteRegistry,
  { isOperator, isSiteOnly }: Pick<Actor, 'isOperator' | 'isSiteOnly'>,
): SiteRegistry {
  if (isOperator) return registry;
  return {
    ...registry,
    async configure(site, file) {
      const current = (await registry.current()).byId.get(site.id);
      if (isSiteOnly && current) refuseServerSettings(current, file);
      return registry.configure(site, file, { hidesOtherSites: true });
    },
  };
}

function refuseServerSettings(before: Configured, after: Configured): void {
  for (const [name, valueOf] of Object.entries(SERVER_SETTINGS)) {
    if (isDeepStrictEqual(valueOf(before), valueOf(after))) continue;
    throw new AppError(403, `${name}: Only an administrator of the whole server can change this`);
  }
}

import * as z from 'zod';
import { auditing } from '../../../data/audit/entry.ts';
import { AppError } from '../../../data/errors.ts';
import type { SiteConfig } from '../../../data/sites/config.ts';
import { serverRoute, type AdminCall } from '../route.ts';

const bySite = z.object({ id: z.string() });

export const usageRoutes = {
  /** What a site stores, its traffic of the last day, and the state of its certificates. */
  'GET /site/usage': serverRoute({
    input: bySite,
    async handle(call, { id }) {
      const config = await configOf(call, id);
      const { quota, siteLog } = call.sites.siteOf(config);
      await siteLog.flush();
      const certificates = await call.certificates.list();
      return {
        storage: await quota.usage(),
        quotaMb: await quota.megabytes(),
        traffic: (await siteLog.traffic.report('day')).total,
        certificates: certificates.filter(({ domain }) => config.domains.includes(domain)),
      };
    },
  }),

  'PUT /site/quota': serverRoute({
    input: bySite.extend({ megabytes: z.int().min(1).nullable() }),
    async handle(call, { id, megabytes }) {
      const config = await configOf(call, id);
      const detail = megabytes === null ? 'none' : `${megabytes} MB`;
      const event = { action: 'site.quota', target: config.name, detail } as const;
      await call.store.write([
        call.sites.siteOf(config).quota.setting(megabytes),
        auditing(config, call.principal, event),
        auditing('server', call.principal, event),
      ]);
    },
  }),
};

async function configOf({ registry }: AdminCall, id: string): Promise<SiteConfig> {
  const config = (await registry.current()).byId.get(id);
  if (config) return config;
  throw new AppError(404, `There is no site with the id "${id}".`);
}

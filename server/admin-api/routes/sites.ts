import * as z from 'zod';
import { AppError } from '../../../data/errors.ts';
import { siteFileSchema, siteNameSchema } from '../../../data/sites/config.ts';
import { hostNameOf, isLoopback } from '../../../data/sites/host-name.ts';
import { contextOf } from '../../http/request-context.ts';
import { reconfigure } from '../../sites/reconfigure.ts';
import { route, type AdminCall } from '../route.ts';

export const siteRoutes = {
  'GET /sites': route({
    needs: 'editor',
    async handle({ registry, urlOfSite, request }) {
      const { byId, fallback } = await registry.current();
      const sites = [...byId.values()].sort((a, b) => a.name.localeCompare(b.name));
      return Promise.all(
        sites.map(async (site) => ({
          id: site.id,
          name: site.name,
          isDefault: site === fallback,
          timezone: site.timezone,
          ...(site.declaredLocales.locales && { hasLocales: true }),
          url: await urlOfSite(site, request),
        })),
      );
    },
  }),

  'POST /site': route({
    needs: 'administrator',
    input: z.object({ name: siteNameSchema, domains: siteFileSchema.shape.domains }),
    async handle(call, { name, domains }) {
      const { registry, sites } = call;
      refuseLockOut(call, domains);
      if ((await registry.current()).byName.has(name))
        throw new AppError(409, `name: The site "${name}" already exists`);
      const site = await sites.namedOrNew(name);
      const { id } = await reconfigure({ ...call, site }, () => ({ domains }));
      return { id, name };
    },
  }),
};

export function refuseLockOut({ request }: AdminCall, domains: string[]): void {
  const host = hostNameOf(contextOf(request).host);
  if (isLoopback(host) || !domains.includes(host)) return;
  throw new AppError(
    409,
    `domains: You are using the admin at ${host}, and the admin is never served on a site's domain`,
  );
}

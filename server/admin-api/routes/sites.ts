import * as z from 'zod';
import { AppError } from '../../../data/errors.ts';
import { siteFileSchema, siteNameSchema } from '../../../data/sites/config.ts';
import { hostNameOf, isLoopback } from '../../../data/sites/host-name.ts';
import { contextOf } from '../../http/request-context.ts';
import { reconfigure } from '../../sites/reconfigure.ts';
import { accountRoute, serverRoute, type AdminCall } from '../route.ts';
import { accessibleSites, explainWithheldRole } from '../site-access.ts';

export const siteRoutes = {
  /** The caller's sites. The default among them is the one that /admin opens. */
  'GET /sites': accountRoute({
    needs: 'session',
    async handle(call) {
      const sites = await Promise.all(
        (await accessibleSites(call, call.roles)).map(async ({ config, role, withheldRole }, index) => ({
          id: config.id,
          name: config.name,
          isDefault: index === 0,
          ...(config.isPaused && { isPaused: true }),
          timezone: config.timezone,
          ...(config.staging && { stagingOf: config.staging.of }),
          ...(config.declaredLocales.locales && { hasLocales: true }),
          url: await call.urlOfSite(config, call.request),
          role,
          warning: withheldRole ? explainWithheldRole(withheldRole) : null,
        })),
      );
      return sites.sort((a, b) => a.name.localeCompare(b.name));
    },
  }),

  'POST /site': serverRoute({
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

import { domainToUnicode } from 'node:url';
import * as z from 'zod';
import { AppError } from '../../../data/errors.ts';
import { siteFileSchema } from '../../../data/sites/config.ts';
import { hostNameOf } from '../../../data/sites/host-name.ts';
import { reconfigure } from '../../sites/reconfigure.ts';
import { siteRoute, serverRoute, type AdminCall } from '../route.ts';
import { refuseLockOut } from './sites.ts';

const byDomain = z.object({ domain: z.string() });

export const domainRoutes = {
  'GET /domains': siteRoute({
    needs: 'administrator',
    async handle({ config, certificates, dnsRecordsFor }) {
      const states = new Map((await certificates.list()).map((state) => [state.domain, state]));
      return Promise.all(
        config.domains.map(async (domain) => ({
          domain,
          /** As people write it: bücher.example, where DNS has xn--bcher-kva.example. */
          title: domainToUnicode(domain),
          isCanonical: domain === config.canonical,
          records: await dnsRecordsFor(domain),
          certificate: states.get(domain) ?? { domain, state: 'none' as const },
        })),
      );
    },
  }),

  'POST /domain': serverRoute({
    input: z.object({ domain: siteFileSchema.shape.canonical.unwrap() }),
    async handle(call, { domain }) {
      refuseLockOut(call, [domain]);
      await reconfigure(call, ({ domains }) => ({
        domains: [...new Set([...domains, domain])],
      }));
    },
  }),

  'DELETE /domain': serverRoute({
    input: byDomain,
    async handle(call, { domain }) {
      await reconfigure(call, ({ domains }) => ({
        domains: domains.filter((other) => other !== domain),
      }));
    },
  }),

  'PUT /domain/canonical': siteRoute({
    needs: 'administrator',
    input: z.object({ domain: z.string().nullable() }),
    async handle(call, { domain }) {
      await reconfigure(call, () => ({ canonical: domain ?? undefined }));
    },
  }),

  'PUT /certificate': siteRoute({
    needs: 'administrator',
    input: byDomain.extend({ cert: z.string(), key: z.string() }),
    handle: (call, { domain, ...pair }) =>
      call.certificates.supply(ownDomain(call, domain), pair, call.principal),
  }),

  'DELETE /certificate': siteRoute({
    needs: 'administrator',
    input: byDomain,
    handle: (call, { domain }) => call.certificates.remove(ownDomain(call, domain), call.principal),
  }),

  'POST /certificate/retry': siteRoute({
    needs: 'administrator',
    input: byDomain,
    handle: (call, { domain }) => call.certificates.retry(ownDomain(call, domain), call.principal),
  }),
};

/** Certificates are kept for the whole server, and a site's administrator manages only those of the site. */
function ownDomain({ actor, config }: AdminCall, domain: string): string {
  if (actor.isOperator || config.domains.includes(hostNameOf(domain))) return domain;
  throw new AppError(404, `${domain} is not one of the site's domains.`);
}

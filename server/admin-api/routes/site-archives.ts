import { unescape } from 'node:querystring';
import { pipeline } from 'node:stream/promises';
import * as z from 'zod';
import { AppError } from '../../../data/errors.ts';
import { withSpool } from '../../../data/io/spool.ts';
import { siteNameSchema } from '../../../data/sites/config.ts';
import { hostNameOf, isLoopback } from '../../../data/sites/host-name.ts';
import { siteNamed } from '../../../data/sites/registry.ts';
import type { SiteEntry } from '../../../data/sites/site-entry.ts';
import { auditingSite } from '../../../data/sites/site-states.ts';
import { contextOf } from '../../http/request-context.ts';
import { addPassphrase } from '../../sites/lifecycle/portable-env.ts';
import { progressLines } from '../../transfer/progress-lines.ts';
import { serverRoute, type AdminCall } from '../route.ts';
import { warningsInHeader } from '../warnings.ts';

const NO_PASSPHRASE =
  "The site's secrets (env) are encrypted with this server's key. To move them to a server with another key, export with a passphrase.";

export const siteArchiveRoutes = {
  'POST /sites/export': serverRoute({
    input: z.object({
      name: z.string(),
      passphrase: z.string().min(12, 'Use at least 12 characters').max(1024).optional(),
    }),
    handle: (call, { name, passphrase }) =>
      untilAbandoned(call, async (signal) => {
        const { store, registry, lifecycle, principal, response } = call;
        const site = siteNamed(await registry.current(), name);
        async function changeEntry({ formerNames, staging, ...rest }: SiteEntry): Promise<SiteEntry> {
          // A staging copy is imported as a site like any other, which must not begin to send mail by itself.
          const entry: SiteEntry = staging ? { ...rest, isPaused: true } : rest;
          if (entry.sealedEnv === null || passphrase === undefined) return entry;
          return { ...entry, sealedEnv: await addPassphrase(lifecycle.sealer, entry.sealedEnv, passphrase) };
        }
        const { exportSite } = await import('../../../data/backup/export-site.ts');
        const archive = await exportSite(lifecycle.location, site.id, { changeEntry, signal });
        try {
          await store.write(auditingSite(site, principal, { action: 'site.export', target: name }));
          if (site.sealedEnv !== null && passphrase === undefined) warningsInHeader(response)(NO_PASSPHRASE);
          response.type('application/gzip').set('Content-Length', String(archive.size));
          await pipeline(archive.read(), response);
        } finally {
          await archive.close();
        }
      }),
  }),

  /** The body is the archive. The response is lines of JSON, whose last has the report or the error. */
  'POST /sites/import': serverRoute({
    upload: true,
    input: z.object({
      filename: z.string().max(1000).default('the archive'),
      name: siteNameSchema.optional(),
      from: z.string().optional(),
    }),
    handle: (call, input) =>
      untilAbandoned(call, (signal) =>
        withSpool(async (bytes) => {
          const { request, response, adminHost } = call;
          for await (const chunk of request as AsyncIterable<Buffer>) await bytes.append(chunk);
          const { importSite } = await import('../../sites/lifecycle/import-site.ts');
          const host = hostNameOf(contextOf(request).host);
          const lines = progressLines(response);
          await importSite(call, {
            ...{ ...input, bytes, signal },
            passphrase: passphraseOf(call),
            reservedHost: adminHost ?? (call.user && !isLoopback(host) ? host : undefined),
            onProgress: (filled) => lines.progress({ phase: 'Writing', ...filled }),
          }).then((report) => lines.send({ report }), lines.fail);
          response.end();
        }),
      ),
  }),
};

/** It comes in a header, percent-encoded, because an upload's other input is in the URL, which a proxy may log. */
function passphraseOf({ request }: AdminCall): string | undefined {
  return unescape(request.get('Pagehook-Passphrase') ?? '') || undefined;
}

/** Gives `work` a signal that is aborted when the client leaves or the server stops. */
async function untilAbandoned(
  { response, stopping }: AdminCall,
  work: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const ending = new AbortController();
  const stop = (): void => ending.abort(new AppError(503, 'The server is stopping. Nothing was changed.'));
  stopping.addEventListener('abort', stop, { signal: ending.signal });
  response.on('close', () => ending.abort(new AppError(400, 'The client left. Nothing was changed.')));
  await work(ending.signal);
}

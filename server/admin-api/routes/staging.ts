import { buffer } from 'node:stream/consumers';
import { TLSSocket } from 'node:tls';
import * as z from 'zod';
import { auditing } from '../../../data/audit/entry.ts';
import { AppError } from '../../../data/errors.ts';
import { equals } from '../../../data/query/tree.ts';
import { siteNameSchema, type SiteConfig } from '../../../data/sites/config.ts';
import { hostNameOf } from '../../../data/sites/host-name.ts';
import { registryTablesOf } from '../../../data/sites/site-entry.ts';
import {
  isHeldBack,
  LOCAL_STAGING_DOMAIN,
  STAGING_SWITCHES,
  stagingHostOf,
  type Staging,
} from '../../../data/sites/staging.ts';
import { contextOf } from '../../http/request-context.ts';
import type { Site } from '../../sites/site.ts';
import { previewPromotion, promote, type Promotion } from '../../sites/staging/promote.ts';
import { authorizeOnSite } from '../authorize.ts';
import { siteRoute, serverRoute, type AdminCall } from '../route.ts';
import { MAX_EDITED_BYTES, sourceFileOf } from '../source-file.ts';

const TUNNEL_PORT = 8080;

const forceSchema = z.object({ force: z.boolean().default(false) });

export const stagingRoutes = {
  /** Starts to make a staging copy of the site `name`. */
  'POST /sites/copy': serverRoute({
    input: z.object({ name: z.string(), to: siteNameSchema }),
    handle: async ({ copies, sites, principal }, { name, to }) =>
      copies.start(await sites.named(name), to, principal),
  }),

  'GET /sites/copies': serverRoute({
    async handle(call) {
      const copies = await call.copies.list();
      // The sites are read second, so that a copy that has just been made is among them.
      const { byId } = await call.registry.current();
      return Promise.all(
        copies.map(async (copy) => {
          const config = byId.get(copy.siteId ?? '');
          return { ...copy, address: config ? await addressOf(call, config) : null };
        }),
      );
    },
  }),

  'DELETE /sites/copy': serverRoute({
    input: z.object({ id: z.string() }),
    handle: ({ copies }, { id }) => copies.withdraw(id),
  }),

  /** What the site is a copy of, and how it is set up. It is null for a live site. */
  'GET /sites/staging': siteRoute({
    needs: 'developer',
    async handle(call) {
      const { config } = call;
      if (!config.staging) return null;
      return {
        copiedAt: config.staging.copiedAt,
        switchedOn: STAGING_SWITCHES.filter((what) => !isHeldBack(config, what)),
        address: await addressOf(call, config),
      };
    },
  }),

  'PUT /sites/staging': siteRoute({
    needs: 'developer',
    input: z.object({ what: z.enum(STAGING_SWITCHES), isOn: z.boolean() }),
    async handle({ store, config, principal }, { what, isOn }) {
      const staging = stagingOf(config);
      const now = Date.now();
      await store.write([
        registryTablesOf(store).entries.updating({ filter: equals('_id', config.id) }, (entry) => {
          const { [what]: since = now, ...others } = (entry.staging ?? staging).switchedOnAt;
          return {
            ...entry,
            staging: { ...staging, switchedOnAt: isOn ? { ...others, [what]: since } : others },
          };
        }),
        auditing(config, principal, {
          action: isOn ? 'staging.switch-on' : 'staging.switch-off',
          target: what,
        }),
      ]);
    },
  }),

  'GET /sites/promotion': siteRoute({
    needs: 'developer',
    input: forceSchema,
    handle: async (call, { force }) => previewPromotion(await promotionOf(call, force)),
  }),

  /** Both versions of one file, for a diff. */
  'GET /sites/promotion/file': siteRoute({
    needs: 'developer',
    input: z.object({ path: z.string() }),
    async handle(call, { path }) {
      const { live, copy } = await promotionOf(call, false);
      return { live: await readVersion(live, path), staging: await readVersion(copy, path) };
    },
  }),

  'POST /sites/promotion': siteRoute({
    needs: 'developer',
    input: forceSchema.extend({ fingerprint: z.string() }),
    handle: async (call, { force, fingerprint }) => promote(await promotionOf(call, force), fingerprint),
  }),
};

function stagingOf({ staging, name }: SiteConfig): Staging {
  if (staging) return staging;
  throw new AppError(400, `The site "${name}" is not a staging copy.`);
}

/** The caller must be a developer on the live site too, where a role can be withheld that holds on the copy. */
async function promotionOf(call: AdminCall, force: boolean): Promise<Promotion> {
  const { store, registry, sites, site: copy, config, author, principal } = call;
  const { of } = stagingOf(config);
  if (!(await registry.current()).byId.has(of))
    throw new AppError(409, `The site that "${config.name}" is a copy of has been deleted.`);
  const access = await authorizeOnSite(call, call, { kind: 'site', needs: 'developer' }, of);
  return { store, registry, copy, live: sites.siteOf(access.config), author, principal, force };
}

/** Where the caller can see a copy. If no `url` leads there, a tunnel to the server does. */
async function addressOf(
  { urlOfSite, request }: AdminCall,
  config: SiteConfig,
): Promise<{ url: string | null; tunnel: { command: string; url: string } }> {
  // No certificate covers a name below localhost, so the tunnel must end at the port for plain HTTP.
  const port = request.socket instanceof TLSSocket ? 80 : request.socket.localPort;
  const tunnel = {
    command: `ssh -N -L ${TUNNEL_PORT}:127.0.0.1:${String(port)} ${hostNameOf(contextOf(request).host)}`,
    url: `http://${stagingHostOf(config, LOCAL_STAGING_DOMAIN)}:${TUNNEL_PORT}`,
  };
  return { url: await urlOfSite(config, request), tunnel };
}

/** Its text is null when it is not text, or is too long to show. */
async function readVersion(
  { folderFiles }: Site,
  path: string,
): Promise<{ text: string | null; bytes: number } | null> {
  const file = (await folderFiles.current([path])).get(path);
  if (!file) return null;
  const { bytes } = file;
  if (bytes > MAX_EDITED_BYTES) return { text: null, bytes };
  return { text: sourceFileOf(path, await buffer(folderFiles.read(file))).source, bytes };
}

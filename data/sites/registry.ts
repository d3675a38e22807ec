import { isDeepStrictEqual } from 'node:util';
import { AppError, SITE_GONE } from '../errors.ts';
import type { JsonObject } from '../json.ts';
import { allOf, equals, noneOf, where } from '../query/tree.ts';
import type { Store, Table, Write } from '../store/contract.ts';
import { cacheUntilChanged } from '../store/cached.ts';
import { didYouMean } from '../text/suggest.ts';
import { limitsOf, type SiteConfig, type SiteFile } from './config.ts';
import { isLoopback } from './host-name.ts';
import type { Sealer } from './sealer.ts';
import { configOf, entryOf, languagesOf, registryTablesOf, stateOf, type DeletedSite } from './site-entry.ts';

export interface SiteList {
  byId: ReadonlyMap<string, SiteConfig>;
  byName: ReadonlyMap<string, SiteConfig>;
  byDomain: ReadonlyMap<string, SiteConfig>;
  /** The default site, which answers every host that no site claims. */
  fallback: SiteConfig | undefined;
  /** Every site that has been deleted, by id, whether or not its data has been erased. */
  deleted: ReadonlyMap<string, DeletedSite>;
  /** Their domains. Unless another site lists one, it leads nowhere. */
  closedDomains: ReadonlySet<string>;
}

export type Env = Readonly<Record<string, string>>;

/** The sites of this server, and how each is set up. */
export interface SiteRegistry {
  /** A change in this table has its site's id as the document id. */
  readonly table: Table;
  current(): Promise<SiteList>;
  /** Returns the config that `file` gives a site. A file with no `env` keeps the current environment variables. */
  configure(
    site: { id: string; name: string },
    file: SiteFile,
    options?: { hidesOtherSites: boolean },
  ): Promise<SiteConfig>;
  saving(config: SiteConfig): Write;
  /** These writes join the batch of `saving`, and fail it if the site has been deleted, or its name or a domain taken. */
  claimingDomains(config: SiteConfig): Write[];
  /** For the first `--site` folder. It leaves a default that an operator has since chosen in place of this site. */
  makeDefault(siteId: string): Promise<void>;
  envOf(sealed: Pick<SiteConfig, 'sealedEnv'>): Env;
  /** As `envOf`, but variables that were encrypted with a lost secret count as none. */
  readableEnvOf(sealed: Pick<SiteConfig, 'sealedEnv'>): Env;
  /** Encrypts variables that are kept elsewhere than in a site's config. */
  sealEnv(env: Env): string | null;
  close(): void;
}

export function createSiteRegistry(store: Store, sealer: Sealer): SiteRegistry {
  const { entries, deleted, choices, claims } = registryTablesOf(store);

  const list = cacheUntilChanged(
    store,
    [entries.table, deleted.table, choices.table],
    async (): Promise<SiteList> => {
      const sites = (await entries.list()).map(configOf);
      const byId = new Map(sites.map((site) => [site.id, site]));
      const tombstones = await deleted.list();
      return {
        byId,
        byName: new Map(sites.map((site) => [site.name, site])),
        byDomain: new Map(sites.flatMap((site) => site.domains.map((domain) => [domain, site] as const))),
        fallback:
          byId.get((await choices.get('default'))?.siteId ?? '') ?? sites.find(({ staging }) => !staging),
        deleted: new Map(tombstones.map((site) => [site._id, site])),
        closedDomains: new Set(tombstones.flatMap(({ domains }) => domains)),
      };
    },
  );

  const envOf: SiteRegistry['envOf'] = ({ sealedEnv }) =>
    sealedEnv === null ? {} : (JSON.parse(sealer.open(sealedEnv)) as Env);

  const readableEnvOf: SiteRegistry['envOf'] = ({ sealedEnv }) =>
    sealedEnv !== null && sealer.canOpen(sealedEnv) ? envOf({ sealedEnv }) : {};
  const sealEnv = (env: Env): string | null =>
    Object.keys(env).length === 0 ? null : sealer.seal(JSON.stringify(env));

  function seal(env: Env | undefined, before: SiteConfig | undefined): string | null {
    if (env === undefined) return before?.sealedEnv ?? null;
    const isSame = before && Object.keys(env).length > 0 && isDeepStrictEqual(readableEnvOf(before), env);
    return isSame ? before.sealedEnv : sealEnv(env);
  }

  return {
    ...list,
    table: entries.table,
    envOf,
    readableEnvOf,
    sealEnv,
    async configure({ id, name }, file, options) {
      const { home, domains, canonical, settings, flags, env, timezone } = file;
      const { byId, byDomain } = await list.current();
      for (const domain of domains) {
        const owner = byDomain.get(domain);
        if (owner && owner.id !== id)
          throw domainTaken(domain, options?.hidesOtherSites ? undefined : owner.name);
      }
      if (byId.get(id)?.staging && domains.some(isLoopback))
        throw new AppError(
          400,
          "domains: A staging copy cannot have this machine's own name, where the admin is",
        );
      if (canonical !== undefined && !domains.includes(canonical))
        throw new AppError(400, `canonical: ${canonical} is not one of the site's domains`);
      const own = settings as JsonObject;
      const sealedEnv = seal(env, byId.get(id));
      return {
        id,
        name,
        home,
        domains,
        canonical,
        settings: own,
        flags,
        timezone,
        ...languagesOf(file),
        limits: limitsOf(own),
        sealedEnv,
      };
    },
    saving: (config) =>
      entries.upserting(config.id, (current) => ({ ...entryOf(config), ...(current && stateOf(current)) })),
    claimingDomains: ({ id: siteId, name, domains }) => [
      deleted.updating({ filter: equals('_id', siteId) }, () => {
        throw new AppError(404, `The site "${name}" has been deleted.`);
      }),
      entries.updating({ filter: allOf(equals('name', name), noneOf(equals('_id', siteId))) }, () => {
        throw nameTaken(name);
      }),
      claims.deleting(allOf(equals('siteId', siteId), noneOf(where('_id', { op: 'in', values: domains })))),
      ...domains.map((domain) =>
        claims.upserting(domain, (claim) => {
          if (claim && claim.siteId !== siteId) throw domainTaken(domain);
          return { _id: domain, siteId };
        }),
      ),
    ],
    async makeDefault(siteId) {
      if ((await list.current()).byId.get(siteId)?.staging) return;
      // A restart should need no write, so that a server with a full disk can still serve its pages.
      const choice = await choices.get('default');
      if (choice?.siteId === siteId || choice?.overrides === siteId) return;
      await choices.commit(choices.putting({ _id: 'default', siteId }));
    },
  };
}

/** Fails with 404. */
export function siteNamed({ byName, deleted }: SiteList, name: string): SiteConfig {
  const config = byName.get(name);
  if (config) return config;
  const missing = `There is no site named "${name}".`;
  const renamed = [...byName.values()].find(({ formerNames }) => formerNames?.includes(name));
  if (renamed)
    throw new AppError(404, `${missing} It was renamed to "${renamed.name}".`, { name: SITE_GONE });
  if ([...deleted.values()].some((site) => site.name === name))
    throw new AppError(404, `${missing} It has been deleted.`, { name: SITE_GONE });
  throw new AppError(404, missing + didYouMean(name, byName.keys()));
}

export function nameTaken(name: string): AppError {
  return new AppError(409, `The site "${name}" already exists.`);
}

function domainTaken(domain: string, siteName?: string): AppError {
  const reason = siteName === undefined ? 'is not available' : `belongs to the site "${siteName}"`;
  return new AppError(409, `The domain ${domain} ${reason}.`);
}

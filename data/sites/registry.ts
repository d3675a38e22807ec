import { isDeepStrictEqual } from 'node:util';
import { AppError } from '../errors.ts';
import type { Flags } from './flags.ts';
import type { JsonObject } from '../json.ts';
import { resolveLocales, type DeclaredLocales } from '../locales/locales.ts';
import { allOf, equals, noneOf, where } from '../query/tree.ts';
import type { Store, Table, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { cacheUntilChanged } from '../store/cached.ts';
import { serverTable } from '../store/tables.ts';
import { didYouMean } from '../text/suggest.ts';
import { limitsOf, type SiteConfig, type SiteFile } from './config.ts';
import type { Sealer } from './sealer.ts';

export interface SiteList {
  byId: ReadonlyMap<string, SiteConfig>;
  byName: ReadonlyMap<string, SiteConfig>;
  byDomain: ReadonlyMap<string, SiteConfig>;
  /** The default site, which answers every host that no site claims. */
  fallback: SiteConfig | undefined;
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
  /** These writes join the batch of `saving`, and fail it if another site has taken one of the domains meanwhile. */
  claimingDomains(config: SiteConfig): Write[];
  makeDefault(siteId: string): Promise<void>;
  envOf(sealed: Pick<SiteConfig, 'sealedEnv'>): Env;
  /** As `envOf`, but variables that were encrypted with a lost secret count as none. */
  readableEnvOf(sealed: Pick<SiteConfig, 'sealedEnv'>): Env;
  /** Encrypts variables that are kept elsewhere than in a site's config. */
  sealEnv(env: Env): string | null;
  close(): void;
}

type Entry = Omit<SiteConfig, 'id' | 'limits' | 'settings' | 'flags' | 'locales' | 'declaredLocales'> &
  DeclaredLocales & {
    _id: string;
    /** JSON text, since these two may hold any key. */
    settings: string;
    flags: string;
  };

export function createSiteRegistry(store: Store, sealer: Sealer): SiteRegistry {
  const entries = documentsOf<Entry>(store, serverTable('sites'));
  const choices = documentsOf<{ _id: 'default'; siteId: string }>(store, serverTable('site-choices'));
  const claims = documentsOf<{ _id: string; siteId: string }>(store, serverTable('domains'));

  const list = cacheUntilChanged(store, [entries.table, choices.table], async (): Promise<SiteList> => {
    const sites = (await entries.list()).map(configOf);
    const byId = new Map(sites.map((site) => [site.id, site]));
    return {
      byId,
      byName: new Map(sites.map((site) => [site.name, site])),
      byDomain: new Map(sites.flatMap((site) => site.domains.map((domain) => [domain, site] as const))),
      fallback: byId.get((await choices.get('default'))?.siteId ?? '') ?? sites[0],
    };
  });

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
    saving: ({ id, limits, settings, flags, locale, locales, declaredLocales, ...rest }) =>
      entries.putting({
        _id: id,
        ...rest,
        ...declaredLocales,
        settings: JSON.stringify(settings),
        flags: JSON.stringify(flags),
      }),
    claimingDomains: ({ id: siteId, domains }) => [
      claims.deleting(allOf(equals('siteId', siteId), noneOf(where('_id', { op: 'in', values: domains })))),
      ...domains.map((domain) =>
        claims.upserting(domain, (claim) => {
          if (claim && claim.siteId !== siteId) throw domainTaken(domain);
          return { _id: domain, siteId };
        }),
      ),
    ],
    async makeDefault(siteId) {
      // A restart should need no write, so that a server with a full disk can still serve its pages.
      if ((await choices.get('default'))?.siteId === siteId) return;
      await choices.commit(choices.putting({ _id: 'default', siteId }));
    },
  };
}

/** Fails with 404. */
export function siteNamed({ byName }: SiteList, name: string): SiteConfig {
  const config = byName.get(name);
  if (config) return config;
  throw new AppError(404, `There is no site named "${name}".${didYouMean(name, byName.keys())}`);
}

function domainTaken(domain: string, siteName?: string): AppError {
  const reason = siteName === undefined ? 'is not available' : `belongs to the site "${siteName}"`;
  return new AppError(409, `The domain ${domain} ${reason}.`);
}

function languagesOf({
  locale,
  locales,
}: DeclaredLocales): Pick<SiteConfig, 'locale' | 'locales' | 'declaredLocales'> {
  const declaredLocales = { locale, ...(locales && { locales }) };
  return { ...resolveLocales(declaredLocales), declaredLocales };
}

function configOf({ _id, settings: text, flags, ...rest }: Entry): SiteConfig {
  const settings = JSON.parse(text) as JsonObject;
  return {
    id: _id,
    ...rest,
    ...languagesOf(rest),
    settings,
    flags: JSON.parse(flags) as Flags,
    limits: limitsOf(settings),
  };
}

import type { JsonObject } from '../json.ts';
import { resolveLocales, type DeclaredLocales } from '../locales/locales.ts';
import type { Store } from '../store/contract.ts';
import { documentsOf, type Documents } from '../store/documents.ts';
import { serverTable } from '../store/tables.ts';
import { limitsOf, type SiteConfig } from './config.ts';
import type { Flags } from './flags.ts';

/** A site's config as it is stored. */
export type SiteEntry = Omit<
  SiteConfig,
  'id' | 'limits' | 'settings' | 'flags' | 'locales' | 'declaredLocales'
> &
  DeclaredLocales & {
    _id: string;
    /** JSON text, since these two may hold any key. */
    settings: string;
    flags: string;
  };

/** A tombstone. It outlasts the site's data, so that the id is never used again, and the domains stay closed. */
export interface DeletedSite extends Pick<SiteConfig, 'name' | 'domains'> {
  _id: string;
  deletedAt: number;
  /** What an undo puts back. It is null from when erasing begins. */
  entry: SiteEntry | null;
  /** When the data is next to be erased. It is null once all of it is gone. */
  eraseAt: number | null;
}

interface DefaultChoice {
  _id: 'default';
  siteId: string;
  /** Set by an operator's choice: the site that was the default before, which its `--site` folder must not put back. */
  overrides?: string;
}

interface RegistryTables {
  entries: Documents<SiteEntry>;
  deleted: Documents<DeletedSite>;
  choices: Documents<DefaultChoice>;
  claims: Documents<{ _id: string; siteId: string }>;
}

export function registryTablesOf(store: Store): RegistryTables {
  return {
    entries: documentsOf(store, serverTable('sites')),
    deleted: documentsOf(store, serverTable('deleted-sites')),
    choices: documentsOf(store, serverTable('site-choices')),
    claims: documentsOf(store, serverTable('domains')),
  };
}

export function languagesOf({
  locale,
  locales,
}: DeclaredLocales): Pick<SiteConfig, 'locale' | 'locales' | 'declaredLocales'> {
  const declaredLocales = { locale, ...(locales && { locales }) };
  return { ...resolveLocales(declaredLocales), declaredLocales };
}

export function configOf({ _id, settings: text, flags, ...rest }: SiteEntry): SiteConfig {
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

export function entryOf(config: SiteConfig): SiteEntry {
  const { id, limits, settings, flags, locale, locales, declaredLocales, ...rest } = config;
  return {
    _id: id,
    ...rest,
    ...declaredLocales,
    settings: JSON.stringify(settings),
    flags: JSON.stringify(flags),
  };
}

/** The parts of an entry that site.json does not set, and that saving the settings must leave as they are. */
export function stateOf({ name, formerNames, isPaused, staging }: SiteEntry): Partial<SiteEntry> {
  return { name, formerNames, isPaused, staging };
}

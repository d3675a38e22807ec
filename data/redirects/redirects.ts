import { addressFieldsOf, localizedAddressOf } from '../collections/address.ts';
import { LOCALE } from '../collections/locales/labels.ts';
import type { Collections } from '../collections/service.ts';
import { AppError } from '../errors.ts';
import { splitLocale, withLocalePrefix } from '../locales/locales.ts';
import { parseRecordQuery } from '../query/record-query.ts';
import { equals, everything } from '../query/tree.ts';
import type { SiteConfig } from '../sites/config.ts';
import type { SiteDocuments } from '../sites/site-documents.ts';
import { cacheUntilChanged } from '../store/cached.ts';
import type { Store } from '../store/contract.ts';
import { leadsToLoop } from './loops.ts';
import {
  addressFor,
  anySpellingOf,
  oldAddress,
  oldAddressTables,
  storing,
  type OldAddress,
  type OldAddressTables,
  type QueryShape,
} from './old-addresses.ts';
import { compileRules, type Redirect, type RuleSet } from './rule-set.ts';
import { REDIRECTS_FILE, type Rule } from './rule.ts';
import { carryQuery, isSameUrl, readablePath, splitUrl, type SiteUrl } from './urls.ts';

/** An address that a record had elsewhere, as on the site that it was imported from. */
export interface FormerUrl {
  /** A path, with its language's prefix and perhaps a query string, as in `/?p=12`. */
  from: string;
  collection: string;
  id: string;
}

/** A site's redirects: the written ones, and the old addresses of its records. */
export interface Redirects {
  readonly oldAddresses: OldAddressTables['addresses'];
  written(): Promise<RuleSet>;
  /** The redirect for a URL that would be 404. */
  find(url: SiteUrl): Promise<Redirect | undefined>;
  /**
   * The redirect that names this URL's query string, which applies even where the path has a page. Returns
   * synchronously when the site has none of that kind, to keep cached pages fast.
   */
  findByQuery(url: SiteUrl): Promise<Redirect | undefined> | undefined;
  /** Each URL then leads to wherever its record lives, while that is published. It can be repeated. */
  remember(urls: readonly FormerUrl[]): Promise<void>;
  close(): void;
}

interface Data {
  id: string;
  config: () => Promise<SiteConfig>;
  collections: Collections;
  documents: SiteDocuments;
}

const MAX_SPELLINGS = 100;

export function createRedirects(store: Store, { id, config, collections, documents }: Data): Redirects {
  const tables = oldAddressTables(store, id);
  const { addresses, shapes } = tables;
  const written = cacheUntilChanged(store, [documents.table], async () =>
    compileRules(JSON.parse((await documents.current()).get(REDIRECTS_FILE) ?? '[]') as Rule[]),
  );
  const hasAddresses = cacheUntilChanged(
    store,
    [addresses.table],
    async () => (await addresses.list({ filter: everything, limit: 1 })).length > 0,
  );
  const queries = cacheUntilChanged(store, [documents.table, shapes.table], async () => {
    const all = (await shapes.list()).sort((a, b) => b.names.length - a.names.length);
    return { shapes: all, isEmpty: all.length === 0 && !(await written.current()).hasQueries };
  });
  /** The load of `queries` that found none. The cache gives the same promise until something changes. */
  let foundNoQueries: unknown;

  async function resolve(url: SiteUrl, byQuery: boolean): Promise<Redirect | undefined> {
    const [site, rules] = await Promise.all([config(), written.current()]);
    const match = rules.match(url, { locales: site.locales, byQuery });
    // A record's own address is more specific than a pattern.
    const moved = match && !match.isPattern ? undefined : await findMoved(url, site, byQuery);
    return moved ?? (match && !leadsToLoop(url, rules, site) ? match : undefined);
  }

  async function findMoved(url: SiteUrl, site: SiteConfig, byQuery: boolean): Promise<Redirect | undefined> {
    if (!(await hasAddresses.current())) return undefined;
    const { locale, path } = splitLocale(site.locales, url.path);
    const sent = [...new URLSearchParams(url.search)];
    const folded = readablePath(path).toLowerCase();
    const fits = (shape: QueryShape): boolean =>
      shape.path === folded && shape.names.every((name) => sent.some(([given]) => given === name));
    const nameLists = (await queries.current()).shapes.filter(fits).map(({ names }) => names);

    for (const names of byQuery ? nameLists : [...nameLists, []]) {
      const search = new URLSearchParams(sent.filter(([name]) => names.includes(name))).toString();
      const entry = await findEntry(addressFor({ path, search }), locale, site);
      const target = entry && (await targetOf(entry, locale, site));
      const location = target && carryQuery(target, url.search, names);
      if (location && !isSameUrl(url, location)) return { status: 301, location };
    }
    return undefined;
  }

  /** An address in the default language also serves the others, unless its collection has a record for each. */
  async function findEntry(
    address: string,
    locale: string,
    site: SiteConfig,
  ): Promise<OldAddress | undefined> {
    const entries = await addresses.list({ filter: anySpellingOf(address), limit: MAX_SPELLINGS });
    if (entries.length === 0) return undefined;
    const catalog = await collections.catalog.current();
    const isInLanguage = (entry: OldAddress): boolean => (entry.locale ?? site.locales[0]) === locale;
    const isShared = (entry: OldAddress): boolean =>
      entry.locale === undefined && !catalog.get(entry.collection)?.localized;
    const rank = (entry: OldAddress): number =>
      2 * Number(isInLanguage(entry)) + Number(entry.address === address);
    return entries
      .filter((entry) => isInLanguage(entry) || isShared(entry))
      .sort((a, b) => rank(b) - rank(a) || b.at.localeCompare(a.at))[0];
  }

  /** A collection holds only what is published, so nothing else can give its address away. */
  async function targetOf(entry: OldAddress, asked: string, site: SiteConfig): Promise<string | undefined> {
    const collection = (await collections.catalog.current()).get(entry.collection);
    if (collection?.url === undefined) return undefined;
    const $fields = Object.fromEntries(
      ['_id', LOCALE, ...addressFieldsOf(collection)].map((name) => [name, 1]),
    );
    const query = {
      filter: equals('_id', entry.record),
      fields: parseRecordQuery({}, { $fields }, site).fields,
    };
    const [record] = await collections.find({ kind: 'page' }, collection.name, query, { lookups: 'ids' });
    const path = record && localizedAddressOf(collection, record, site.locales);
    return path === undefined || collection.localized ? path : withLocalePrefix(site.locales, asked, path);
  }

  return {
    oldAddresses: addresses,
    written: written.current,
    find: (url) => resolve(url, false),
    findByQuery(url) {
      const loading = queries.current();
      if (loading === foundNoQueries) return undefined;
      return loading.then(({ isEmpty }) => {
        if (isEmpty) foundNoQueries = loading;
        return isEmpty ? undefined : resolve(url, true);
      });
    },
    async remember(urls) {
      const { locales } = await config();
      const entries = urls.map(({ from, collection, id: record }) => {
        if (!from.startsWith('/'))
          throw new AppError(400, `The old address "${from}" must begin with a slash.`);
        const { locale, path } = splitLocale(locales, from);
        return oldAddress(splitUrl(path), locale === locales[0] ? undefined : locale, { collection, record });
      });
      if (entries.length > 0) await store.write(storing(tables, entries));
    },
    close() {
      for (const cache of [written, hasAddresses, queries]) cache.close();
    },
  };
}

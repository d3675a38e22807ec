import { SERVER_PATH, splitLocale, withLocalePrefix } from '../../data/locales/locales.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { PageSet } from '../../pages/page-set.ts';
import { addressOf, type Page } from '../../pages/page.ts';
import type { Match } from '../../pages/routes.ts';

/** A URL path, split for routing to a page. */
export interface Address {
  locale: string;
  /** The first segment if it names one of the site's languages, and otherwise empty. */
  prefix: string;
  /** For `/en/about` in the default language, or a prefix in the wrong case: the path to redirect to. */
  canonical: string | undefined;
  /** `/views` if the path begins with that after `prefix`, and otherwise empty. */
  root: string;
  /** The decoded segments after `root`. A trailing slash is ignored. */
  segments: string[];
}

/** Without `config`, no segment is taken for a language. */
export function addressIn(whole: string, config?: Pick<SiteConfig, 'locales' | 'declaredLocales'>): Address {
  const { locales = ['en'], declaredLocales } = config ?? {};
  const first = whole.split('/', 2)[1] ?? '';
  const named = declaredLocales?.locales?.find((code) => code.toLowerCase() === first.toLowerCase());
  const prefix = named === undefined ? '' : first;
  const path = prefix === '' ? whole : whole.slice(prefix.length + 1) || '/';
  const { locale } = splitLocale(locales, whole);
  // With two slashes at its start, the path would be read as another host.
  const canonical =
    named === undefined || locales.includes(prefix, 1)
      ? undefined
      : withLocalePrefix(locales, named, path.replace(/^[/\\]+/, '/'));

  const segments = path.slice(1).split('/').map(decodeURIComponent);
  if (segments.at(-1) === '') segments.pop();
  const root = segments[0] === 'views' ? `/${segments.shift()}` : '';
  return { locale, prefix, canonical, root, segments };
}

/** Below a language's prefix, a page whose name begins with that prefix comes before those that all languages share. */
export function findPage(address: Address, pages: PageSet, home: string): Match<Page> | undefined {
  const { prefix, canonical, root, segments } = address;
  if (prefix === '') return findUnprefixed(address, pages, home);
  const own = withFallbacks(pages.publicRoutes([prefix, ...(root ? ['views'] : []), ...segments])).filter(
    ({ page }) => addressOf(page.name).split('/')[0] === prefix,
  );
  const isShared = canonical === undefined && !SERVER_PATH.test(`/${segments.join('/')}`);
  const shared = withFallbacks(isShared ? findUnprefixed(address, pages, home) : undefined)
    // `/fr/fr/about` is not a second address of the page `fr/about`.
    .filter(({ page }) => addressOf(page.name).split('/')[0] !== prefix)
    .map((match): Match<Page> => ({ ...match, kind: 'prefixed' }));
  return [...own, ...shared].reduceRight<Match<Page> | undefined>(
    (fallback, match) => ({ ...match, fallback }),
    undefined,
  );
}

function findUnprefixed({ root, segments }: Address, pages: PageSet, home: string): Match<Page> | undefined {
  const routes = root === '' ? pages.publicRoutes : pages.allRoutes;
  if (segments.length > 0) return routes(segments);
  // The home page is found by its exact name. Another page's pattern that matches that name does not count.
  const match = routes(addressOf(home).split('/'));
  return match && match.page === pages.find(home) ? match : routes([]);
}

function withFallbacks(match: Match<Page> | undefined): Match<Page>[] {
  return match ? [match, ...withFallbacks(match.fallback)] : [];
}

/** Pages are never served at API paths, so a cached page cannot hide a route that is added later. */
export function isApiPath(path: string): boolean {
  return path.startsWith('/rest/') || path.startsWith('/cloud/');
}

export function isStaticPath(path: string): boolean {
  return path.startsWith('/static/');
}

export function isRead(method: string | undefined): boolean {
  return method === 'GET' || method === 'HEAD';
}

// The sitemap's entries for the pages that have no parameters.
import { splitLocale, withLocalePrefix } from '../../data/locales/locales.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { PageSet } from '../../pages/page-set.ts';
import { addressOf, type Page } from '../../pages/page.ts';
import { routeKeyOf } from '../../pages/routes.ts';
import { alternatesOf, pathOfPage } from '../../pages/seo/addresses.ts';
import { isForMembers } from '../../pages/seo/templates.ts';
import { isApiPath } from '../hosting/address.ts';
import type { Site } from '../sites/site.ts';
import type { Memoize } from './results.ts';
import { isHtml, visit } from './visit.ts';
import type { Entry } from './xml.ts';

/** The names of parts of pages, which the outlines miss when nothing uses them yet, or only by a computed name. */
const PART = /^(404|layout)(\.html)?$|^(blocks|layouts|includes|partials)\//;

export async function listPages(
  site: Site,
  config: SiteConfig,
  pages: PageSet,
  memoize: Memoize,
): Promise<Entry[]> {
  const { locales, home } = config;
  const all = [...pages.byName.values()];
  const used = new Set(all.flatMap(({ outline }) => outline.pages.map((name) => pages.find(name))));
  const isPart = (page: Page): boolean =>
    page !== pages.find(home) &&
    (used.has(page) || PART.test(splitLocale(locales, `/${addressOf(page.name)}`).path.slice(1)));
  const paths = fixedPagesOf(pages)
    .filter((page) => isHtml(page.type) && pages.roleOf(page) === 'template' && !isPart(page))
    .map((page) => splitLocale(locales, pathOfPage(page, home)).path)
    .filter((path) => !isApiPath(path));

  const entries: Entry[] = [];
  for (const shared of [...new Set(paths)].sort()) {
    const shown = new Map<string, string>();
    for (const locale of locales) {
      const path = withLocalePrefix(locales, locale, shared);
      const isShown = await memoize(`page ${path}`, async (reads) => {
        const result = await visit(site, path, reads);
        if (result.outcome !== 'shown' || !hasNoParameters(result.page)) return false;
        return shared === '/' || !isForMembers(result.page);
      });
      if (isShown) shown.set(locale, path);
    }
    const alternates = alternatesOf(locales, (locale) => shown.get(locale));
    for (const path of shown.values()) entries.push({ path, alternates });
  }
  return entries;
}

/** Tells whether a page's own name leads to a path. Such a page comes before a pattern's, so no record is shown there. */
export function createFixedPathTest(pages: PageSet, { locales }: SiteConfig): (path: string) => boolean {
  const names = fixedPagesOf(pages).map(({ name }) =>
    addressOf(name).split('/').map(encodeURIComponent).join('/'),
  );
  const known = new Set(['', ...names]);
  return (path) => known.has(addressOf(path)) || known.has(addressOf(splitLocale(locales, path).path));
}

function fixedPagesOf(pages: PageSet): Page[] {
  return [...pages.byName.values()].filter((page) => page.public && hasNoParameters(page));
}

export function hasNoParameters({ name }: Page): boolean {
  return routeKeyOf(name) === addressOf(name);
}

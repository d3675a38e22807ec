// Warnings about a site's addresses and their caching, which no single file shows.

import type { SiteConfig } from '../../data/sites/config.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import { addressOf, type PageContent } from '../../pages/page.ts';
import { createRoutes, folderOfIndex, type Routes } from '../../pages/routes.ts';
import { sharedCacheSecondsIn } from '../http/cache-control.ts';
import { SETTINGS_FILE } from '../sites/folder-files.ts';
import type { Planning } from './edit-context.ts';

/** A site as it will be once an edit is committed. */
interface Outcome {
  config: SiteConfig;
  pages: readonly PageContent[];
  /** Holds the path of each static file, as in `public/site.css`. */
  files: ReadonlySet<string>;
  /** The paths that the edit saves. */
  saved: readonly string[];
}

export async function routeWarnings(
  planning: Pick<Planning, 'site' | 'config' | 'saved' | 'removed'>,
  pages: readonly PageContent[],
): Promise<string[]> {
  const { config, saved, removed } = planning;
  const stored = [...(await planning.site.files.current()).keys()].map((name) => `public/${name}`);
  const files = new Set([...stored, ...saved]);
  for (const path of removed) files.delete(path);
  const site = { config, pages, files, saved };
  const routes = createRoutes(site.pages.filter((page) => page.public));
  const indexWarnings = site.pages.map((page) => hiddenIndexWarning(page, routes, site));
  return [homeWarning(site, routes), sharedCacheWarning(site.config), ...indexWarnings].filter(
    (warning) => warning !== undefined,
  );
}

function homeWarning(
  { config: { home }, pages, files }: Outcome,
  routes: Routes<PageContent>,
): string | undefined {
  const page = pages.find(({ name }) => addressOf(name) === addressOf(home));
  if (page?.public) return undefined;
  const suggestion = pageMeantBy(home, pages);
  // A site that leaves `home` as it is may have no home page, or serve it in another way.
  if (home === 'index' && (page || !suggestion || routes([]) || files.has('public/index.html')))
    return undefined;
  return page
    ? `${SETTINGS_FILE}: "home" is "${home}", which is not public. Add "public: true" to the front matter of ${page.path}.`
    : `${SETTINGS_FILE}: "home" is "${home}", which names no page.${suggestion}`;
}

/** People also write the page's file, or its folder, in place of its name. */
function pageMeantBy(home: string, pages: readonly PageContent[]): string {
  const bare = addressOf(home).replace(/^pages\/|(\.html)?(\.hbs)?$/g, '');
  const page = pages.find(({ name, path }) =>
    [addressOf(name), folderOfIndex(name), path].some((each) => each === bare || each === home),
  );
  return page
    ? ` Did you mean "${page.name}"?`
    : didYouMean(
        bare,
        pages.map(({ name }) => name),
      );
}

/** An index page answers at its folder's address only if nothing else does. */
function hiddenIndexWarning(
  page: PageContent,
  routes: Routes<PageContent>,
  { files, saved }: Outcome,
): string | undefined {
  const folder = addressOf(folderOfIndex(page.name) ?? '');
  if (!page.public || folder === '') return undefined;
  const file = [`public/${folder}`, `public/${folder}/index.html`].find((name) => files.has(name));
  const match = routes(folder.split('/'));
  const rival = file !== undefined && match?.kind !== 'exact' ? file : match?.page.path;
  if (rival === undefined || rival === page.path || !(saved.includes(page.path) || saved.includes(rival)))
    return undefined;
  const advice =
    match?.kind === 'exact'
      ? 'Remove one of the two.'
      : `To serve this page there, give it "name: ${page.name.startsWith('/') ? '/' : ''}${folder}".`;
  return `${page.path}: ${rival} comes before this page at /${folder}. ${advice}`;
}

function sharedCacheWarning({ settings }: SiteConfig): string | undefined {
  if (settings.sharedCacheSeconds === undefined || sharedCacheSecondsIn(settings) !== undefined)
    return undefined;
  return `${SETTINGS_FILE}: settings.sharedCacheSeconds is not a whole number of seconds, such as 300, so shared caches keep no page.`;
}

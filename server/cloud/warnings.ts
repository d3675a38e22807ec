import { SourceError } from '../../data/errors.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Sources } from '../../hooks/host/bundle.ts';
import type { PlannedCode } from '../../hooks/host/site-hooks.ts';
import type { RouteEntry, Warning } from '../../hooks/protocol/messages.ts';
import { compilePattern, takesMethod } from '../../hooks/protocol/route-pattern.ts';
import { spacePrefixOf } from '../../hooks/protocol/space.ts';
import { addressOf, type PageContent } from '../../pages/page.ts';
import { createRoutes, folderOfIndex } from '../../pages/routes.ts';
import type { Site } from '../sites/site.ts';
import { isMemberRoute, MEMBERS_COME_FIRST, usesMembers } from './own-auth.ts';

const SERVERS_OWN = /^\/(rest|cloud)\/|^\/(healthz|realtime|media(\/[^/]+(\/meta)?)?)\/?$/;
const OFF_OWN_DOMAINS = /^\/(admin(\/|$)|metrics$)/;

/** The parts of a site as an edit leaves them. Each defaults to what the site has now. */
interface Planned {
  config?: SiteConfig;
  code?: Omit<PlannedCode, 'writes'> | undefined;
  pages?: readonly PageContent[];
  /** Paths in the site folder. */
  saved?: readonly string[];
  removed?: readonly string[];
}

/** Says what answers a route's requests in its place, if anything does. */
type FindRival = (route: RouteEntry) => string | undefined;

/** What in a site's code will not work as it was written, each with its file and line and what to do. */
export async function hookWarnings(site: Site, planned: Planned = {}): Promise<string[]> {
  const { routes = [], warnings = [] } =
    (planned.code ? planned.code.manifest : await site.hooks.manifest()) ?? {};
  const atRoot = routes.filter(({ surface }) => surface === 'root');
  const all = [...warnings, ...(atRoot.length > 0 ? await rootRouteWarnings(site, planned, atRoot) : [])];
  return all.map(({ file, line, message }) => new SourceError(file, line, message).message);
}

async function rootRouteWarnings(site: Site, planned: Planned, routes: RouteEntry[]): Promise<Warning[]> {
  const config = planned.config ?? (await site.config());
  const sources = planned.code?.sources ?? (await site.hooks.sources());
  const builtInRival = builtInRivals(config, await usesMembers(site, config));
  const pages = planned.pages ?? [...(await site.pages.current()).values()];
  const publicPages = pages.filter((page) => page.public);
  const hostedRival = await hostedRivals(site, config, publicPages, planned);
  const prefix = spacePrefixOf(config.settings);
  const warnings = prefix === undefined ? unsetSpace(sources) : [];
  for (const route of routes) {
    const { file, line, method, path, isRegExp, folder } = route;
    if (folder !== undefined && ![...sources.keys()].some((source) => source.startsWith(folder))) {
      const message = `app.static serves ${folder}, which has no files. Build or copy them there.`;
      warnings.push({ file, line, message });
    }
    const rival = isRegExp ? undefined : (builtInRival(route) ?? hostedRival(route));
    if (rival === undefined) continue;
    const advice =
      prefix === undefined
        ? `Give it another path, or set settings.space to "dev" and call /dev${path}.`
        : `Call it as ${prefix}${path}, or give it another path.`;
    warnings.push({
      file,
      line,
      message: `${method} ${path} does not reach this route: ${rival}. ${advice}`,
    });
  }
  return [...warnings, ...hiddenIndexPages(publicPages, routes)];
}

/** A route comes before an index page at its folder's address. That is seldom meant of a pattern such as crudlify's. */
function hiddenIndexPages(publicPages: readonly PageContent[], routes: readonly RouteEntry[]): Warning[] {
  // A route that serves files lets a request go on if it has no such file.
  const candidates = routes
    .filter(({ method, isRegExp, folder }) => takesMethod(method, 'GET') && !isRegExp && folder === undefined)
    .map((route) => ({ route, matches: compilePattern(route.path) }));
  const pageAt = createRoutes(publicPages);
  return publicPages.flatMap((page) => {
    const folder = addressOf(folderOfIndex(page.name) ?? '');
    if (folder === '' || pageAt(folder.split('/'))?.kind !== 'index') return [];
    const route = candidates.find(({ matches }) => matches(`/${folder}`))?.route;
    if (!route) return [];
    const name = page.name.startsWith('/') ? `/${folder}` : folder;
    const message = `GET ${route.path} comes before ${page.path} at /${folder}. To serve that page there, give it "name: ${name}".`;
    return [{ file: route.file, line: route.line, message }];
  });
}

function builtInRivals({ domains }: SiteConfig, hasMembers: boolean): FindRival {
  return (route) => {
    const { method, path } = route;
    if (SERVERS_OWN.test(path) || (path === '/mail' && ['POST', '*'].includes(method)))
      return 'the server answers that path itself';
    if (OFF_OWN_DOMAINS.test(path) && domains.length === 0)
      return 'the server answers that path itself, until the site has a domain of its own';
    if (hasMembers && isMemberRoute(method, path)) return MEMBERS_COME_FIRST;
    return undefined;
  };
}

/** Public pages and static files. */
async function hostedRivals(
  site: Site,
  { home }: SiteConfig,
  publicPages: readonly PageContent[],
  { saved = [], removed = [] }: Planned,
): Promise<FindRival> {
  const pageAt = createRoutes(publicPages);
  const files = await site.files.current();
  const hasFile = (name: string): boolean =>
    saved.includes(`public/${name}`) || (files.has(name) && !removed.includes(`public/${name}`));

  return ({ method, path }) => {
    if (!['GET', '*'].includes(method) || /[:*]/.test(path)) return undefined;
    const name = path.replace(/^\/|\/$/g, '');
    const match = pageAt(name.split('/'));
    const page =
      name === '' ? publicPages.find((each) => each.name === home) : match?.kind !== 'index' && match?.page;
    if (page) return `${page.path} answers first`;
    const file = [name, name === '' ? 'index.html' : `${name}/index.html`].find(hasFile);
    return file === undefined ? undefined : `public/${file} answers first`;
  };
}

/** The vendor's command line records the project's space in this file. */
function unsetSpace(sources: Sources): Warning[] {
  const file = 'hooks/config.json';
  const text = sources.get(file)?.toString() ?? '';
  const match = /"space"\s*:\s*"([\w-]+)"/.exec(text);
  if (!match) return [];
  const [, space = ''] = match;
  const message = `URLs that begin with /${space} do not reach the routes. Add "space": "${space}" to the settings in site.json.`;
  return [{ file, line: text.slice(0, match.index).split('\n').length, message }];
}

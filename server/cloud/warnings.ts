import { SourceError } from '../../data/errors.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Sources } from '../../hooks/host/bundle.ts';
import type { PlannedCode } from '../../hooks/host/site-hooks.ts';
import type { RouteEntry, Warning } from '../../hooks/protocol/messages.ts';
import { spacePrefixOf } from '../../hooks/protocol/space.ts';
import type { PageContent } from '../../pages/page.ts';
import { createRoutes } from '../../pages/routes.ts';
import type { Site } from '../sites/site.ts';
import { usesMembers } from './own-auth.ts';

const SERVERS_OWN = /^\/(rest|cloud)\/|^\/(healthz|realtime|media(\/[^/]+(\/meta)?)?)\/?$/;
const OFF_OWN_DOMAINS = /^\/(admin(\/|$)|metrics$)/;
const MEMBER_ROUTES =
  /^(POST|\*) \/auth\/(signup|login|logout|reset)\/?$|^(GET|\*) \/auth\/(userinfo|reset)\/?$/;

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
  const hostedRival = await hostedRivals(site, config, planned);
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
  return warnings;
}

function builtInRivals({ domains }: SiteConfig, hasMembers: boolean): FindRival {
  return (route) => {
    const { method, path } = route;
    if (SERVERS_OWN.test(path) || (path === '/mail' && ['POST', '*'].includes(method)))
      return 'the server answers that path itself';
    if (OFF_OWN_DOMAINS.test(path) && domains.length === 0)
      return 'the server answers that path itself, until the site has a domain of its own';
    if (hasMembers && MEMBER_ROUTES.test(`${method} ${path}`))
      return 'the site has members or takes sign-ups, so the built-in route answers';
    return undefined;
  };
}

/** Public pages and static files. */
async function hostedRivals(site: Site, { home }: SiteConfig, planned: Planned): Promise<FindRival> {
  const { pages = [...(await site.pages.current()).values()], saved = [], removed = [] } = planned;
  const publicPages = pages.filter((page) => page.public);
  const pageAt = createRoutes(publicPages);
  const files = await site.files.current();
  const hasFile = (name: string): boolean =>
    saved.includes(`public/${name}`) || (files.has(name) && !removed.includes(`public/${name}`));

  return ({ method, path }) => {
    if (!['GET', '*'].includes(method) || /[:*]/.test(path)) return undefined;
    const name = path.replace(/^\/|\/$/g, '');
    const page = name === '' ? publicPages.find((each) => each.name === home) : pageAt(name.split('/'))?.page;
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

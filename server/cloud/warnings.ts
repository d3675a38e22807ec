import { SourceError } from '../../data/errors.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Sources } from '../../hooks/host/bundle.ts';
import type { RouteEntry, Warning } from '../../hooks/protocol/messages.ts';
import { spacePrefixOf } from '../../hooks/protocol/space.ts';
import type { Site } from '../sites/site.ts';
import { isAuthRoute, usesMembers } from './own-auth.ts';

const SERVERS_OWN = /^\/(rest|cloud)\/|^\/(healthz|realtime|media(\/[^/]+(\/meta)?)?)\/?$/;
const OFF_OWN_DOMAINS = /^\/(admin(\/|$)|metrics$)/;
const MEMBER_ROUTES =
  /^(POST|\*) \/auth\/(signup|login|logout|reset)\/?$|^(GET|\*) \/auth\/(userinfo|reset)\/?$/;

/** What in a site's code will not work as it was written, each with its file and line and what to do. */
export async function hookWarnings(site: Site): Promise<string[]> {
  const { routes, warnings = [] } = await site.hooks.manifest();
  const atRoot = routes.filter(({ surface }) => surface === 'root');
  const all = [...warnings, ...(atRoot.length > 0 ? await rootRouteWarnings(site, atRoot) : [])];
  return all.map(({ file, line, message }) => new SourceError(file, line, message).message);
}

async function rootRouteWarnings(site: Site, routes: RouteEntry[]): Promise<Warning[]> {
  const [config, sources] = [await site.config(), await site.hooks.sources()];
  const prefix = spacePrefixOf(config.settings);
  const warnings = prefix === undefined ? unsetSpace(sources) : [];
  for (const route of routes) {
    const { file, line, method, path, isRegExp, folder } = route;
    if (folder !== undefined && ![...sources.keys()].some((source) => source.startsWith(folder))) {
      const message = `app.static serves ${folder}, which has no files. Build or copy them there.`;
      warnings.push({ file, line, message });
    }
    const rival = isRegExp ? undefined : await rivalOf(site, config, route);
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

/** Says what answers in place of a route, if anything does. */
async function rivalOf(site: Site, config: SiteConfig, route: RouteEntry): Promise<string | undefined> {
  const { method, path } = route;
  if (SERVERS_OWN.test(path) || (path === '/mail' && ['POST', '*'].includes(method)))
    return 'the server answers that path itself';
  if (OFF_OWN_DOMAINS.test(path) && config.domains.length === 0)
    return 'the server answers that path itself, until the site has a domain of its own';
  if (isAuthRoute(route) && MEMBER_ROUTES.test(`${method} ${path}`) && (await usesMembers(site, config)))
    return 'the site has members or takes sign-ups, so the built-in route answers';
  if (!['GET', '*'].includes(method) || /[:*]/.test(path)) return undefined;

  const name = path.replace(/^\/|\/$/g, '');
  const pages = await site.pages.currentSet();
  const page = name === '' ? pages.find(config.home) : pages.publicRoutes(name.split('/'))?.page;
  if (page?.public) return `${page.path} answers first`;
  const files = await site.files.current();
  const file = [name, name === '' ? 'index.html' : `${name}/index.html`].find((each) => files.has(each));
  return file === undefined ? undefined : `public/${file} answers first`;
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

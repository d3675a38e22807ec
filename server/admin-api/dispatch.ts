import type { Request, RequestHandler } from 'express';
import { ROLES, type User } from '../../data/auth/users.ts';
import { actorOfUser, type Actor } from '../../data/collections/actor.ts';
import { AppError } from '../../data/errors.ts';
import type { Limits } from '../../data/limits.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import { checkJson } from '../../data/validation/check-json.ts';
import { checkShape } from '../../data/validation/check-shape.ts';
import type { Identify } from '../auth/api-keys.ts';
import { parseJson } from '../http/body-parsers.ts';
import { readBody } from '../http/body.ts';
import { contextOf } from '../http/request-context.ts';
import { sendJson } from '../http/send-json.ts';
import { sessionTokenOf } from './cookie.ts';
import { rethrowPlainly } from './plain-errors.ts';
import type { AdminParts, Route } from './route.ts';
import { adminRoutes } from './routes/index.ts';
import { warningsInHeader } from './warnings.ts';

/** Dispatches `/admin/api/*`. No route runs before its caller, its origin and its input have been checked here. */
export function createDispatch(parts: AdminParts, identify: Identify): RequestHandler {
  const routes = new Map<string, Route>(Object.entries(adminRoutes));

  async function authorize(
    request: Request,
    { needs }: Route,
  ): Promise<{ actor: Actor; user: User | undefined }> {
    const keyed = await identify(request, { lenient: true });
    // Another site cannot make a browser send an API key, so these requests need no CSRF check.
    if (keyed.isOperator) return { actor: { ...keyed, keepsHistory: true }, user: undefined };
    if (keyed.kind === 'key' || keyed.key)
      throw new AppError(403, "This key is a site's own. The admin's API takes the operator's key.");
    if (request.method !== 'GET') checkOrigin(request);

    const token = sessionTokenOf(request);
    const user = token === undefined ? undefined : await parts.accounts.userOfSession(token);
    if (needs !== 'nothing') {
      if (!user) throw new AppError(401, 'Sign in first.');
      if (ROLES.indexOf(user.role) < ROLES.indexOf(needs))
        throw new AppError(403, `This needs the role ${needs}.`);
    }
    return { actor: user ? actorOfUser(user) : { kind: 'visitor' }, user };
  }

  /** The admin identifies a site by its id, and the command line by its name. */
  async function configOf(site: string | null, fallback: SiteConfig): Promise<SiteConfig> {
    if (site === null) return fallback;
    return (await parts.registry.current()).byId.get(site) ?? parts.sites.named(site);
  }

  return async (request, response) => {
    const context = contextOf(request);
    const route = routes.get(`${request.method} ${request.path}`);
    if (!route) throw new AppError(404, `${request.method} ${context.path} is not part of the admin's API.`);
    context.isRoutine = route.isRoutine ?? context.isRoutine;

    const { actor, user } = await authorize(request, route);
    if (user) actor.warn = warningsInHeader(response);
    const parameters = new URLSearchParams(context.search);
    const config = await configOf(parameters.get('site'), context.config);
    if (route.needs === 'nothing' && route.input) await parts.accounts.countPost(context.address);
    const input = await readInput(request, route, parameters, { actor, limits: config.limits });
    const site = parts.sites.siteOf(config);
    const author = user?.email ?? 'api';

    const call = { ...parts, request, response, requestId: context.id, user, actor, author, site, config };
    const output = await route.handle(call, input).catch((error: unknown) => rethrowPlainly(call, error));
    if (!response.headersSent) sendJson(response, 200, output ?? null);
  };
}

function checkOrigin(request: Request): void {
  const { host, isSecure } = contextOf(request);
  const { origin = '' } = request.headers;
  // An HTTPS origin is accepted over plain HTTP too, for a reverse proxy that terminates TLS without saying so.
  const own = (isSecure ? ['https'] : ['https', 'http']).map((scheme) => URL.parse(`${scheme}://${host}`));
  if (own.some((url) => url?.origin === origin)) return;
  throw new AppError(403, "A change must come from the admin's own origin.");
}

async function readInput(
  request: Request,
  route: Route,
  parameters: URLSearchParams,
  { actor, limits: siteLimits }: { actor: Actor; limits: Limits },
): Promise<unknown> {
  if (!route.input) return undefined;
  // The input adds levels around its payload, such as a record, whose own depth is checked later.
  const limits = { ...siteLimits, nestingDepth: siteLimits.nestingDepth + 2 };
  if (request.method !== 'GET' && !route.upload) {
    const maxBytes = route.needs === 'nothing' ? 'authBodyBytes' : 'bodyBytes';
    const { value } = await readBody(request, { actor, limits, maxBytes, formatOf: () => 'json' });
    return checkShape(route.input, value === undefined ? {} : value);
  }
  const text = parameters.get('input');
  const value = text ? parseJson(Buffer.from(text)) : {};
  checkJson(value, 'The input', limits);
  return checkShape(route.input, value);
}

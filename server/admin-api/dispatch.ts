import type { Request, RequestHandler, Response } from 'express';
import { actorOfUser, principalOf, type Actor } from '../../data/collections/actor.ts';
import { AppError } from '../../data/errors.ts';
import { defaultLimits, type Limits } from '../../data/limits.ts';
import { registryFor } from '../../data/sites/site-scoped-registry.ts';
import { checkJson } from '../../data/validation/check-json.ts';
import { checkShape } from '../../data/validation/check-shape.ts';
import type { Identify } from '../auth/api-keys.ts';
import { parseJson } from '../http/body-parsers.ts';
import { readBody } from '../http/body.ts';
import { contextOf } from '../http/request-context.ts';
import { sendJson } from '../http/send-json.ts';
import { authenticate, authorizeOnSite } from './authorize.ts';
import { rethrowPlainly } from './plain-errors.ts';
import type { AdminParts, Route } from './route.ts';
import { adminRoutes } from './routes/index.ts';
import { warningsInHeader } from './warnings.ts';

/** Dispatches `/admin/api/*`. No route runs before its caller, its origin and its input have been checked here. */
export function createDispatch(parts: AdminParts, identify: Identify): RequestHandler {
  const routes = new Map<string, Route>(Object.entries(adminRoutes));

  async function run(route: Route, request: Request, response: Response): Promise<unknown> {
    const context = contextOf(request);
    const parameters = new URLSearchParams(context.search);
    const caller = await authenticate(parts, identify, request, route);
    const { user, signedIn, roles } = caller;
    const author = user?.email ?? 'api';
    const principal = principalOf({ ...caller.actor, name: user?.email });
    const accountCall = {
      ...parts,
      request,
      response,
      requestId: context.id,
      user,
      signedIn,
      roles,
      author,
      principal,
    };

    if (route.kind === 'account') {
      if (route.needs === 'nothing' && route.input) await parts.accounts.countPost(context.address);
      const reader = { actor: { kind: 'visitor' }, limits: defaultLimits } as const;
      return route.handle(accountCall, await readInput(request, route, parameters, reader));
    }

    const { config, role } = await authorizeOnSite(parts, caller, route, parameters.get('site'));
    const actor = user ? { ...actorOfUser(user, role), warn: warningsInHeader(response) } : caller.actor;
    const input = await readInput(request, route, parameters, { actor, limits: config.limits });
    const registry = registryFor(parts.registry, actor);
    const call = { ...accountCall, registry, actor, role, config, site: parts.sites.siteOf(config) };
    if (route.kind === 'site') context.logs = { log: call.site.log };
    return route.handle(call, input).catch((error: unknown) => rethrowPlainly(call, error));
  }

  return async (request, response) => {
    const context = contextOf(request);
    const route = routes.get(`${request.method} ${request.path}`);
    if (!route) throw new AppError(404, `${request.method} ${context.path} is not part of the admin's API.`);
    context.isRoutine = route.isRoutine ?? context.isRoutine;

    const output = await run(route, request, response);
    if (!response.headersSent) sendJson(response, 200, output ?? null);
  };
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
    const maxBytes = route.kind === 'account' ? 'authBodyBytes' : 'bodyBytes';
    const { value } = await readBody(request, { actor, limits, maxBytes, formatOf: () => 'json' });
    return checkShape(route.input, value === undefined ? {} : value);
  }
  const text = parameters.get('input');
  const value = text ? parseJson(Buffer.from(text)) : {};
  checkJson(value, 'The input', limits);
  return checkShape(route.input, value);
}

import type { Request } from 'express';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { RouteEntry } from '../../hooks/protocol/messages.ts';
import { compilePattern, takesMethod } from '../../hooks/protocol/route-pattern.ts';
import { contextOf } from '../http/request-context.ts';
import type { Site } from '../sites/site.ts';

/** Whether the site's code handles this request below /auth in place of the built-in member routes. */
export async function isOwnAuthRequest(request: Request): Promise<boolean> {
  const { site, config, path } = contextOf(request);
  const preflighted = request.method === 'OPTIONS' && request.get('access-control-request-method');
  const method = preflighted || request.method;
  const { routes } = await site.hooks.manifest();
  const hasRoute = routes.some(
    (route) => isAuthRoute(route) && takesMethod(route.method, method) && compilePattern(route.path)(path),
  );
  return hasRoute && !(await usesMembers(site, config));
}

/** A catch-all such as crudlify's `/:collection/:id` also matches `/auth/login`, but was not written for it. */
function isAuthRoute({ surface, path, isRegExp }: RouteEntry): boolean {
  return surface === 'root' && !isRegExp && path.startsWith('/auth/');
}

export async function usesMembers({ members }: Site, { settings }: SiteConfig): Promise<boolean> {
  return settings.signup === true || (await members.list({ search: '', skip: 0, max: 1 })).total > 0;
}

import type { Request } from 'express';
import { MEMBERS } from '../../data/collections/auth.ts';
import { SourceError } from '../../data/errors.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { RouteEntry } from '../../hooks/protocol/messages.ts';
import { compilePattern, takesMethod } from '../../hooks/protocol/route-pattern.ts';
import { contextOf } from '../http/request-context.ts';
import type { Site } from '../sites/site.ts';

export const MEMBERS_COME_FIRST = 'the site has members or takes sign-ups, so the built-in route answers';

/** Returns a test of whether the site's code handles a request below /auth in place of the built-in member routes. */
export function createOwnAuthCheck(): (request: Request) => Promise<boolean> {
  const reported = new WeakSet<RouteEntry>();

  return async (request) => {
    const { site, config, path } = contextOf(request);
    const preflighted = request.method === 'OPTIONS' && request.get('access-control-request-method');
    const method = preflighted || request.method;
    const { routes } = await site.hooks.manifest();
    const route = routes.find(
      (each) => isAuthRoute(each) && takesMethod(each.method, method) && compilePattern(each.path)(path),
    );
    if (!route) return false;
    if (!(await usesMembers(site, config))) return true;
    // The first member can arrive long after the push that would have warned of this.
    if (!reported.has(route) && isMemberRoute(method, path)) {
      reported.add(route);
      const message = `${method} ${path} does not reach this route: ${MEMBERS_COME_FIRST}. Give it another path, or keep the program's own users in a collection other than "${MEMBERS}".`;
      site.log.warn(new SourceError(route.file, route.line, message).message);
    }
    return false;
  };
}

/** Whether a built-in route has this method, or with `*` any method, at this path. */
export function isMemberRoute(method: string, path: string): boolean {
  return /^(POST|\*) \/auth\/(signup|login|logout|reset)\/?$|^(GET|\*) \/auth\/(userinfo|reset)\/?$/.test(
    `${method} ${path}`,
  );
}

/** A catch-all such as crudlify's `/:collection/:id` also matches `/auth/login`, but was not written for it. */
function isAuthRoute({ surface, path, isRegExp }: RouteEntry): boolean {
  return surface === 'root' && !isRegExp && path.startsWith('/auth/');
}

export async function usesMembers({ members }: Site, { settings }: SiteConfig): Promise<boolean> {
  return settings.signup === true || (await members.list({ search: '', skip: 0, max: 1 })).total > 0;
}

import type { HookRequest } from '../../protocol/messages.ts';
import type { Reply } from '../native/http/response-writer.ts';
import { precisionOf } from './patterns.ts';
import type { AuthHook, Route, RouteHook } from './registrations.ts';

/**
 * Returns the auth hooks that must each call `next()` for a request with no API key, or undefined if none matches. The
 * most specific path wins. A RegExp has no specificity, so every one that matches is included.
 */
export function authHooksFor(
  auths: readonly AuthHook[],
  route: Route,
  path: string,
): RouteHook[] | undefined {
  const matching = auths.filter(({ only, match }) => (!only || only === route.pattern) && match(path));
  if (matching.length === 0) return undefined;
  const rank = ({ pattern }: AuthHook): number => (typeof pattern === 'string' ? precisionOf(pattern) : -1);
  const [best] = matching.toSorted((one, other) => rank(other) - rank(one));
  return matching
    .filter((auth) => auth === best || typeof auth.pattern !== 'string')
    .flatMap(({ hooks }) => hooks);
}

/** As on codehooks.io, pages on any origin may call a route. With `*`, a browser sends no cookie along. */
export function allowAnyOrigin({ headers }: HookRequest, reply: Reply): void {
  if (headers.origin !== undefined) reply.setHeader('access-control-allow-origin', '*');
}

export function answerPreflight({ headers }: HookRequest, reply: Reply): void {
  reply.setStatus(204);
  reply.setHeader('access-control-allow-methods', 'GET, POST, PUT, PATCH, DELETE');
  reply.setHeader('access-control-allow-headers', headers['access-control-request-headers'] ?? 'x-apikey');
  reply.setHeader('access-control-max-age', '7200');
  reply.end();
}

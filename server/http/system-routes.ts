import type { IncomingMessage, ServerResponse } from 'node:http';
import { hostNameOf, isLoopback } from '../../data/sites/host-name.ts';
import type { Admin } from '../admin-api/admin.ts';
import type { MetricsEndpoint } from '../metrics/endpoint.ts';
import type { CanonicalRedirect } from '../sites/canonical-redirect.ts';
import { CHALLENGE_PATH, type Challenges } from '../tls/challenges.ts';
import { CACHE_CONTROL } from './cache-control.ts';
import type { RequestContext } from './request-context.ts';

export interface SystemRouteParts {
  admin: Admin;
  metrics: MetricsEndpoint;
  challenges: Challenges;
}

type Handler = (request: IncomingMessage, response: ServerResponse) => void | Promise<void>;
type Match = Handler | undefined;

/**
 * Finds the handler of a request that belongs to the server and not to a site. It returns synchronously for most
 * requests, to keep cached pages fast.
 */
export type SystemRoutes = (request: IncomingMessage, context: RequestContext) => Match | Promise<Match>;

/** In order of precedence: an ACME challenge, the metrics, a redirect, the admin. */
export function createSystemRoutes(
  { admin, metrics, challenges }: SystemRouteParts,
  canonicalRedirect: CanonicalRedirect,
): SystemRoutes {
  const toAdmin: Handler = (request, response) => admin.handle(request, response);

  const matchOtherRoutes: SystemRoutes = (request, context) => {
    if (context.path === '/metrics' && !isCustomDomain(context)) {
      context.isRoutine = true;
      return metrics;
    }
    const adminHandler = admin.claims(request, context.path, context.config) ? toAdmin : undefined;
    if (adminHandler) context.isRoutine = request.method === 'GET';
    return (
      canonicalRedirect(context)?.then((origin) =>
        origin === undefined ? adminHandler : redirectTo(origin),
      ) ?? adminHandler
    );
  };

  return (request, context) => {
    if (!context.path.startsWith(CHALLENGE_PATH)) return matchOtherRoutes(request, context);
    // A token that is not ours may be a static file, put there by another ACME client.
    return challenges
      .answerTo(context.path.slice(CHALLENGE_PATH.length))
      .then((keyAuthorization) =>
        keyAuthorization === undefined ? matchOtherRoutes(request, context) : sendText(keyAuthorization),
      );
  };
}

function isCustomDomain({ host, config }: RequestContext): boolean {
  const name = hostNameOf(host);
  return config.staging !== undefined || (config.domains.includes(name) && !isLoopback(name));
}

function sendText(text: string): Handler {
  return (_request, response) => void response.setHeader('Content-Type', 'text/plain').end(text);
}

function redirectTo(origin: string): Handler {
  return ({ method, url = '/' }, response) => {
    // 308 keeps the method and the body. Without a max-age, browsers would cache the redirect indefinitely.
    const status = method === 'GET' || method === 'HEAD' ? 301 : 308;
    response
      .writeHead(status, {
        Location: origin + url,
        'Cache-Control': CACHE_CONTROL.redirect,
        'Content-Length': 0,
      })
      .end();
  };
}

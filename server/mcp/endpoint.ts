import type { RequestHandler } from 'express';
import { SCOPES, type Scope } from '../../data/auth/scopes.ts';
import { hasFullAccess } from '../../data/collections/access.ts';
import { AppError } from '../../data/errors.ts';
import type { Identify } from '../auth/api-keys.ts';
import type { ServerParts } from '../parts.ts';
import { byMethod, handlerFor, type Call, type Operation } from '../rest/call.ts';
import { onNamedSite } from '../rest/operator.ts';

/** `POST /rest/_mcp`. Neither the body is read nor the SDK loaded until the key has been accepted. */
export function createMcpEndpoint(parts: ServerParts): RequestHandler {
  const identify: Identify = (request) => parts.identify(request, { lenient: true, acceptsScopes: true });
  const serve: Operation = async (call) => {
    const scopes = requireScopes(call);
    const onSite = await onNamedSite(parts.sites, call);
    const { serveMcp } = await import('./transport.ts');
    await serveMcp(parts, onSite, scopes);
  };
  return handlerFor(identify, byMethod({ POST: serve }));
}

function requireScopes({ actor, parameters }: Call): readonly Scope[] {
  if (actor.key)
    throw new AppError(
      403,
      'A limited API key does not open MCP. Use a key with scopes, or with full access.',
    );
  const scopes = hasFullAccess(actor) ? SCOPES : actor.scopes;
  // The protocol forbids a key in the URL, where proxies would log it.
  if (scopes && !parameters.has('apikey')) return scopes;
  throw new AppError(
    401,
    'MCP needs an API key of this site, as Authorization: Bearer or in the header x-apikey.',
    {
      headers: { 'WWW-Authenticate': 'Bearer' },
    },
  );
}

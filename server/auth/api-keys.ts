import type { IncomingMessage } from 'node:http';
import type { Actor } from '../../data/collections/actor.ts';
import { CLI_USER_AGENT, keyNameOf } from '../../data/audit/entry.ts';
import { AppError } from '../../data/errors.ts';
import type { OperatorKeys } from '../../data/auth/operator-keys.ts';
import { contextOf, type RequestContext } from '../http/request-context.ts';
import { credentialsOf, headersWithout, type Credentials } from './credentials.ts';
import { limitedKey } from './limited-key.ts';
import { comesFromSite, refuseCrossSiteWrite } from './same-site.ts';

interface IdentifyOptions {
  /**
   * For hooks and pages, which may receive tokens of their own, and posts from anywhere: a request with an unknown
   * Bearer token, or a cross-site write with a cookie, is treated as a visitor's instead of being refused.
   */
  lenient?: boolean;
  /** Only the MCP endpoint enforces a key's scopes, so everything else refuses such a key. */
  acceptsScopes?: boolean;
}

/** Authenticates a request by its API key and its member token. A wrong key is a 401, even where none is needed. */
export type Identify = (request: IncomingMessage, options?: IdentifyOptions) => Promise<Actor>;

const READS = ['GET', 'HEAD', 'OPTIONS'];

export function createIdentify(operatorKeys: OperatorKeys): Identify {
  async function byKey(
    key: string,
    request: IncomingMessage,
    context: RequestContext,
  ): Promise<Actor | undefined> {
    // The command line says so itself. Whoever pretends to be it is still named by their key.
    const via = request.headers['user-agent'] === CLI_USER_AGENT ? 'cli' : 'api';
    if (await operatorKeys.accepts(key))
      return { kind: 'key', isOperator: true, principal: { by: 'operator key', via } };
    const found = await context.site.keys.find(key);
    if (!found) return undefined;
    const by = keyNameOf(found);
    if (found.scopes) return { kind: 'visitor', scopes: found.scopes, principal: { by, via } };
    // A limited key may be in a public page, so what it does counts as the site's traffic.
    return found.full
      ? { kind: 'key', isSiteOnly: found.isSiteOnly === true, principal: { by, via } }
      : { kind: 'visitor', key: limitedKey(found, request), principal: { by, via: 'site' } };
  }

  async function actorOf(
    request: IncomingMessage,
    sent: Credentials,
    context: RequestContext,
    lenient: boolean,
  ): Promise<[Actor, usedBearer: boolean]> {
    const { key, bearer, cookie } = sent;
    let actor = key === undefined ? undefined : await byKey(key, request, context);
    if (key !== undefined && !actor) {
      // An EventSource cannot send headers, so a member's token is also accepted in place of an API key.
      const member = await context.site.members.byToken(key);
      if (!member) throw new AppError(401, 'That key is not known here.');
      return [{ kind: 'visitor', member }, false];
    }
    if (bearer !== undefined) {
      const keyed = actor ? undefined : await byKey(bearer, request, context);
      if (keyed) return [keyed, true];
      const member = await context.site.members.byToken(bearer);
      if (member) return [{ kind: 'visitor', ...actor, member }, true];
      if (!actor && !lenient) throw new AppError(401, 'That key or token is not known here, or has expired.');
    }
    actor ??= { kind: 'visitor' };

    const member =
      cookie === undefined || actor.kind === 'key' ? undefined : await context.site.members.byToken(cookie);
    if (!member) return [actor, false];
    if (comesFromSite(request, READS.includes(request.method ?? ''))) return [{ ...actor, member }, false];
    if (!lenient && !actor.key && !READS.includes(request.method ?? '')) refuseCrossSiteWrite();
    return [actor, false];
  }

  return async (request, { lenient = false, acceptsScopes = false } = {}) => {
    const context = contextOf(request);
    const sent = credentialsOf(request);
    const [actor, usedBearer] = await actorOf(request, sent, context, lenient);
    if (actor.scopes && !acceptsScopes)
      throw new AppError(403, 'This API key has scopes, so it opens only POST /rest/_mcp.');
    actor.cause = {
      request: context.id,
      headers: () => headersWithout(request, usedBearer),
      sentKey: sent.key ?? sent.bearer,
    };
    return actor;
  };
}

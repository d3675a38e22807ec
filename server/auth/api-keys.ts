import type { IncomingMessage } from 'node:http';
import type { Actor } from '../../data/collections/actor.ts';
import { AppError } from '../../data/errors.ts';
import type { OperatorKeys } from '../../data/auth/operator-keys.ts';
import { visitOf, type Visit } from '../http/request-context.ts';
import { credentialsOf, headersWithout, type Credentials } from './credentials.ts';
import { limitedKey } from './limited-key.ts';
import { comesFromSite, refuseOtherSites } from './same-site.ts';

interface IdentifyOptions {
  /**
   * For hooks and pages, which may be sent tokens of their own, and posts from anywhere: an unknown Bearer token,
   * or a cookie on another site's write, makes a visitor and not a refusal.
   */
  lenient?: boolean;
}

/** Who a request is from, by its key and its member's token. A wrong key is 401, even where none is needed. */
export type Identify = (request: IncomingMessage, options?: IdentifyOptions) => Promise<Actor>;

const READS = ['GET', 'HEAD', 'OPTIONS'];

export function createIdentify(operatorKeys: OperatorKeys): Identify {
  async function byKey(key: string, request: IncomingMessage, visit: Visit): Promise<Actor | undefined> {
    if (await operatorKeys.accepts(key)) return { kind: 'key', isOperator: true };
    const found = await visit.site.keys.find(key);
    if (!found) return undefined;
    return found.full ? { kind: 'key' } : { kind: 'visitor', key: limitedKey(found, request) };
  }

  async function actorOf(
    request: IncomingMessage,
    sent: Credentials,
    visit: Visit,
    lenient: boolean,
  ): Promise<[Actor, usedBearer: boolean]> {
    const { key, bearer, cookie } = sent;
    let actor = key === undefined ? undefined : await byKey(key, request, visit);
    if (key !== undefined && !actor) {
      // An EventSource can send no header, so a member's token may stand where a key does.
      const member = await visit.site.members.byToken(key);
      if (!member) throw new AppError(401, 'That key is not known here.');
      return [{ kind: 'visitor', member }, false];
    }
    if (bearer !== undefined) {
      const keyed = actor ? undefined : await byKey(bearer, request, visit);
      if (keyed) return [keyed, true];
      const member = await visit.site.members.byToken(bearer);
      if (member) return [{ kind: 'visitor', ...actor, member }, true];
      if (!actor && !lenient) throw new AppError(401, 'That key or token is not known here, or has expired.');
    }
    actor ??= { kind: 'visitor' };

    const member =
      cookie === undefined || actor.kind === 'key' ? undefined : await visit.site.members.byToken(cookie);
    if (!member) return [actor, false];
    if (comesFromSite(request, READS.includes(request.method ?? ''))) return [{ ...actor, member }, false];
    if (!lenient && !actor.key && !READS.includes(request.method ?? '')) refuseOtherSites();
    return [actor, false];
  }

  return async (request, { lenient = false } = {}) => {
    const visit = visitOf(request);
    const sent = credentialsOf(request);
    const [actor, usedBearer] = await actorOf(request, sent, visit, lenient);
    actor.cause = {
      request: visit.id,
      headers: () => headersWithout(request, usedBearer),
      sentKey: sent.key ?? sent.bearer,
    };
    return actor;
  };
}

import type { ChannelListener, HookRequest, RouteEntry } from '../../protocol/messages.ts';
import type { WireError } from '../../protocol/peer.ts';
import { takesMethod } from '../../protocol/route-pattern.ts';
import { pathBelow } from '../../protocol/space.ts';
import type { OpenResponses } from '../native/http/open-responses.ts';
import type { Reply } from '../native/http/response-writer.ts';
import { messageIn } from '../native/http/route-response.ts';
import type { Router } from '../registry.ts';
import { allowAnyOrigin, answerPreflight, authHooksFor } from './access.ts';
import { runChain } from './chain.ts';
import type { Realtime } from './realtime.ts';
import type { Registrations, Route, RouteHook } from './registrations.ts';
import { AppRequest } from './request.ts';
import { createResponse, type RenderView } from './response.ts';
import type { TokenCheck } from './tokens.ts';

interface Parts {
  replies: OpenResponses;
  realtime: Realtime;
  renderView: RenderView;
  started: () => Promise<void>;
  checkToken: TokenCheck;
  spacePrefix: string | undefined;
}

interface Exchange {
  /** Its `path` is without the space. */
  sent: HookRequest;
  wholePath: string;
  reply: Reply;
  decline: () => void;
  join: (listener: ChannelListener) => void;
}

/** The routes at a site's root. A request passes its auth hooks, then all middleware, then the route's handlers. */
export function createRouter(
  noted: Registrations,
  { replies, realtime, renderView, started, checkToken, spacePrefix }: Parts,
): Router {
  const routes = inOrder([...noted.routes.values()]);
  const matching = (method: string, path: string): Route[] =>
    routes.filter((route) => takesMethod(route.method, method) && route.match(path));

  /** A route that spells the space out, as in `/dev/status`, is matched against the whole path. */
  function apiPathOf(path: string): string {
    const below = pathBelow(spacePrefix, path);
    if (below === undefined) return path;
    const isSpelledOut = ({ pattern, match }: Route): boolean =>
      typeof pattern === 'string' &&
      pathBelow(spacePrefix, pattern) !== undefined &&
      match(path) !== undefined;
    return routes.some(isSpelledOut) ? path : below;
  }

  function hooksOf({ match, hooks, channel }: Route, { sent, reply, join }: Exchange): RouteHook[] {
    const enter: RouteHook = (request, _response, next) => {
      request.params = match(sent.path) ?? {};
      return next();
    };
    const listen: RouteHook = async ({ params }) => {
      const listener = await realtime.admit(channel ?? '', params.clientID ?? '');
      if (!listener) {
        refuse(reply, 404, 'This channel has no such listener.');
        return;
      }
      join(listener);
      reply.end();
    };
    return [enter, ...hooks, ...(channel === undefined ? [] : [listen])];
  }

  async function handle(exchange: Exchange): Promise<void> {
    const { sent, wholePath, reply, decline } = exchange;
    const [route, ...later] = matching(sent.method, sent.path);
    const asked = sent.method === 'OPTIONS' ? sent.headers['access-control-request-method'] : undefined;
    allowAnyOrigin(sent, reply);
    if (asked !== undefined && matching(asked, sent.path).length > 0) {
      answerPreflight(sent, reply);
      return;
    }
    if (!route) {
      decline();
      return;
    }
    const refusal = sent.isKeyed ? undefined : await checkToken(sent.headers.authorization);
    const guards = refusal === undefined ? [] : authHooksFor(noted.auths, route, sent.path);
    if (!guards) {
      refuse(reply, 401, messageIn(refusal));
      return;
    }

    await started();
    const request = Object.assign(new AppRequest(sent, wholePath), { params: route.match(sent.path) });
    const response = createResponse(reply, renderView);
    const hooks = [
      ...noted.middleware.flatMap((middleware) => (middleware.match(sent.path) ? middleware.hooks : [])),
      // Middleware's changes to the parameters are kept, unless another route takes over.
      ...hooksOf(route, exchange).slice(1),
      ...later.flatMap((other) => hooksOf(other, exchange)),
    ];
    const isOver = (): boolean => response.writableEnded;
    await runChain(guards, request, response, {
      isOver,
      onRefused: (refusal) => refuse(reply, 401, messageIn(refusal)),
      onPassed: () =>
        runChain(hooks, request, response, {
          isOver,
          onRefused: (refusal) => stop(reply, refusal),
          onPassed: decline,
        }),
    });
  }

  return {
    routes: () => entriesOf(routes),
    async answer(whole) {
      const sent = { ...whole, path: apiPathOf(whole.path) };
      let channel: ChannelListener | undefined;
      const join = (listener: ChannelListener): void => void (channel = listener);
      const answer = await replies
        .answer(sent, (reply, decline) => handle({ sent, wholePath: whole.path, reply, decline, join }))
        .catch((error: unknown) => {
          // Crudlify starts sending a list before it knows whether the visitor's query is valid.
          const { status = 500, message } = error as Partial<WireError>;
          if (status >= 500 || !matching(sent.method, sent.path)[0]?.isCatchAll) throw error;
          const headers = { 'content-type': 'application/json; charset=utf-8' };
          return { status, headers, body: JSON.stringify({ message, error: message, status }) };
        });
      return answer && channel ? { ...answer, channel } : answer;
    },
  };
}

/** As registered, but a route that begins with a name comes before the catch-alls that would hide it. */
function inOrder(routes: Route[]): Route[] {
  const first = routes.findIndex(({ isCatchAll }) => isCatchAll);
  if (first === -1) return routes;
  const rest = routes.slice(first);
  const isNamed = ({ isCatchAll, pattern }: Route): boolean =>
    !isCatchAll &&
    (typeof pattern === 'string' ? /^\/($|[^:*])/.test(pattern) : /^\^\\\/\w/.test(pattern.source));
  return [...routes.slice(0, first), ...rest.filter(isNamed), ...rest.filter((route) => !isNamed(route))];
}

function entriesOf(routes: Route[]): RouteEntry[] {
  const entries = routes.map(({ method, pattern, place, folder }): RouteEntry => {
    const path = typeof pattern === 'string' ? { path: pattern } : { path: String(pattern), isRegExp: true };
    return { surface: 'root', method, ...path, ...place, folder };
  });
  const [first] = routes;
  // One entry brings every browser's preflight here.
  return first ? [...entries, { surface: 'root', method: 'OPTIONS', path: '/*', ...first.place }] : [];
}

/** `next(error)` is a throw, and `next('reason')` a refusal. */
function stop(reply: Reply, refusal: unknown): void {
  if (refusal instanceof Error && reply.status < 400) throw refusal;
  refuse(reply, 400, messageIn(refusal));
}

/** A status that the hook has set for a failure is kept. */
function refuse(reply: Reply, status: number, message: string): void {
  if (reply.status < 400) reply.setStatus(status);
  reply.json({ message, error: message, status: reply.status });
}

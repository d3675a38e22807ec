import type { HookRequest, RouteEntry } from '../../../protocol/messages.ts';
import { compilePattern, takesMethod, type PathMatcher } from '../../../protocol/route-pattern.ts';
import { expectType } from '../../errors.ts';
import type { Runtime } from '../../runtime.ts';
import { callersPlace } from '../../stack.ts';
import type { Models } from '../data/models.ts';
import type { OpenResponses } from './open-responses.ts';
import type { Reply } from './response-writer.ts';
import { RouteRequest } from './request.ts';
import { createResponse, type RouteResponse } from './route-response.ts';

type Next = (error?: unknown) => Promise<void>;

/** A handler, which may stand before others. */
export interface Guard {
  (request: RouteRequest, response: RouteResponse, next: Next): unknown;
  /** What answers a browser's preflight for it, which makes its routes take OPTIONS too. */
  preflight?: Guard | undefined;
}

/** By path parameter, what the whole of it must match. */
type Constraints = Record<string, RegExp | string>;
type Register = (path: string, ...handlers: (Guard | Constraints)[]) => void;

export interface Routes {
  api: Record<'get' | 'post' | 'put' | 'patch' | 'delete' | 'all', Register> & {
    route: (method: string, ...rest: Parameters<Register>) => void;
    use: (...pathAndHandlers: (string | Guard)[]) => void;
  };
  /** Puts `guard` before every route, or those that `path` matches, until it is given a place of its own. */
  offer: (guard: Guard, path?: string) => Guard;
  withdraw: (guard: Guard) => void;
}

interface Route {
  entry: RouteEntry;
  match: PathMatcher;
  handlers: Guard[];
}

interface Found {
  /** Where to look on, if these handlers pass the request by. */
  following: number;
  handlers: Guard[];
  params: Record<string, string>;
}

/** `Cloud.get` and its kin. The first route that matches answers, unless it calls `next`. */
export function createRoutes({ registry, site }: Runtime, replies: OpenResponses, models: Models): Routes {
  const routes: Route[] = [];
  let siteWide: { guard: Guard; match: PathMatcher; isOffer: boolean }[] = [];

  function withdraw(given: Guard): void {
    siteWide = siteWide.filter(({ guard, isOffer }) => !isOffer || guard !== given);
  }

  function handlersIn(given: unknown[], path: string): Guard[] {
    return (given.length > 0 ? given.flat() : [undefined]).map((handler) => {
      expectType(handler, 'function', `The handler of ${path}`);
      withdraw(handler as Guard);
      return handler as Guard;
    });
  }

  function route(method: string, path: string, ...given: unknown[]): void {
    expectType(method, 'string', "A route's method");
    expectType(path, 'string', "A route's path");
    const hasConstraints = typeof given[0] === 'object' && !Array.isArray(given[0]);
    const constraints = (hasConstraints ? given.shift() : null) as Constraints | null;
    const name = method.toUpperCase().replace(/^(ALL|ANY)$/, '*');
    routes.push({
      entry: { surface: 'cloud', method: name, path, ...callersPlace() },
      match: constraints ? constrained(compilePattern(path), constraints) : compilePattern(path),
      handlers: handlersIn(given, path),
    });
  }

  function use(...given: unknown[]): void {
    const path = typeof given[0] === 'string' ? (given.shift() as string) : '*';
    const match = compilePattern(path.includes('*') ? path : `${path.replace(/\/$/, '')}/*`);
    for (const guard of handlersIn(given, path)) siteWide.push({ guard, match, isOffer: false });
  }

  function find(method: string, path: string, from: number): Found | undefined {
    for (let index = from; index < routes.length; index++) {
      const { entry, match, handlers } = routes[index] as Route;
      const params = takesMethod(entry.method, method) ? match(path) : undefined;
      if (!params) continue;
      const before = from === 0 ? siteWide.filter((standing) => standing.match(path)) : [];
      return { following: index + 1, handlers: [...before.map(({ guard }) => guard), ...handlers], params };
    }
    return undefined;
  }

  /** A preflight bears no password, so it passes no guard but the one that answers it. */
  function findPreflight({ method, path, headers }: HookRequest): Found | undefined {
    const asked = method === 'OPTIONS' ? headers['access-control-request-method'] : undefined;
    if (asked === undefined) return undefined;
    for (let found = find(asked, path, 0); found; found = find(asked, path, found.following)) {
      const handlers = found.handlers.flatMap(({ preflight }) => preflight ?? []);
      if (handlers.length > 0) return { ...found, handlers };
    }
    return undefined;
  }

  function dispatch(sent: HookRequest, reply: Reply, decline: () => unknown): unknown {
    const first = findPreflight(sent) ?? find(sent.method, sent.path, 0);
    if (!first) return decline();
    const request = new RouteRequest(sent, first.params, { reply, models, locale: site.locale });
    const response = createResponse(reply);

    function run(found: Found, index: number): unknown {
      const handler = found.handlers[index];
      if (handler) {
        return handler(request, response, async (error) => {
          if (error) throw error as Error;
          await run(found, index + 1);
        });
      }
      const other = find(sent.method, sent.path, found.following);
      if (!other) return decline();
      Object.assign(request.params, other.params);
      return run(other, 0);
    }
    return run(first, 0);
  }

  registry.routers.set('cloud', {
    routes: () =>
      routes.flatMap(({ entry, handlers }) => {
        const isShared = [...siteWide.map(({ guard }) => guard), ...handlers].some(
          (guard) => guard.preflight,
        );
        const takesOptions = takesMethod(entry.method, 'OPTIONS');
        return isShared && !takesOptions ? [entry, { ...entry, method: 'OPTIONS' }] : [entry];
      }),
    answer: (sent) => replies.answer(sent, (reply, decline) => dispatch(sent, reply, decline)),
  });

  const by =
    (method: string): Register =>
    (path, ...handlers) =>
      route(method, path, ...handlers);
  return {
    api: {
      route,
      use,
      get: by('GET'),
      post: by('POST'),
      put: by('PUT'),
      patch: by('PATCH'),
      delete: by('DELETE'),
      all: by('*'),
    },
    withdraw,
    offer(guard, path = '*') {
      if (registry.isLoading) siteWide.push({ guard, match: compilePattern(path), isOffer: true });
      return guard;
    },
  };
}

function constrained(match: PathMatcher, constraints: Constraints): PathMatcher {
  const patterns = Object.entries(constraints).map(([name, given]) => {
    const { source, flags } = new RegExp(given);
    return { name, pattern: new RegExp(`^(?:${source})$`, flags.replace(/[gmy]/g, '')) };
  });
  return (path) => {
    const params = match(path);
    return params && patterns.every(({ name, pattern }) => pattern.test(params[name] ?? ''))
      ? params
      : undefined;
  };
}

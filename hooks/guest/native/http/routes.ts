import type { HookRequest, RouteEntry } from '../../../protocol/messages.ts';
import { compilePattern, takesMethod, type PathMatcher } from '../../../protocol/route-pattern.ts';
import { expectType } from '../../errors.ts';
import type { Runtime } from '../../runtime.ts';
import { callersPlace } from '../../stack.ts';
import type { Models } from '../data/models.ts';
import type { Extensions } from '../extensions.ts';
import type { OpenResponses } from './open-responses.ts';
import type { Reply } from './response-writer.ts';
import { RouteRequest } from './request.ts';
import { createResponse } from './route-response.ts';

export type Middleware = Pagehook.Handler & {
  /** Answers a CORS preflight for this handler, which makes its routes accept OPTIONS too. */
  preflight?: Middleware | undefined;
  openapi?: RouteEntry['openapi'];
};

export interface Routes {
  api: Pagehook.Routing;
  /** Runs `middleware` before every route, or those that `path` matches, unless it is later attached explicitly. */
  useByDefault: (middleware: Middleware, path?: string) => Middleware;
  withdraw: (middleware: Middleware) => void;
}

interface Route {
  entry: RouteEntry;
  match: PathMatcher;
  handlers: Middleware[];
}

interface Match {
  /** The index at which the search continues if these handlers all call `next`. */
  nextIndex: number;
  handlers: Middleware[];
  params: Record<string, string>;
}

/** `Cloud.get` and the other route methods. The first route that matches responds, unless it calls `next`. */
export function createRoutes(
  { registry, site }: Runtime,
  replies: OpenResponses,
  models: Models,
  extensions: Extensions,
): Routes {
  const routes: Route[] = [];
  let siteWide: { middleware: Middleware; match: PathMatcher; isDefault: boolean }[] = [];

  function withdraw(given: Middleware): void {
    siteWide = siteWide.filter(({ middleware, isDefault }) => !isDefault || middleware !== given);
  }

  function handlersIn(given: unknown[], path: string): Middleware[] {
    return (given.length > 0 ? given.flat() : [undefined]).map((handler) => {
      expectType(handler, 'function', `The handler of ${path}`);
      withdraw(handler as Middleware);
      return handler as Middleware;
    });
  }

  function route(method: string, path: string, ...given: unknown[]): void {
    expectType(method, 'string', "A route's method");
    expectType(path, 'string', "A route's path");
    const hasConstraints = typeof given[0] === 'object' && !Array.isArray(given[0]);
    const constraints = (hasConstraints ? given.shift() : null) as Pagehook.Constraints | null;
    const name = method.toUpperCase().replace(/^(ALL|ANY)$/, '*');
    const handlers = handlersIn(given, path);
    const openapi = handlers.find((handler) => handler.openapi)?.openapi;
    routes.push({
      entry: { surface: 'cloud', method: name, path, ...callersPlace(), ...(openapi && { openapi }) },
      match: constraints ? constrained(compilePattern(path), constraints) : compilePattern(path),
      handlers,
    });
  }

  function use(...given: unknown[]): void {
    const path = typeof given[0] === 'string' ? (given.shift() as string) : '*';
    const match = compilePattern(path.includes('*') ? path : `${path.replace(/\/$/, '')}/*`);
    for (const middleware of handlersIn(given, path)) siteWide.push({ middleware, match, isDefault: false });
  }

  function find(method: string, path: string, from: number): Match | undefined {
    for (let index = from; index < routes.length; index++) {
      const { entry, match, handlers } = routes[index] as Route;
      const params = takesMethod(entry.method, method) ? match(path) : undefined;
      if (!params) continue;
      const before = from === 0 ? siteWide.filter((candidate) => candidate.match(path)) : [];
      return {
        nextIndex: index + 1,
        handlers: [...before.map(({ middleware }) => middleware), ...handlers],
        params,
      };
    }
    return undefined;
  }

  /** A CORS preflight carries no credentials, so it skips all middleware except the one that answers it. */
  function findPreflight({ method, path, headers }: HookRequest): Match | undefined {
    const asked = method === 'OPTIONS' ? headers['access-control-request-method'] : undefined;
    if (asked === undefined) return undefined;
    for (let found = find(asked, path, 0); found; found = find(asked, path, found.nextIndex)) {
      const handlers = found.handlers.flatMap(({ preflight }) => preflight ?? []);
      if (handlers.length > 0) return { ...found, handlers };
    }
    return undefined;
  }

  function dispatch(sent: HookRequest, reply: Reply, decline: () => unknown): unknown {
    const first = findPreflight(sent) ?? find(sent.method, sent.path, 0);
    if (!first) return decline();
    const request = new RouteRequest(sent, first.params, {
      reply,
      models,
      locale: sent.locale ?? site.locale,
    });
    const response = createResponse(reply, extensions);

    function run(found: Match, index: number): unknown {
      const handler = found.handlers[index];
      if (handler) {
        return handler(request, response, async (error) => {
          if (error) throw error as Error;
          await run(found, index + 1);
        });
      }
      const other = find(sent.method, sent.path, found.nextIndex);
      if (!other) return decline();
      Object.assign(request.params, other.params);
      return run(other, 0);
    }
    return run(first, 0);
  }

  registry.routers.set('cloud', {
    routes: () =>
      routes.flatMap(({ entry, handlers }) => {
        const hasCors = [...siteWide.map(({ middleware }) => middleware), ...handlers].some(
          (middleware) => middleware.preflight,
        );
        const takesOptions = takesMethod(entry.method, 'OPTIONS');
        return hasCors && !takesOptions ? [entry, { ...entry, method: 'OPTIONS' }] : [entry];
      }),
    answer: (sent) => replies.answer(sent, (reply, decline) => dispatch(sent, reply, decline)),
  });

  const by =
    (method: string): Pagehook.Route =>
    (path: string, ...handlers: unknown[]) =>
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
    useByDefault(middleware, path = '*') {
      if (registry.isLoading) siteWide.push({ middleware, match: compilePattern(path), isDefault: true });
      return middleware;
    },
  };
}

function constrained(match: PathMatcher, constraints: Pagehook.Constraints): PathMatcher {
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

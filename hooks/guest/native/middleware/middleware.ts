import type { Runtime } from '../../runtime.ts';
import { callersPlace } from '../../stack.ts';
import type { Middleware, Routes } from '../http/routes.ts';
import { basicAuthMiddleware } from './basic-auth.ts';
import { corsMiddleware } from './cors.ts';
import { openApiMiddleware } from './openapi.ts';
import { rateLimitMiddleware } from './rate-limit.ts';

/**
 * The built-in middleware. Each wraps the handler that it is given, or without one can be placed before other handlers.
 */
export function createMiddleware(runtime: Runtime, routes: Routes): Pagehook.Middleware {
  const limitsByLine = new Map<string, number>();

  function attach(middleware: Middleware, handler: Middleware | undefined, path?: string): Middleware {
    if (!handler) return routes.useByDefault(middleware, path);
    routes.withdraw(handler);
    const wrapped: Middleware = (request, response, next) =>
      middleware(request, response, async () => {
        await handler(request, response, next);
      });
    return Object.assign(wrapped, { preflight: middleware.preflight ?? handler.preflight });
  }

  /** Names a limit by its file and line, so that every process which loads the code shares its counters. */
  function nextLimitName(): string {
    const { file, line = 0 } = callersPlace();
    const place = `${file}:${line}`;
    const earlier = limitsByLine.get(place) ?? 0;
    if (runtime.registry.isLoading) limitsByLine.set(place, earlier + 1);
    return `${place}:${earlier}`;
  }

  return {
    basicAuth: (users, handler) => attach(basicAuthMiddleware(users), handler),
    cors: ({ path, ...options } = {}, handler) => attach(corsMiddleware(options), handler, path),
    openapi: openApiMiddleware,
    rateLimit: ({ path, ...options } = {}, handler) =>
      attach(rateLimitMiddleware(runtime, options, nextLimitName()), handler, path),
  };
}

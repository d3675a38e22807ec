import type { Runtime } from '../../runtime.ts';
import { callersPlace } from '../../stack.ts';
import type { Guard, Routes } from '../http/routes.ts';
import { basicAuthGuard, type Users } from './basic-auth.ts';
import { corsGuard, type CorsOptions } from './cors.ts';
import { rateLimitGuard, type RateLimitOptions } from './rate-limit.ts';

type WithPath<Options> = Options & { path?: string };

interface Guards {
  basicAuth: (users: Users, handler?: Guard) => Guard;
  cors: (options?: WithPath<CorsOptions>, handler?: Guard) => Guard;
  rateLimit: (options?: WithPath<RateLimitOptions>, handler?: Guard) => Guard;
}

/** A guard wraps the handler that it is given. Without one it is a handler itself, to stand before others. */
export function createGuards(runtime: Runtime, routes: Routes): Guards {
  const limitsByLine = new Map<string, number>();

  function guarding(guard: Guard, handler: Guard | undefined, path?: string): Guard {
    if (!handler) return routes.offer(guard, path);
    routes.withdraw(handler);
    const guarded: Guard = (request, response, next) =>
      guard(request, response, async () => {
        await handler(request, response, next);
      });
    return Object.assign(guarded, { preflight: guard.preflight ?? handler.preflight });
  }

  /** The same in every process that loads the code, so that they count together. */
  function nextLimitName(): string {
    const { file, line = 0 } = callersPlace();
    const place = `${file}:${line}`;
    const earlier = limitsByLine.get(place) ?? 0;
    if (runtime.registry.isLoading) limitsByLine.set(place, earlier + 1);
    return `${place}:${earlier}`;
  }

  return {
    basicAuth: (users, handler) => guarding(basicAuthGuard(users), handler),
    cors: ({ path, ...options } = {}, handler) => guarding(corsGuard(options), handler, path),
    rateLimit: ({ path, ...options } = {}, handler) =>
      guarding(rateLimitGuard(runtime, options, nextLimitName()), handler, path),
  };
}

// What caches may do with a response. Every response starts as private, and only the functions here relax that.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { JsonObject } from '../../data/json.ts';
import { credentialsOf } from '../auth/credentials.ts';

export const CACHE_CONTROL = {
  /**
   * The default. It holds for anonymous requests too, because a cache that stored the anonymous response would
   * give it to a client that sends a key or a cookie, and not every cache honours `Vary`.
   */
  private: 'private, no-store',
  /** Pages and static files that are the same for everyone. A cache must ask each time, so they are never stale. */
  revalidate: 'no-cache',
  /** A redirect depends on X-Forwarded headers, which are not part of a shared cache's key. */
  redirect: 'private, max-age=3600',
  media: 'public, max-age=86400',
  /** The server's own files, at addresses that stay the same from one version to the next. */
  builtIn: 'public, max-age=300',
  /** Files whose names hold their hash. */
  immutable: 'public, max-age=31536000, immutable',
} as const;

/** Call it before a request is routed. A hook that sets its own `Cache-Control` replaces this one. */
export function forbidCaching(response: ServerResponse): ServerResponse {
  return response.setHeader('Cache-Control', CACHE_CONTROL.private);
}

/**
 * Makes a response cacheable that is the same for everyone. It stays private if the request has an API key or a token,
 * which a cache would otherwise store with it. Cookies do not count, since a browser sends them for every image.
 */
export function allowCaching(
  response: ServerResponse,
  policy: 'media' | 'revalidate' | 'builtIn' | 'immutable',
): void {
  if (!hasToken(response.req)) response.setHeader('Cache-Control', CACHE_CONTROL[policy]);
}

export function fileCacheControl(request: IncomingMessage, isImmutable: boolean): string {
  return isImmutable && !hasToken(request) ? CACHE_CONTROL.immutable : CACHE_CONTROL.revalidate;
}

/**
 * The policy of a page that is the same for everyone, and that time alone changes in `expiresInMs`. The site may let
 * shared caches keep it until then. Browsers still ask each time, since nobody can purge theirs.
 */
export function pageCacheControl(
  request: IncomingMessage,
  settings: JsonObject,
  expiresInMs: number,
): string {
  const seconds = Math.min(sharedCacheSecondsIn(settings) ?? 0, Math.floor(expiresInMs / 1000));
  return seconds > 0 && !hasToken(request)
    ? `public, max-age=0, s-maxage=${seconds}`
    : CACHE_CONTROL.revalidate;
}

/** Undefined unless the setting is a whole number of seconds. A site may use that name for something of its own. */
export function sharedCacheSecondsIn({ sharedCacheSeconds: seconds }: JsonObject): number | undefined {
  return typeof seconds === 'number' && Number.isSafeInteger(seconds) && seconds >= 0 ? seconds : undefined;
}

function hasToken(request: IncomingMessage): boolean {
  const { key, bearer } = credentialsOf(request);
  return key !== undefined || bearer !== undefined;
}

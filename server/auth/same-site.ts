import type { IncomingMessage } from 'node:http';
import { AppError } from '../../data/errors.ts';
import { contextOf } from '../http/request-context.ts';

/** The origin of the page that made a request. A browser leaves `Origin` off a GET to the page's own site. */
export function callerOf({ headers: { origin, referer } }: IncomingMessage): string | undefined {
  return origin?.toLowerCase() ?? (referer === undefined ? undefined : URL.parse(referer)?.origin);
}

/**
 * CSRF protection: whether a cookie may authenticate this request. Every origin may read the API's responses, so a
 * cookie never counts for another origin's script, and counts for a write only if the browser says that it came from
 * this site.
 */
export function comesFromSite(request: IncomingMessage, isRead: boolean): boolean {
  const { origin } = request.headers;
  if (origin === undefined) return isRead;
  // A page whose referrer policy is no-referrer posts its forms with the origin "null".
  if (origin === 'null') return request.headers['sec-fetch-site'] === 'same-origin';
  return URL.parse(origin)?.host === contextOf(request).host.toLowerCase();
}

export function refuseCrossSiteWrite(): never {
  const remedy = 'From elsewhere, send the token as Authorization: Bearer.';
  throw new AppError(
    403,
    `A write that is authenticated by a cookie needs this site's Origin header. ${remedy}`,
  );
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import Negotiator from 'negotiator';
import type { Reads } from '../../helpers/kit/rendering.ts';
import { encodedBody, type Encoding, type CachedPage } from '../../pages/cache/cached-page.ts';
import type { Filled, PageCache } from '../../pages/cache/page-cache.ts';
import type { PageResponse } from '../../pages/response.ts';
import { CACHE_CONTROL, fileCacheControl, pageCacheControl } from '../http/cache-control.ts';
import { contextOf } from '../http/request-context.ts';
import { previewTokenIn } from '../preview/token.ts';
import { isRead } from './address.ts';
import { cacheStatusOf, type CacheOutcome } from './cache-status.ts';
import { isFresh } from './conditional.ts';

/** A smaller page fits in one packet, so compressing it gains nothing. */
const MIN_COMPRESSED_BYTES = 1024;

/**
 * Serves a page or file from the cache, and returns whether it was a hit. `headers` is a flat list of names and values,
 * which is quicker than calling `setHeader`.
 */
export function serveFromCache(
  request: IncomingMessage,
  response: ServerResponse,
  headers: string[] = [],
): boolean {
  const context = contextOf(request);
  const page = isShareable(request) ? context.site.pages.cache.get(context) : undefined;
  if (!page) return false;
  sendCachedPage(request, response, page, 'hit', headers);
  return true;
}

/** Whether the response may come from the cache. Not for a URL with an API key, a preview token or a refused parameter. */
export function isShareable(request: IncomingMessage): boolean {
  if (!isRead(request.method) || request.headers.range !== undefined) return false;
  const { search } = contextOf(request);
  if (search !== '' && previewTokenIn(search) !== undefined) return false;
  // Most query strings cannot hold either name, and need no parsing.
  if (!/apikey|__proto__|%[5-7]/.test(search)) return true;
  const parameters = new URLSearchParams(search);
  return !parameters.has('apikey') && !parameters.has('__proto__');
}

/** Renders a page that was not found in the cache, and stores it there if the request and the render allow that. */
export async function throughCache(
  request: IncomingMessage,
  cache: PageCache,
  render: (reads?: Reads) => Promise<PageResponse | undefined>,
): Promise<Filled | { outcome: CacheOutcome; response: PageResponse } | undefined> {
  if (isShareable(request)) return cache.fill(contextOf(request), render);
  const response = await render();
  return response && { outcome: isRead(request.method) ? 'bypass' : 'method', response };
}

/** Tells the client and the site's statistics what the cache did, for a response that `sendCachedPage` does not send. */
export function reportOutcome(response: ServerResponse, outcome: CacheOutcome): void {
  contextOf(response.req).isCacheHit = outcome === 'hit';
  response.setHeader('Cache-Status', cacheStatusOf(outcome));
}

export function sendCachedPage(
  request: IncomingMessage,
  response: ServerResponse,
  page: CachedPage,
  outcome: CacheOutcome,
  headers: string[] = [],
): void {
  const { etag, lastModified, expiresAt = Infinity } = page;
  const context = contextOf(request);
  if (!lastModified) context.isCacheHit = outcome === 'hit';
  // A page's compression waits for a second request, so a URL that never repeats pays for none.
  const encoding = outcome === 'hit' || lastModified ? encodingFor(request, page) : 'identity';
  const expiresInMs = expiresAt === Infinity ? Infinity : expiresAt - Date.now();
  // A strong ETag identifies the exact bytes, so a compressed response gets a weak one.
  const tag = encoding === 'identity' || etag.startsWith('W/') ? etag : `W/${etag}`;
  const cacheControl = lastModified
    ? fileCacheControl(request, page.isImmutable === true)
    : page.isForAnonymous
      ? CACHE_CONTROL.private
      : pageCacheControl(request, context.config.settings, expiresInMs);
  headers.push('ETag', tag, 'Cache-Control', cacheControl, 'Vary', 'Accept-Encoding');
  headers.push('Cache-Status', cacheStatusOf(outcome, expiresInMs));
  if (page.language !== undefined) headers.push('Content-Language', page.language);
  // Static files are public. The admin's preview has an opaque origin, and needs CORS to load fonts and modules.
  if (lastModified)
    headers.push('Last-Modified', lastModified, 'Accept-Ranges', 'bytes', 'Access-Control-Allow-Origin', '*');
  if (isFresh(request, etag, lastModified)) return void response.writeHead(304, headers).end();

  function send(body: Buffer): void {
    headers.push('Content-Type', page.type, 'Content-Length', String(body.length));
    if (body !== page.body) headers.push('Content-Encoding', encoding);
    response.writeHead(200, headers).end(body);
  }

  const body = encodedBody(page, encoding);
  if (body instanceof Promise) body.then(send, () => send(page.body));
  else send(body);
}

function encodingFor(request: IncomingMessage, { body, encoded }: CachedPage): Encoding {
  const accepted = request.headers['accept-encoding'];
  if (accepted === undefined || !encoded || body.length < MIN_COMPRESSED_BYTES) return 'identity';
  // Browsers send a plain list, which needs no parsing.
  if (/^(?:gzip|deflate|br|zstd|, )+$/.test(accepted) && accepted.includes('gzip')) {
    return accepted.includes('br') ? 'br' : 'gzip';
  }
  const best = new Negotiator(request).encoding(['br', 'gzip', 'identity']);
  return best === 'br' || best === 'gzip' ? best : 'identity';
}

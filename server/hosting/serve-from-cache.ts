import type { IncomingMessage, ServerResponse } from 'node:http';
import Negotiator from 'negotiator';
import { encodedBody, type Encoding, type CachedPage } from '../../pages/cache/cached-page.ts';
import { fileCacheControl, pageCacheControl } from '../http/cache-control.ts';
import { contextOf } from '../http/request-context.ts';
import { isRead } from './address.ts';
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
  const page = isFullRead(request) ? contextOf(request).site.pages.cache.get(request.url ?? '') : undefined;
  if (page) sendCachedPage(request, response, page, encodingFor(request, page), headers);
  return page !== undefined;
}

/** Whether the response may be cached under the request's URL. A URL with an API key in it is never cached. */
export function isShareable(request: IncomingMessage): boolean {
  const { search } = contextOf(request);
  return isFullRead(request) && !(search !== '' && new URLSearchParams(search).has('apikey'));
}

function isFullRead({ method, headers }: IncomingMessage): boolean {
  return isRead(method) && headers.range === undefined;
}

export function sendCachedPage(
  request: IncomingMessage,
  response: ServerResponse,
  page: CachedPage,
  encoding = encodingFor(request, page),
  headers: string[] = [],
): void {
  const { etag, lastModified } = page;
  // A strong ETag identifies the exact bytes, so a compressed response gets a weak one.
  const tag = encoding === 'identity' || etag.startsWith('W/') ? etag : `W/${etag}`;
  const cacheControl = lastModified
    ? fileCacheControl(request, page.isImmutable === true)
    : pageCacheControl(request, contextOf(request).config.settings, Infinity);
  headers.push('ETag', tag, 'Cache-Control', cacheControl, 'Vary', 'Accept-Encoding');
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

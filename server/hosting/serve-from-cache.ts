import type { IncomingMessage, ServerResponse } from 'node:http';
import Negotiator from 'negotiator';
import { encodedBody, type Encoding, type CachedPage } from '../../pages/cache/cached-page.ts';
import { CACHE_CONTROL } from '../http/cache-control.ts';
import { contextOf } from '../http/request-context.ts';
import { isRead } from './address.ts';
import { isFresh } from './conditional.ts';

/** Below this a page fits one packet anyway. */
const MIN_COMPRESSED_BYTES = 1024;

/**
 * Answers a request for a page or file that the cache holds, and says whether it did. `headers` are names and
 * values in turn, which cost less this way than through `setHeader`.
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

/** Whether the answer may be stored at the request's URL, which must then hold no key. */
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
  // A strong tag promises the very bytes, which compression changes.
  const tag = encoding === 'identity' || etag.startsWith('W/') ? etag : `W/${etag}`;
  headers.push('ETag', tag, 'Cache-Control', CACHE_CONTROL.revalidate, 'Vary', 'Accept-Encoding');
  // Files are public, and the admin's preview, which has no origin, needs this to load fonts and modules.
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

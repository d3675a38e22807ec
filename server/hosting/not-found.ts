import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Reads } from '../../helpers/kit/rendering.ts';
import type { CachedPage } from '../../pages/cache/cached-page.ts';
import type { PageResponse } from '../../pages/response.ts';
import type { Identify } from '../auth/api-keys.ts';
import { contextOf } from '../http/request-context.ts';
import { readerOf } from './page-request.ts';
import { notFound, renderByName, sendPageResponse } from './send-page.ts';
import { isShareable, reportOutcome, throughCache } from './serve-from-cache.ts';

/**
 * Sends the site's `404` page. Only its render is cached, and not the fact that a URL leads to it, so no file, route or
 * redirect that is added later can be hidden. It stays private to other caches for the same reason.
 */
export async function sendNotFoundPage(
  request: IncomingMessage,
  response: ServerResponse,
  identify: Identify,
): Promise<void> {
  const context = contextOf(request);
  const cache = context.site.pages.notFoundCache;
  const render = async (reads?: Reads): Promise<PageResponse | undefined> =>
    renderByName(request, '404', { actor: await readerOf(request, identify), reads });

  const hit = isShareable(request) ? cache.get(context) : undefined;
  const result = hit ? { outcome: 'hit' as const, page: hit } : await throughCache(request, cache, render);
  if (!result) throw notFound();
  reportOutcome(response, result.outcome);
  if ('page' in result) sendCached(response, result.page);
  else sendPageResponse(response, result.response, 404);
}

function sendCached(response: ServerResponse, { type, body }: CachedPage): void {
  if (!response.hasHeader('Content-Type')) response.setHeader('Content-Type', type);
  response.writeHead(404, { 'Content-Length': body.length }).end(body);
}

import type { RequestHandler } from 'express';
import { localizedAddressOf } from '../../data/collections/address.ts';
import type { RecordPreview } from '../../data/collections/versions/previews.ts';
import { AppError } from '../../data/errors.ts';
import { previewAddressOf } from '../../pages/preview/links.ts';
import type { Sharing } from '../../pages/preview/mode.ts';
import type { Renderer } from '../../pages/render/renderer.ts';
import { isApiPath, isRead } from '../hosting/address.ts';
import { CACHE_CONTROL } from '../http/cache-control.ts';
import { contextOf } from '../http/request-context.ts';
import { originOf } from '../rest/view.ts';
import { readPreviewLink } from './links.ts';
import { PREVIEW_PARAMETER, previewTokenIn, withoutPreviewToken } from './token.ts';

/** They replace what a codehook has set. The last keeps the link from the sites that the page refers to. */
const HEADERS = new Map([
  ['cache-control', [CACHE_CONTROL.private]],
  ['cdn-cache-control', ['no-store']],
  ['surrogate-control', ['no-store']],
  ['x-robots-tag', ['noindex, nofollow, noarchive']],
  ['referrer-policy', ['same-origin']],
]);

/**
 * Lets a request with a preview link's token go on as any other, to a site whose pages read the draft. The visitor is
 * identified and authorized as usual, so the token opens nothing else.
 */
export const openPreview: RequestHandler = async (request, response, next) => {
  const context = contextOf(request);
  const { site, config, path, search } = context;
  const token = previewTokenIn(search);
  if (token === undefined || !isRead(request.method) || isApiPath(path)) {
    next();
    return;
  }
  response.setHeaders(HEADERS);

  const link = await readPreviewLink(site, token);
  if (!link) throw new AppError(404, 'This preview link has expired, or is incomplete. Ask for a new one.');
  const query = withoutPreviewToken(search);
  // With two slashes at its start, the path would be read as another host.
  const address = `${path.replace(/^[/\\]+/, '/')}${query && `?${query}`}`;
  const preview = await site.collections.previews.ofDraft(link);
  if (!preview) {
    response.redirect(address);
    return;
  }

  const url = originOf(context) + address;
  if (!URL.canParse(url)) throw new AppError(400, 'The Host header is not a valid host.');
  const parameter = { name: PREVIEW_PARAMETER, value: token };
  const sharing: Sharing = { kind: 'sharing', url, domains: config.domains, parameter };
  // The draft's slug may have changed since the link was made.
  const own = localizedAddressOf(preview.collection, preview.record, config.locales) ?? link.path;
  const moved = isSamePath(url, link.path) && !isSamePath(url, own) && previewAddressOf(own, sharing);
  if (moved) {
    response.redirect(moved);
    return;
  }

  context.site = {
    ...site,
    pages: { ...site.pages, render: previewing(site.pages.render, preview, sharing) },
  };
  next();
};

function isSamePath(url: string, path: string): boolean {
  return new URL(url).pathname === new URL(path, url).pathname;
}

function previewing(render: Renderer, { reads }: RecordPreview, sharing: Sharing): Renderer {
  return async (job) => {
    const { [PREVIEW_PARAMETER]: token, ...params } = job.request.params;
    const request = { ...job.request, params };
    const response = await render({ ...job, request, preview: { reads, mode: sharing } });
    if (!response) return undefined;
    const headers = new Map([...response.headers, ...HEADERS]);
    const [location] = headers.get('location') ?? [];
    if (location !== undefined) headers.set('location', [previewAddressOf(location, sharing) ?? location]);
    return { ...response, headers };
  };
}

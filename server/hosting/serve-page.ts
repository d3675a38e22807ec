import type { IncomingMessage, ServerResponse } from 'node:http';
import { hasKey } from '../../data/collections/access.ts';
import { AppError } from '../../data/errors.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Reads } from '../../helpers/kit/rendering.ts';
import type { PageSet } from '../../pages/page-set.ts';
import type { Page } from '../../pages/page.ts';
import type { PageResponse } from '../../pages/response.ts';
import type { Match } from '../../pages/routes.ts';
import type { Identify } from '../auth/api-keys.ts';
import { contextOf } from '../http/request-context.ts';
import { keepLocale } from '../locales/keep-locale.ts';
import { hasRouteBelow } from '../locales/own-routes.ts';
import { redirectMissing } from '../redirects/send-redirect.ts';
import { addressIn, findPage, isRead, type Address } from './address.ts';
import { pageRequestOf, readerOf } from './page-request.ts';
import { sendPageResponse } from './send-page.ts';
import { reportOutcome, sendCachedPage, throughCache } from './serve-from-cache.ts';
import { hasFile, yieldsToFile } from './static-files.ts';

const HOOK_METHODS = ['POST', 'PUT', 'PATCH', 'DELETE'];

/** Serves the page whose route matches the request's path, and returns whether there was one. */
export async function servePage(
  request: IncomingMessage,
  response: ServerResponse,
  identify: Identify,
): Promise<boolean> {
  const { site, path } = contextOf(request);

  // The settings and pages are read inside this function, so that the cache notices any later change to them.
  async function render(reads?: Reads): Promise<PageResponse | undefined> {
    const config = await site.config();
    const pages = await site.pages.currentSet();
    const address = addressIn(path, config);
    for (let match = findPage(address, pages, config.home); match; match = match.fallback) {
      const rendered = await renderMatch(match, address, { config, pages, reads });
      if (rendered) return rendered;
    }
    return undefined;
  }

  async function renderMatch(
    match: Match<Page>,
    { locale, prefix, root }: Address,
    { config, pages, reads }: { config: SiteConfig; pages: PageSet; reads: Reads | undefined },
  ): Promise<PageResponse | undefined> {
    const { method = 'GET' } = request;
    if (!takesMethod(match.page, pages, method)) return undefined;
    // An index page comes after everything else at its folder's address.
    if (match.kind === 'index' && (await site.hooks.claims('root', method, path))) return undefined;
    if (match.kind === 'prefixed' && (await hasRouteBelow(site.hooks, prefix, method, path)))
      return undefined;
    if (yieldsToFile(request, match)) {
      // A new file at this address must evict the cached page.
      reads?.table(site.files.table);
      if (await hasFile(request)) return undefined;
    }

    const { page, pathparams } = match;
    if (!page.public) reads?.volatile('is private');
    const actor = await (page.public ? readerOf(request, identify) : identify(request));
    if (!page.public && !hasKey(actor)) throw new AppError(401, 'This page is private, and needs a key.');
    const pageRequest = pageRequestOf(request, { root, locale, pathparams, actor });
    const rendered = await site.pages.render({
      page,
      pages,
      config,
      request: pageRequest,
      reads,
      cachesQueries: true,
    });
    const [location] = rendered?.headers.get('location') ?? [];
    if (location !== undefined) rendered?.headers.set('location', [await keepLocale(request, location)]);
    return rendered;
  }

  const result = await throughCache(request, site.pages.cache, render);
  if (!result) return false;
  if ('page' in result) sendCachedPage(request, response, result.page, result.outcome);
  else if (result.response.status !== 404 || !(await redirectMissing(request, response))) {
    reportOutcome(response, result.outcome);
    sendPageResponse(response, result.response);
  }
  return true;
}

/** Every page accepts GET and HEAD. Other methods need a codehook to handle them. */
export function takesMethod(page: Page, pages: PageSet, method: string): boolean {
  if (isRead(method)) return true;
  const runsHook = pages.roleOf(page) === 'route' || pages.includesOf(page.outline).codehooks.length > 0;
  return runsHook && HOOK_METHODS.includes(method);
}

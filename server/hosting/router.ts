import type { Request, RequestHandler, Response } from 'express';
import { AppError } from '../../data/errors.ts';
import type { Identify } from '../auth/api-keys.ts';
import { contextOf } from '../http/request-context.ts';
import { setContentLanguage } from '../locales/request-locale.ts';
import { redirectMissing } from '../redirects/send-redirect.ts';
import { addressIn, findPage, isApiPath, isRead } from './address.ts';
import { sendNotFoundPage } from './not-found.ts';
import { notFound } from './send-page.ts';
import { sendCachedPage } from './serve-from-cache.ts';
import { servePage, takesMethod } from './serve-page.ts';
import { cacheSmallFile } from './small-files.ts';
import { findFile, sendFile } from './static-files.ts';

/** Serves a site's pages, and then its static files. Any other request goes on to the next handler. */
export function createHosting({ identify }: { identify: Identify }): RequestHandler {
  return async (request, response, next) => {
    const isServed =
      !isApiPath(contextOf(request).path) &&
      ((await servePage(request, response, identify)) || (await serveFile(request, response)));
    if (isServed) return;
    response.locals.identify = identify;
    next();
  };
}

async function serveFile(request: Request, response: Response): Promise<boolean> {
  if (!isRead(request.method)) return false;
  const file = await findFile(request);
  if (!file) return redirectToFolder(request, response);
  const cached = await cacheSmallFile(request, file);
  if (cached && 'page' in cached) sendCachedPage(request, response, cached.page, cached.outcome);
  else await sendFile(request, response, file);
  return true;
}

/** Adds the trailing slash to a folder's URL, without which the relative links in its index.html would break. */
async function redirectToFolder(request: Request, response: Response): Promise<boolean> {
  const { path, search } = contextOf(request);
  if (path.endsWith('/') || !(await findFile(request, `${path}/`))) return false;
  response.redirect(`${path}/${search && `?${search}`}`);
  return true;
}

/**
 * The last handler, which must follow `createHosting`. It sends the site's `404` page, or 405 if only the method is
 * wrong, or a redirect if only the language's prefix is.
 */
export const notFoundHandler: RequestHandler = async (request, response) => {
  const { site, config, path, search } = contextOf(request);
  if (isApiPath(path)) throw notFound();
  const pages = await site.pages.currentSet();
  const address = addressIn(path, config);
  const { canonical } = address;
  if (canonical !== undefined && findPage(addressIn(canonical, config), pages, config.home)) {
    response.redirect(isRead(request.method) ? 301 : 308, canonical + (search && `?${search}`));
    return;
  }

  if (!isRead(request.method)) {
    const page = findPage(address, pages, config.home)?.page;
    const file = await findFile(request);
    if (page ? !takesMethod(page, pages, request.method) : file) {
      throw new AppError(
        405,
        `The method ${request.method} is not allowed at this address. Use GET or HEAD.`,
        {
          headers: { Allow: 'GET, HEAD' },
        },
      );
    }
  }
  if (await redirectMissing(request, response)) return;
  if (!pages.find('404')) throw notFound();
  setContentLanguage(response);
  await sendNotFoundPage(request, response, response.locals.identify as Identify);
};

import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Actor } from '../../data/collections/actor.ts';
import { AppError } from '../../data/errors.ts';
import { withLocalePrefix } from '../../data/locales/locales.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import type { Reads } from '../../helpers/kit/rendering.ts';
import { templateError, type PageResponse } from '../../pages/response.ts';
import { contextOf } from '../http/request-context.ts';
import { localeOf, rememberLocale } from '../locales/request-locale.ts';
import { addressIn } from './address.ts';
import { anonymous, pageRequestOf } from './page-request.ts';

interface Options {
  /** Extra template variables, which override the standard ones. */
  variables?: Record<string, unknown> | undefined;
  /** The visitor, for the variables `member` and `user`. */
  actor?: Actor | undefined;
  /** The parameters in the page's name, which the request's own path does not give. */
  pathparams?: Record<string, string> | undefined;
  /** The status to send in place of 200. */
  status?: number | undefined;
}

/** Renders and sends a page by name, even a private one, whatever the request's path and method. */
export async function sendPage(
  request: IncomingMessage,
  response: ServerResponse,
  name: string,
  options: Options = {},
): Promise<void> {
  const rendered = await renderByName(request, name, options);
  if (!rendered) throw notFound();
  rememberLocale(request, response);
  sendPageResponse(response, rendered, options.status);
}

export async function renderByName(
  request: IncomingMessage,
  name: string,
  { variables, actor = anonymous(request), pathparams = {}, reads }: Options & { reads?: Reads | undefined },
): Promise<PageResponse | undefined> {
  const { site, path } = contextOf(request);
  const config = await site.config();
  const pages = await site.pages.currentSet();
  const locale = localeOf(request);
  // As in routing, the site's own `fr/contact` wins over `contact`.
  const page =
    pages.find(withLocalePrefix(config.locales, locale, name.replace(/^\/?/, '/'))) ?? pages.find(name);
  if (!page)
    throw templateError(`The page "${name}" does not exist.${didYouMean(name, pages.byName.keys())}`);
  if (pages.roleOf(page) === 'codehook') throw templateError(`"${name}" is a codehook, and cannot be shown.`);

  const found = {
    root: addressIn(path, contextOf(request).config).root,
    locale,
    pathparams,
    actor,
    method: 'GET',
  };
  return site.pages.render({
    page,
    pages,
    config,
    request: pageRequestOf(request, found),
    variables,
    reads,
    cachesQueries: true,
  });
}

export function notFound(): AppError {
  return new AppError(404, 'There is nothing at this address.');
}

/** Sends a rendered page that is not cached. A Content-Type that is already set is kept. */
export function sendPageResponse(
  response: ServerResponse,
  { status: own, type, headers, body }: PageResponse,
  inPlaceOf200 = 200,
): void {
  const status = own === 200 ? inPlaceOf200 : own;
  for (const [name, values] of headers) {
    if (name === 'set-cookie') response.appendHeader(name, values);
    else response.setHeader(name, values);
  }
  if (status === 204 || status === 304) return void response.writeHead(status).end();

  if (!response.hasHeader('Content-Type')) response.setHeader('Content-Type', type);
  response.writeHead(status, { 'Content-Length': Buffer.byteLength(body) }).end(body);
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ErrorRequestHandler } from 'express';
import { AppError } from '../../data/errors.ts';
import type { Redirect } from '../../data/redirects/rule-set.ts';
import { carryQuery, splitUrl } from '../../data/redirects/urls.ts';
import { isApiPath, isRead } from '../hosting/address.ts';
import { contextOf, type RequestContext } from '../http/request-context.ts';
import { PREVIEW_PARAMETER, previewTokenIn } from '../preview/token.ts';

/** No redirect may come before the server's own routes. */
const SERVER_ROUTE = /^\/(rest|cloud|auth|realtime|media|mail)([/.]|$)/;

/** For a request that would be 404: sends its redirect and returns true, or counts its path as missing. */
export async function redirectMissing(request: IncomingMessage, response: ServerResponse): Promise<boolean> {
  const context = contextOf(request);
  const redirect = await context.site.redirects.find(context);
  // After any other status, a browser would repeat the request without its body.
  if (redirect && (isRead(request.method) || redirect.status >= 307)) {
    sendRedirect(response, redirect);
    return true;
  }
  if (request.method === 'GET') context.site.missingPaths.count(context.path);
  return false;
}

/** Gives the same treatment to a 404 that a route throws, as `/media/ID` does. */
export const redirectNotFound: ErrorRequestHandler = async (error, request, response, next) => {
  const { path, search } = contextOf(request);
  const isNotFound = error instanceof AppError && error.status === 404 && !response.headersSent;
  const mayRedirect = isNotFound && !isApiPath(path) && previewTokenIn(search) === undefined;
  if (!mayRedirect || !(await redirectMissing(request, response))) next(error);
};

/**
 * The redirect for a URL such as `/?p=12`, whose path may have a page. It is looked for before the page cache, which
 * therefore need not know of it. Returns synchronously when there can be none.
 */
export function findQueryRedirect(
  request: IncomingMessage,
  context: RequestContext,
): Promise<Redirect | undefined> | undefined {
  const { site, path, search } = context;
  if (search === '' || !isRead(request.method) || SERVER_ROUTE.test(path)) return undefined;
  return previewTokenIn(search) === undefined ? site.redirects.findByQuery(context) : undefined;
}

/** It keeps the default `Cache-Control`, or a browser would follow a 301 long after the redirect was changed. */
export function sendRedirect(response: ServerResponse, { status, location }: Redirect): void {
  const target = location.startsWith('/') ? location : withoutCredentials(location);
  response.writeHead(status, { Location: target, 'Content-Length': 0 }).end();
}

function withoutCredentials(location: string): string {
  const { path, search, fragment } = splitUrl(location);
  return carryQuery(path + fragment, search, ['apikey', PREVIEW_PARAMETER]);
}

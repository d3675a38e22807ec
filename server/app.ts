import express, { Router, type Express, type RequestHandler } from 'express';
import { createAuth } from './auth/router.ts';
import { createCloud, createRootRoutes } from './cloud/router.ts';
import { createHosting, notFoundHandler } from './hosting/router.ts';
import { errorHandler } from './http/errors.ts';
import { PREFIXED_AUTH, routePrefixedAuth } from './locales/prefixed-auth.ts';
import type { ServerParts } from './parts.ts';
import { openPreview } from './preview/middleware.ts';
import { PREVIEW_PARAMETER } from './preview/token.ts';
import { createRealtime } from './realtime/router.ts';
import { redirectNotFound } from './redirects/send-redirect.ts';
import { createRest } from './rest/router.ts';
import { createSitemapRoute } from './sitemap/router.ts';
import { createTransfer } from './transfer/router.ts';

/** Every URL of a site, in order of precedence. */
export function createApp(parts: ServerParts): Express {
  const app = express().disable('x-powered-by').disable('etag').enable('case sensitive routing');
  app.use(
    only(/^\/(media|rest\/[^/?]+(\.|\/_))/, createTransfer(parts)),
    only(PREFIXED_AUTH, routePrefixedAuth),
    only(/^\/(rest|auth|realtime)/, createDataApi(parts)),
    only(/^\/(cloud|mail)/, createCloud(parts)),
    only(/^\/sitemap\.xml/, createSitemapRoute()),
    only(new RegExp(PREVIEW_PARAMETER), openPreview),
  );
  app.use(createHosting(parts), createRootRoutes(parts));
  return app.use(redirectNotFound, notFoundHandler, errorHandler);
}

/** Passing through a router without a match costs a tick of the event loop, so other URLs bypass it. */
function only(urls: RegExp, router: RequestHandler): RequestHandler {
  return (request, response, next) => (urls.test(request.url) ? router(request, response, next) : next());
}

function createDataApi(parts: ServerParts): Router {
  return Router({ caseSensitive: true })
    .use('/rest', createRest(parts))
    .use('/auth', createAuth(parts))
    .use('/realtime', createRealtime(parts));
}

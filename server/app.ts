import express, { type Express, type RequestHandler } from 'express';
import { createCloud, createRootRoutes } from './cloud/router.ts';
import { answerMiss, createHosting } from './hosting/router.ts';
import { answerFailure } from './http/errors.ts';
import type { ServerParts } from './parts.ts';
import { createDataApi } from './rest/data-api.ts';
import { createTransfer } from './transfer/router.ts';

/** Every URL of a site, in order of precedence. */
export function createApp(parts: ServerParts): Express {
  const app = express().disable('x-powered-by').disable('etag').enable('case sensitive routing');
  app.use(
    only(/^\/(media|rest\/[^/?]+(\.|\/_))/, createTransfer(parts)),
    only(/^\/(rest|auth|realtime)/, createDataApi(parts)),
    only(/^\/(cloud|mail)/, createCloud(parts)),
  );
  app.use(createHosting(parts), createRootRoutes(parts));
  return app.use(answerMiss, answerFailure);
}

/** Passing through a router unanswered costs a tick of the event loop, so other URLs bypass it. */
function only(urls: RegExp, router: RequestHandler): RequestHandler {
  return (request, response, next) => (urls.test(request.url) ? router(request, response, next) : next());
}

import { Router, type RequestHandler } from 'express';
import { createBackgroundRoutes } from '../background/router.ts';
import { createForms } from '../forms/router.ts';
import { isApiPath } from '../hosting/address.ts';
import { contextOf } from '../http/request-context.ts';
import type { ServerParts } from '../parts.ts';
import { allowFunctionCrossOrigin, callFunction } from './functions.ts';
import { hookRoutes } from './hook-routes.ts';

/** Routes /cloud and /mail. A site's own route wins over the built-in form route. */
export function createCloud(parts: ServerParts): Router {
  return Router({ caseSensitive: true })
    .use('/cloud/routes', hookRoutes(parts, 'cloud'))
    .use('/cloud/routes/forms', createForms(parts))
    .use('/cloud/functions/:name', allowFunctionCrossOrigin)
    .post('/cloud/functions/:name', callFunction(parts))
    .use(createBackgroundRoutes(parts));
}

/** Routes written for codehooks.io, which are mounted at the site's root. */
export function createRootRoutes(parts: ServerParts): RequestHandler {
  const routes = hookRoutes(parts, 'root');
  return (request, response, next) =>
    isApiPath(contextOf(request).path) ? next() : routes(request, response, next);
}

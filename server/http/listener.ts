import { randomBytes } from 'node:crypto';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Express } from 'express';
import type { Logger } from 'pino';
import type { Store } from '../../data/store/contract.ts';
import { hideSessionCookie } from '../admin-api/cookie.ts';
import { isAnonymous } from '../auth/credentials.ts';
import { serveFromCache } from '../hosting/serve-from-cache.ts';
import type { RequestTally } from '../metrics/request-tally.ts';
import { findQueryRedirect, sendRedirect } from '../redirects/send-redirect.ts';
import type { SiteDirectory } from '../sites/directory.ts';
import { forbidIndexing } from '../sites/staging/no-index.ts';
import { forbidCaching } from './cache-control.ts';
import { sendError } from './errors.ts';
import type { OriginOf } from './origin.ts';
import { attachContext, type RequestContext } from './request-context.ts';
import { sendJson } from './send-json.ts';
import type { SystemRoutes } from './system-routes.ts';
import { checkPath, normalizeTarget, splitTarget } from './target.ts';

export interface ListenerParts {
  store: Store;
  sites: SiteDirectory;
  app: Express;
  tally: RequestTally;
  originOf: OriginOf;
  log: Logger;
}

/** The status that nginx logs when a client disconnects before the response. */
const CLIENT_LEFT = 499;

/**
 * The entry point of every request. It assigns the request id, finds the site, logs the response, and tries the system
 * routes and the page cache before Express.
 */
export function createListener(parts: ListenerParts, systemRoutes: SystemRoutes): RequestListener {
  const { store, sites, app, tally, originOf, log } = parts;
  const idPrefix = randomBytes(4).toString('hex');
  let requests = 0;
  const tickBarrier = createTickBarrier();
  const serverLogs = { log };

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const startedAt = performance.now();
    const id = idPrefix + (++requests).toString(36);
    request.url = normalizeTarget(request.url ?? '/');
    const { path, search } = splitTarget(request.url);
    if (path === '/healthz') {
      sendHealth(forbidCaching(response), store);
      return;
    }

    const { method = 'GET' } = request;
    const { address, host, isSecure } = originOf(request);
    let context: RequestContext | undefined;
    /** Stays undefined when a system route handles the request, which then goes in the server's log. */
    let siteContext: RequestContext | undefined;
    tally.begin();
    // The query is left out of the log: it may hold a key.
    response.on('close', () => {
      const status = response.headersSent ? response.statusCode : CLIENT_LEFT;
      const ms = Math.round((performance.now() - startedAt) * 10) / 10;
      const logEntry = { request: id, method, path, status, ms, address, isCacheHit: context?.isCacheHit };
      tally.end(siteContext?.config.name ?? '', status, ms);
      if (context?.logs.siteLog) context.logs.siteLog.record(logEntry);
      else log[levelOf(context, status)](logEntry, `${method} ${path} ${status}`);
    });

    try {
      const config = await sites.forHost(host);
      if (config.staging) forbidIndexing(response);
      const site = sites.siteOf(config);
      context = {
        id,
        site,
        config,
        logs: serverLogs,
        path,
        search,
        address,
        host,
        isSecure,
        isAnonymous: isAnonymous(request),
        isCacheHit: undefined,
      };
      attachContext(request, context);
      checkPath(path);
      const matched = systemRoutes(request, context);
      const handler = matched instanceof Promise ? await matched : matched;
      if (handler) {
        await handler(request, withDefaultHeaders(response, id));
        return;
      }

      siteContext = context;
      context.logs = site;
      hideSessionCookie(request);
      await tickBarrier();
      const finding = findQueryRedirect(request, context);
      const redirect = finding && (await finding);
      if (redirect) {
        sendRedirect(withDefaultHeaders(response, id), redirect);
        return;
      }
      // A cached page sends all of its headers in one call, which is much quicker than setting any beforehand.
      const headers = ['X-Request-Id', id, 'X-Content-Type-Options', 'nosniff'];
      if (serveFromCache(request, response, headers)) return;
      app(request, withDefaultHeaders(response, id));
    } catch (error) {
      sendError(request, withDefaultHeaders(response, id), error, {
        id,
        path,
        log: context?.logs.log ?? log,
      });
    }
  }

  return (request, response) => void handle(request, response);
}

function levelOf(context: RequestContext | undefined, status: number): 'debug' | 'info' {
  return context?.isRoutine && (status < 400 || status === CLIENT_LEFT) ? 'debug' : 'info';
}

/** The headers of every response but a cached page. A handler or a hook may replace them. */
function withDefaultHeaders(response: ServerResponse, id: string): ServerResponse {
  if (response.headersSent) return response;
  return forbidCaching(response).setHeader('X-Request-Id', id).setHeader('X-Content-Type-Options', 'nosniff');
}

function sendHealth(response: ServerResponse, store: Store): void {
  if (store.isUnavailable()) sendJson(response, 503, { status: 'the database is unavailable' });
  else if (store.isReadOnly?.()) sendJson(response, 503, { status: 'the database cannot store changes' });
  else sendJson(response, 200, { status: 'ok' });
}

/**
 * A barrier that opens once per turn of the event loop. Requests that arrive together then run each step back to back,
 * while its code is in the CPU cache, and their responses are written together.
 */
function createTickBarrier(): () => Promise<void> {
  let barrier: Promise<void> | undefined;
  return () =>
    (barrier ??= new Promise((resolve) => {
      setImmediate(() => {
        barrier = undefined;
        resolve();
      });
    }));
}

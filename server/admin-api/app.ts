import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import { extname, join } from 'node:path';
import express, { type Express, type RequestHandler, type Response } from 'express';
import helmet from 'helmet';
import { AppError } from '../../data/errors.ts';
import type { Identify } from '../auth/api-keys.ts';
import { allowCaching } from '../http/cache-control.ts';
import { errorHandler } from '../http/errors.ts';
import { packagePath } from '../package-folder.ts';
import { createDispatch } from './dispatch.ts';
import type { AdminParts } from './route.ts';

export function createAdminApp(parts: AdminParts, identify: Identify): Express {
  const app = express().disable('etag').enable('case sensitive routing');
  app.use(makeNonce, securityHeaders);
  app.use('/admin/api', createDispatch(parts, identify));
  app.get('/admin/assets/:name', sendAsset);
  app.get('/admin/frame', sendFrame);
  app.get('/admin{/*screen}', sendShell);
  app.get('/', (_request, response) => response.redirect('/admin'));
  app.use(() => {
    throw new AppError(
      404,
      'There is nothing at this address. The admin is at /admin, and each site and its API are at their own domain.',
    );
  });
  return app.use(errorHandler);
}

/** The code editor injects a style sheet, which the Content-Security-Policy allows by this nonce. */
const makeNonce: RequestHandler = (_request, response, next) => {
  response.locals.nonce = randomBytes(16).toString('base64');
  next();
};

const nonceOf = (response: ServerResponse): string => (response as Response).locals.nonce as string;

const securityHeaders = helmet({
  contentSecurityPolicy: {
    useDefaults: false,
    directives: {
      defaultSrc: ["'none'"],
      scriptSrc: ["'self'"],
      styleSrc: ["'self'", (_request, response) => `'nonce-${nonceOf(response)}'`],
      imgSrc: ["'self'", 'data:', 'blob:'],
      fontSrc: ["'self'"],
      connectSrc: ["'self'"],
      frameSrc: ["'self'"],
      frameAncestors: ["'none'"],
      formAction: ["'none'"],
      baseUri: ["'none'"],
    },
  },
  referrerPolicy: { policy: 'same-origin' },
  xFrameOptions: { action: 'deny' },
  // Both headers would affect every site on the host, which is not for the admin to decide.
  strictTransportSecurity: false,
  originAgentCluster: false,
});

/** Every screen has a URL of its own, and all of them load this page. */
const sendShell: RequestHandler = async (_request, response) => {
  const html = await readFile(packagePath('dist', 'admin', 'index.html'), 'utf8');
  response.send(html.replaceAll('STYLE_NONCE', nonceOf(response)));
};

/**
 * The iframe for previews. The sandbox gives it an opaque origin, even when it is opened directly, so a page's scripts
 * can run there without access to the admin's cookie or window.
 */
const sendFrame: RequestHandler = async (_request, response) => {
  response.set('Content-Security-Policy', "sandbox allow-scripts; frame-ancestors 'self'");
  response.set('X-Frame-Options', 'SAMEORIGIN');
  allowCaching(response, 'builtIn');
  response.send(await readFile(packagePath('dist', 'admin', 'frame.html'), 'utf8'));
};

/**
 * Serves a built asset. Its name contains its hash, so it can be cached forever. The build has already compressed it.
 */
const sendAsset: RequestHandler<{ name: string }> = (request, response) => {
  const { name } = request.params;
  const root = packagePath('dist', 'admin', 'assets');
  if (!/^\w[\w.-]*$/.test(name) || !existsSync(join(root, name)))
    throw new AppError(404, 'There is no such file.');

  const isCompressed = request.acceptsEncodings('gzip') !== false && existsSync(join(root, `${name}.gz`));
  if (isCompressed) response.set('Content-Encoding', 'gzip');
  response.type(extname(name)).vary('Accept-Encoding');
  allowCaching(response, 'immutable');
  response.sendFile(isCompressed ? `${name}.gz` : name, { root, acceptRanges: false });
};

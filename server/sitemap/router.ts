import { hash } from 'node:crypto';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { Request, RequestHandler, Response } from 'express';
import { AppError } from '../../data/errors.ts';
import { isXml } from '../../helpers/kit/escapers.ts';
import { domainOriginOf } from '../../helpers/kit/origin.ts';
import { addressIn, findPage, isRead } from '../hosting/address.ts';
import { isFresh } from '../hosting/conditional.ts';
import { findFile } from '../hosting/static-files.ts';
import { allowCaching } from '../http/cache-control.ts';
import { requestOriginOf } from '../http/origin.ts';
import { contextOf } from '../http/request-context.ts';
import type { Site } from '../sites/site.ts';
import { createSitemap, SITEMAP_PATH, type Sitemap } from './sitemap.ts';
import { unpack, type SitemapFile } from './xml.ts';

/** Serves `/sitemap.xml` for a site that has a collection with a `url`, and nothing of its own at that address. */
export function createSitemapRoute(): RequestHandler {
  const sitemaps = new WeakMap<Site, Sitemap>();
  return async (request, response, next) => {
    const { site, search } = contextOf(request);
    if (!(await isOurs(request))) {
      next();
      return;
    }
    const sitemap = sitemaps.get(site) ?? createSitemap(site);
    sitemaps.set(site, sitemap);
    const file = await sitemap(new URLSearchParams(search).get('part'));
    if (!file) throw new AppError(404, 'The sitemap has no such part.');
    await send(request, response, file);
  };
}

async function isOurs(request: Request): Promise<boolean> {
  const { site, config, path } = contextOf(request);
  if (path !== SITEMAP_PATH || !isRead(request.method)) return false;
  const collections = [...(await site.collections.catalog.current()).values()];
  if (collections.every(({ url }) => url === undefined)) return false;
  // A page such as `/:slug` fits this path too, but is not meant for it.
  const match = findPage(addressIn(path, config), await site.pages.currentSet(), config.home);
  if (match && (match.kind === 'exact' || isXml(match.page.type))) return false;
  return !(await findFile(request)) && !(await site.hooks.claims('root', request.method, path));
}

async function send(request: Request, response: Response, file: SitemapFile): Promise<void> {
  const context = contextOf(request);
  const origin = domainOriginOf(context.config) ?? requestOriginOf(context);
  const etag = `W/"${hash('sha1', file.digest + origin, 'base64url')}"`;
  allowCaching(response, 'revalidate');
  response.set({ ETag: etag, Vary: 'Accept-Encoding' });
  if (isFresh(request, etag)) return void response.status(304).end();

  const isGzipped = request.acceptsEncodings('gzip', 'identity') === 'gzip';
  response.set({
    'Content-Type': 'application/xml; charset=utf-8',
    ...(isGzipped && { 'Content-Encoding': 'gzip' }),
  });
  if (request.method === 'HEAD') return void response.end();
  const texts = unpack(file, origin);
  try {
    await (isGzipped ? pipeline(texts, createGzip({ level: 1 }), response) : pipeline(texts, response));
  } catch (error) {
    // A crawler that disconnects is no fault of the server's.
    if (!request.socket.destroyed) throw error;
  }
}

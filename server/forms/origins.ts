import type { IncomingMessage, ServerResponse } from 'node:http';
import { AppError } from '../../data/errors.ts';
import type { Json } from '../../data/json.ts';
import { contextOf } from '../http/request-context.ts';
import type { Form } from './form.ts';

/** Refuses a post from a page of another origin, unless `form.origins` lists it. That page may read the answer. */
export function checkOrigin(request: IncomingMessage, response: ServerResponse, { name, form }: Form): void {
  const { origin, 'sec-fetch-site': relation } = request.headers;
  if (origin === undefined || relation === 'same-origin') return;
  const isListed = form.origins?.some((listed) => listed === '*' || URL.parse(listed)?.origin === origin);
  if (!isListed && !isOfSite(request, URL.parse(origin))) {
    throw new AppError(403, `The form "${name}" takes no posts from ${origin}. List it in form.origins.`);
  }
  response.setHeader('Access-Control-Allow-Origin', origin);
  response.setHeader('Access-Control-Expose-Headers', 'Retry-After');
  response.setHeader('Vary', 'Origin');
}

/** Where `_next` leads, if that is within the site. It is read as a browser would, backslashes and all. */
export function pathWithinSite(request: IncomingMessage, next: Json | undefined): string | undefined {
  if (typeof next !== 'string' || next.trim() === '') return undefined;
  const { host, isSecure } = contextOf(request);
  const url = URL.parse(next, `${isSecure ? 'https' : 'http'}://${host}/`);
  // A path that opens with two slashes would name a host.
  if (!url || !isOfSite(request, url) || url.pathname.startsWith('//')) return undefined;
  return url.pathname + url.search + url.hash;
}

function isOfSite(request: IncomingMessage, url: URL | null): boolean {
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') return false;
  const { host, config } = contextOf(request);
  return url.host === host.toLowerCase() || config.domains.includes(url.host);
}

import type { PageSet } from '../../pages/page-set.ts';
import { addressOf, type Page } from '../../pages/page.ts';
import type { Match } from '../../pages/routes.ts';

/** A URL path, split for routing to a page. */
export interface Address {
  /** `/views` if the path begins with that prefix, and otherwise empty. */
  root: string;
  /** The decoded segments after `root`. A trailing slash is ignored. */
  segments: string[];
}

export function addressIn(path: string): Address {
  const segments = path.slice(1).split('/').map(decodeURIComponent);
  if (segments.at(-1) === '') segments.pop();
  return segments[0] === 'views' ? { root: '/views', segments: segments.slice(1) } : { root: '', segments };
}

export function findPage({ root, segments }: Address, pages: PageSet, home: string): Match<Page> | undefined {
  const routes = root === '' ? pages.publicRoutes : pages.allRoutes;
  if (segments.length > 0) return routes(segments);
  // The home page is found by its exact name. Another page's pattern that matches that name does not count.
  const match = routes(addressOf(home).split('/'));
  return match && match.page === pages.find(home) ? match : routes([]);
}

/** Pages are never served at API paths, so a cached page cannot hide a route that is added later. */
export function isApiPath(path: string): boolean {
  return path.startsWith('/rest/') || path.startsWith('/cloud/');
}

export function isStaticPath(path: string): boolean {
  return path.startsWith('/static/');
}

export function isRead(method: string | undefined): boolean {
  return method === 'GET' || method === 'HEAD';
}

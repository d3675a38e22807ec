import type { IncomingMessage } from 'node:http';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Site } from '../sites/site.ts';
import type { Origin } from './origin.ts';

/** What is known about a request before it is routed. */
export interface RequestContext extends Origin {
  /** Sent as `X-Request-Id`, shown on error pages, and logged as `request`. */
  id: string;
  site: Site;
  config: SiteConfig;
  /**
   * Where the request's error goes, and with `siteLog` its request line. A site's users read its log, so a request
   * that works on another site than its host's must not be logged there.
   */
  logs: Pick<Site, 'log'> & Partial<Pick<Site, 'siteLog'>>;
  /** The path as it was sent, still percent-encoded. */
  path: string;
  /** The query string, without its `?`. */
  search: string;
  /** Whether the request has no API key, no member's cookie and no Authorization header. */
  isAnonymous: boolean;
  /** A language that the request's body chose. Read it through `localeOf`. */
  locale?: string;
  /** System routes set this on polls and similar requests, which are logged at debug level unless they fail. */
  isRoutine?: boolean;
  /** Whether the page came from the cache. Undefined for a response that is not a page. */
  isCacheHit?: boolean | undefined;
}

const CONTEXT = Symbol('request context');

type WithContext = IncomingMessage & { [CONTEXT]: RequestContext };

export function attachContext(request: IncomingMessage, context: RequestContext): void {
  (request as WithContext)[CONTEXT] = context;
}

export function contextOf(request: IncomingMessage): RequestContext {
  return (request as WithContext)[CONTEXT];
}

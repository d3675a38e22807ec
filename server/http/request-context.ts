import type { IncomingMessage } from 'node:http';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Site } from '../sites/site.ts';
import type { Origin } from './origin.ts';

/** What is settled about a request before it is routed. */
export interface RequestContext extends Origin {
  /** Sent as `X-Request-Id`, shown on error pages, and logged as `request`. */
  id: string;
  site: Site;
  config: SiteConfig;
  /** As it was sent, not yet decoded. */
  path: string;
  /** What follows the `?`. */
  search: string;
  /** Set by the server's own handlers on a poll or the like, which is logged at debug level unless it fails. */
  isRoutine?: boolean;
}

const CONTEXT = Symbol('request context');

type WithContext = IncomingMessage & { [CONTEXT]: RequestContext };

export function attachContext(request: IncomingMessage, context: RequestContext): void {
  (request as WithContext)[CONTEXT] = context;
}

export function contextOf(request: IncomingMessage): RequestContext {
  return (request as WithContext)[CONTEXT];
}

import type { Place } from '../../protocol/messages.ts';
import type { PathMatcher } from '../../protocol/route-pattern.ts';
import type { Hook } from './chain.ts';
import type { Pattern } from './patterns.ts';
import type { AppRequest } from './request.ts';
import type { AppResponse } from './response.ts';
import type { Timed, Worker } from './workers.ts';

export type RouteHook = Hook<AppRequest, AppResponse>;

interface Middleware {
  match: PathMatcher;
  hooks: RouteHook[];
}

export interface AuthHook extends Middleware {
  pattern: Pattern;
  /** The pattern of the one route that it opens, where `app.static` made it. */
  only?: Pattern;
}

export interface Route extends Middleware {
  method: string;
  pattern: Pattern;
  place: Place;
  /** True for the routes of crudlify and static files, which would otherwise shadow later routes. */
  isCatchAll: boolean;
  /** It is where the listeners of this channel connect. */
  channel?: string;
  /** The folder that `app.static` serves by it. */
  folder?: string | undefined;
}

/** Everything that a program has registered with `app`. */
export interface Registrations {
  /** By method and pattern. As in the package, a second route of the same takes the place of the first. */
  routes: Map<string, Route>;
  auths: AuthHook[];
  middleware: Middleware[];
  workers: Map<string, Worker>;
  timed: Timed[];
  /** The functions given to `app.init`. */
  startups: (() => unknown)[];
}

export function noRegistrations(): Registrations {
  return { routes: new Map(), auths: [], middleware: [], workers: new Map(), timed: [], startups: [] };
}

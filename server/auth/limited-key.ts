import type { IncomingMessage } from 'node:http';
import picomatch from 'picomatch';
import type { LimitedKey, Verb } from '../../data/collections/actor.ts';
import { AppError } from '../../data/errors.ts';
import type { KeyInfo } from '../../data/auth/site-keys.ts';
import { contextOf } from '../http/request-context.ts';
import { callerOf } from './same-site.ts';

const GLOBS = { dot: true, nonegate: true, noextglob: true, nobracket: true };

/**
 * Works out what a limited API key allows in this request. Fails with 403 from an origin that the key does not list.
 */
export function limitedKey({ id, origins, verbs, paths }: KeyInfo, request: IncomingMessage): LimitedKey {
  const caller = callerOf(request);
  if (origins && !origins.includes('*') && !(caller && picomatch.isMatch(caller, origins, GLOBS))) {
    throw new AppError(
      403,
      `This API key does not allow ${caller ? `the origin ${caller}` : 'a request with no Origin'}.`,
    );
  }

  const isListed = paths ? picomatch(paths, GLOBS) : () => true;
  // restdb.io's keys name their paths from /rest on.
  const isOpen = (path: string): boolean =>
    isListed(path) || (path.startsWith('/rest/') && isListed(path.slice('/rest'.length)));
  const allows = (verb: string | undefined): boolean =>
    verbs?.includes((verb === 'HEAD' ? 'GET' : verb) as Verb) ?? true;
  const { path } = contextOf(request);

  return {
    id,
    coversRequest: allows(request.method) && isOpen(path),
    covers(verb, collection) {
      const root = `/rest/${collection}`;
      // A key for the records `/rest/c/*` allows neither the list, nor `*` in place of an id.
      const isOnRecord = path.startsWith(`${root}/`) && !/\/(\*|%2a)\/?$/i.test(path) && path !== `${root}/`;
      return allows(verb) && (isOpen(root) || (isOnRecord && isOpen(path)));
    },
  };
}

import { Router } from 'express';
import type { RateRule } from '../../data/auth/rate-limit.ts';
import { createOwnAuthCheck } from '../cloud/own-auth.ts';
import type { ServerParts } from '../parts.ts';
import { handlerFor, type Operation } from '../rest/call.ts';
import { allowCrossOrigin } from '../rest/cross-origin.ts';
import type { Identify } from './api-keys.ts';
import { reset, showResetForm } from './reset.ts';
import { logIn, logOut, showMember, signUp } from './sessions.ts';

const PATHS = ['/signup', '/login', '/logout', '/userinfo', '/reset'];
const RESETS: RateRule = { name: 'reset-posts', counts: 'password resets', max: 120, windowMs: 60_000 };

/** The tighter limits of a reset depend on what the body asks for. This one comes before the body is read. */
const limitedReset: Operation = async (call) => {
  await call.site.rateLimiter.count(RESETS, call.address);
  await reset(call);
};

/** Any other request goes on to the site's pages, so that `/auth/login` can be one. */
export function createAuth({ identify }: ServerParts): Router {
  // A client that signs in may still be sending a token that has expired.
  const anyone: Identify = (request) => identify(request, { lenient: true });
  const isOwnAuthRequest = createOwnAuthCheck();

  return Router({ caseSensitive: true })
    .use(async (request, _response, next) => next((await isOwnAuthRequest(request)) ? 'router' : undefined))
    .options(PATHS, allowCrossOrigin)
    .post('/signup', allowCrossOrigin, handlerFor(anyone, signUp))
    .post('/login', allowCrossOrigin, handlerFor(anyone, logIn))
    .post('/logout', allowCrossOrigin, handlerFor(identify, logOut))
    .get('/userinfo', allowCrossOrigin, handlerFor(identify, showMember))
    .get('/reset', handlerFor(anyone, showResetForm))
    .post('/reset', allowCrossOrigin, handlerFor(anyone, limitedReset));
}

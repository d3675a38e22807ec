import type { IncomingMessage, ServerResponse } from 'node:http';
import { parse, serialize } from 'cookie';
import { SESSION_MS, type Client } from '../../data/auth/sessions.ts';
import { contextOf } from '../http/request-context.ts';
import { isOnHttps } from './site-url.ts';

const NAME = 'pagehook_admin';

export function sessionTokenOf(request: IncomingMessage): string | undefined {
  return parse(request.headers.cookie ?? '')[NAME];
}

/** What the list of sessions shows of the browser that holds the cookie. */
export function clientOf(request: IncomingMessage): Client {
  return { address: contextOf(request).address, userAgent: request.headers['user-agent'] ?? '' };
}

/** Sets the session cookie, or removes it if there is no token. */
export function setSessionCookie(response: ServerResponse, token?: string): void {
  const cookie = serialize(NAME, token ?? '', {
    path: '/admin',
    httpOnly: true,
    sameSite: 'strict',
    secure: isOnHttps(response.req),
    maxAge: token === undefined ? 0 : SESSION_MS / 1000,
  });
  response.setHeader('Set-Cookie', cookie);
}

/**
 * Strips the admin's cookie from a request to a site. Browsers send it only below /admin, so this is defence in depth.
 */
export function hideSessionCookie({ headers }: IncomingMessage): void {
  if (!headers.cookie?.includes(NAME)) return;
  const others = headers.cookie.split(/;\s*/).filter((pair) => pair.split('=')[0]?.trim() !== NAME);
  if (others.length > 0) headers.cookie = others.join('; ');
  else delete headers.cookie;
}

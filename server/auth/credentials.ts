import type { IncomingMessage, ServerResponse } from 'node:http';
import { parse, serialize } from 'cookie';
import { SESSION_MS } from '../../data/auth/members.ts';
import { splitTarget } from '../http/target.ts';
import { contextOf } from '../http/request-context.ts';

const COOKIE = 'pagehook_member';

/** The credentials that a request carries, not yet verified. */
export interface Credentials {
  key: string | undefined;
  bearer: string | undefined;
  cookie: string | undefined;
}

export function credentialsOf({ headers, url = '' }: IncomingMessage): Credentials {
  const { 'x-apikey': header, authorization = '', cookie } = headers;
  const parameter = url.includes('apikey=')
    ? new URLSearchParams(splitTarget(url).search).get('apikey')
    : null;
  return {
    key: typeof header === 'string' ? header : (parameter ?? undefined),
    bearer: /^Bearer +(\S+)$/i.exec(authorization)?.[1],
    cookie: cookie?.includes(COOKIE) ? parse(cookie)[COOKIE] : undefined,
  };
}

/** Whether a request's headers cannot identify anyone. It errs towards false, and is quick enough for every request. */
export function isAnonymous({ headers }: IncomingMessage): boolean {
  return (
    headers.authorization === undefined &&
    headers['x-apikey'] === undefined &&
    !headers.cookie?.includes(COOKIE)
  );
}

/** The headers as a trigger may see them: without the key, the member's cookie, or a Bearer token of ours. */
export function headersWithout(request: IncomingMessage, isBearerOurs: boolean): Record<string, string> {
  const { 'x-apikey': key, cookie, ...headers } = request.headers;
  if (isBearerOurs) delete headers.authorization;
  const cookies = cookie?.split(/; */).filter((pair) => !pair.startsWith(`${COOKIE}=`)) ?? [];
  const texts = Object.entries(headers).map(([name, value]) => [name, String(value)] as const);
  return Object.fromEntries(cookies.length > 0 ? [...texts, ['cookie', cookies.join('; ')]] : texts);
}

/** Sets the member's session cookie, or clears it if there is no token. */
export function setMemberCookie(response: ServerResponse, token: string | undefined): void {
  const options = {
    httpOnly: true,
    sameSite: 'lax',
    path: '/',
    secure: contextOf(response.req).isSecure,
  } as const;
  const maxAge = token === undefined ? 0 : SESSION_MS / 1000;
  response.appendHeader('Set-Cookie', serialize(COOKIE, token ?? '', { ...options, maxAge }));
}

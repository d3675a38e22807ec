import type { IncomingMessage, ServerResponse } from 'node:http';
import { parse, serialize } from 'cookie';
import { createTokenStore, type TokenStore } from '../../data/auth/tokens.ts';
import type { Fields } from '../../hooks/protocol/messages.ts';
import { contextOf } from '../http/request-context.ts';

const COOKIE = 'pagehook_session';
/** A session's lifetime, counted from its last change. */
const TTL_MS = 14 * 86_400_000;

export interface Session {
  id: string;
  values: Fields;
}

function sessionsOf(request: IncomingMessage): TokenStore {
  const { expiring } = contextOf(request).site;
  return createTokenStore(expiring, { keyspace: 'sessions', ttlMs: TTL_MS, encoding: 'base64url' });
}

/** An id that the server did not issue is never adopted, which prevents session fixation. */
export async function readSession(request: IncomingMessage): Promise<Session | undefined> {
  const { cookie = '' } = request.headers;
  const id = cookie.includes(COOKIE) ? parse(cookie)[COOKIE] : undefined;
  const stored = id && (await sessionsOf(request).read(id));
  return stored ? { id, values: JSON.parse(stored) as Fields } : undefined;
}

/** Writes only the keys that changed, so that two requests at once do not undo each other. */
export async function saveSession(
  request: IncomingMessage,
  response: ServerResponse,
  session: Session | undefined,
  changes: Fields,
): Promise<void> {
  const { isSecure } = contextOf(request);
  const merged = (text = '{}'): string =>
    JSON.stringify(
      Object.fromEntries(
        Object.entries({ ...(JSON.parse(text) as Fields), ...changes }).filter(([, value]) => value !== null),
      ),
    );
  const sessions = sessionsOf(request);
  if (session) await sessions.update(session.id, merged);
  const id = session?.id ?? (await sessions.issue(merged()));
  const attributes = {
    path: '/',
    httpOnly: true,
    sameSite: 'lax',
    secure: isSecure,
    maxAge: TTL_MS / 1000,
  } as const;
  response.appendHeader('Set-Cookie', serialize(COOKIE, id, attributes));
}

import type { IncomingMessage } from 'node:http';
import fresh from 'fresh';

/** Whether the client has this very version. Its `Cache-Control` speaks to caches, not to us. */
export function isFresh({ headers }: IncomingMessage, etag: string, lastModified?: string): boolean {
  const { 'if-none-match': tags, 'if-modified-since': since } = headers;
  if (tags === undefined && since === undefined) return false;
  return fresh(
    { 'if-none-match': tags, 'if-modified-since': since },
    { etag, 'last-modified': lastModified },
  );
}

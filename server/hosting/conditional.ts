import type { IncomingMessage } from 'node:http';
import fresh from 'fresh';

/** Whether a conditional request can get a 304. The request's `Cache-Control` is meant for caches, so it is ignored. */
export function isFresh({ headers }: IncomingMessage, etag: string, lastModified?: string): boolean {
  const { 'if-none-match': tags, 'if-modified-since': since } = headers;
  if (tags === undefined && since === undefined) return false;
  return fresh(
    { 'if-none-match': tags, 'if-modified-since': since },
    { etag, 'last-modified': lastModified },
  );
}

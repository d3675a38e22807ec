import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { StaticFile } from '../../data/sites/static-files.ts';
import { CACHE_CONTROL } from '../http/cache-control.ts';
import { contextOf } from '../http/request-context.ts';
import { isStaticPath } from './address.ts';
import { sendBytes } from './send-bytes.ts';

/** Finds the static file for `/a.css` or `/static/a.css`. A path with a trailing slash finds its index.html. */
export async function findFile(
  request: IncomingMessage,
  path = contextOf(request).path,
): Promise<StaticFile | undefined> {
  const files = await contextOf(request).site.files.current();
  const name = decodeURIComponent(path).slice(1).normalize() + (path.endsWith('/') ? 'index.html' : '');
  return (isStaticPath(path) ? files.get(name.slice('static/'.length)) : undefined) ?? files.get(name);
}

export function validatorsOf({ sha256, changed }: StaticFile): { etag: string; lastModified: string } {
  return { etag: `"${sha256.slice(0, 32)}"`, lastModified: new Date(changed).toUTCString() };
}

export function sendFile(
  request: IncomingMessage,
  response: ServerResponse,
  file: StaticFile,
): Promise<void> {
  const { files } = contextOf(request).site;
  const read = (range?: { start: number; end: number }): Readable => files.read(file, range);
  const sendable = { ...file, etag: validatorsOf(file).etag, read };
  return sendBytes(request, response, sendable, {
    'Cache-Control': CACHE_CONTROL.revalidate,
    'Access-Control-Allow-Origin': '*',
  });
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import { withFingerprint, withoutFingerprint } from '../../data/sites/fingerprint.ts';
import type { StaticFile } from '../../data/sites/static-files.ts';
import type { Match } from '../../pages/routes.ts';
import { fileCacheControl } from '../http/cache-control.ts';
import { contextOf } from '../http/request-context.ts';
import { isRead, isStaticPath } from './address.ts';
import { sendBytes } from './send-bytes.ts';

/**
 * Finds the static file for `/a.css`, `/static/a.css` or `/views/a.css`, with or without a fingerprint. A path with a
 * trailing slash finds its index.html.
 */
export async function findFile(
  request: IncomingMessage,
  path = contextOf(request).path,
): Promise<StaticFile | undefined> {
  return fileAt(await contextOf(request).site.files.current(), path);
}

export function fileAt(files: ReadonlyMap<string, StaticFile>, path: string): StaticFile | undefined {
  const names = fileNamesFor(path);
  const name = [...names, ...names.map(withoutFingerprint)].find((each) => files.has(each));
  return name === undefined ? undefined : files.get(name);
}

/** The names below public/ that a path can mean, in order of precedence. */
function fileNamesFor(path: string): string[] {
  const name = decodeURIComponent(path).slice(1).normalize() + (path.endsWith('/') ? 'index.html' : '');
  // A page below /views links to its files through `{{root}}`.
  const names = name.startsWith('views/') ? [name, name.slice('views/'.length)] : [name];
  return names.flatMap((each) => (each.startsWith('static/') ? [each.slice('static/'.length), each] : each));
}

/** Whether a static file at the request's path would win over this page. Only a page's exact name wins over a file. */
export function yieldsToFile(request: IncomingMessage, { kind }: Match<unknown>): boolean {
  return isStaticPath(contextOf(request).path) || (kind !== 'exact' && isRead(request.method));
}

/** Whether the request's path names a static file, or a folder that has an index.html. */
export async function hasFile(request: IncomingMessage): Promise<boolean> {
  const { path } = contextOf(request);
  return Boolean((await findFile(request)) ?? (!path.endsWith('/') && (await findFile(request, `${path}/`))));
}

/** Whether the request's path has the file's current fingerprint, and so can never mean other bytes. */
export function isImmutable(request: IncomingMessage, file: StaticFile): boolean {
  return fileNamesFor(contextOf(request).path).includes(withFingerprint(file));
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
    'Cache-Control': fileCacheControl(request, isImmutable(request, file)),
    'Access-Control-Allow-Origin': '*',
  });
}

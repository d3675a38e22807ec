import { once } from 'node:events';
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import parseRange from 'range-parser';
import { AppError } from '../../data/errors.ts';
import { isFresh } from './conditional.ts';

interface Sendable {
  type: string;
  bytes: number;
  /** The ETag, including its quotes. */
  etag: string;
  changed: string;
  read: (range?: { start: number; end: number }) => Readable;
}

/** Serves a file for a GET or HEAD, with conditional and range requests. `headers` are sent with a 304 too. */
export async function sendBytes(
  request: IncomingMessage,
  response: ServerResponse,
  file: Sendable,
  headers: OutgoingHttpHeaders,
): Promise<void> {
  const { etag } = file;
  const lastModified = new Date(file.changed).toUTCString();
  const validators = { ETag: etag, 'Last-Modified': lastModified, ...headers };
  if (isFresh(request, etag, lastModified)) return void response.writeHead(304, validators).end();

  const range = rangeOf(request, file, [etag, lastModified]);
  const writeHead = (): ServerResponse =>
    response.writeHead(range ? 206 : 200, {
      ...validators,
      'Accept-Ranges': 'bytes',
      'Content-Type': file.type,
      'Content-Length': range ? range.end - range.start + 1 : file.bytes,
      ...(range && { 'Content-Range': `bytes ${range.start}-${range.end}/${file.bytes}` }),
    });
  if (request.method === 'HEAD' || file.bytes === 0) return void writeHead().end();

  // The headers wait for the first bytes, so that an unreadable file can still get an error status.
  const bytes = file.read(range);
  await once(bytes, 'readable');
  try {
    await pipeline(bytes, writeHead());
  } catch (error) {
    const clientLeft = /^ERR_STREAM_(PREMATURE_CLOSE|UNABLE_TO_PIPE)$/.test(
      (error as { code?: string }).code ?? '',
    );
    bytes.destroy();
    if (!clientLeft) throw error;
  }
}

/** The requested byte range. Multiple ranges, a malformed range and a stale If-Range all get the whole file. */
function rangeOf(
  { method, headers }: IncomingMessage,
  file: Sendable,
  validators: unknown[],
): { start: number; end: number } | undefined {
  const { range: header = '', 'if-range': version } = headers;
  if (method !== 'GET' || !/^bytes=\s*(\d+-\d*|-\d+)(\s*,\s*(\d+-\d*|-\d+))*$/.test(header)) return undefined;
  if (version !== undefined && !validators.includes(version)) return undefined;
  // A suffix range that is longer than the file means the whole file.
  if (Number(/^bytes=\s*-(\d+)$/.exec(header)?.[1]) > file.bytes) return undefined;

  const ranges = parseRange(file.bytes, header, { combine: true });
  if (ranges === -1) {
    throw new AppError(416, `The range is outside the file, which has ${file.bytes} bytes.`, {
      headers: { 'Content-Range': `bytes */${file.bytes}` },
    });
  }
  return ranges !== -2 && ranges.length === 1 ? ranges[0] : undefined;
}

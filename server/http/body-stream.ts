import type { IncomingMessage } from 'node:http';
import { AppError } from '../../data/errors.ts';
import { limitError, type Limits } from '../../data/limits.ts';
import { withinBytes } from '../../data/io/within-bytes.ts';

export type SizeLimit = 'authBodyBytes' | 'recordBytes' | 'bodyBytes' | 'uploadBytes' | 'importBytes';

/** Room for the boundaries and headers of a multipart body, so that a file of exactly the limit is accepted. */
const FRAMING_BYTES = 64 * 1024;

export function mediaTypeOf(request: IncomingMessage): string {
  return (request.headers['content-type'] ?? '').replace(/;.*/s, '').trim().toLowerCase();
}

export function isMultipart(request: IncomingMessage): boolean {
  return mediaTypeOf(request) === 'multipart/form-data';
}

/** Rejects a body by its Content-Length or Content-Encoding, before any of it is read. */
export function checkBodyHeaders(
  request: IncomingMessage,
  limit: SizeLimit,
  limits: Limits,
  extraBytes = 0,
): void {
  const { 'content-length': declared, 'content-encoding': encoding = 'identity' } = request.headers;
  if (Number(declared) > limits[limit] + extraBytes) throw limitError(413, 'The body', limit, limits);
  if (encoding !== 'identity')
    throw new AppError(415, `The Content-Encoding ${encoding} is not supported. Send the body uncompressed.`);
}

/** Streams a request body, and fails with 413 once it exceeds the limit. */
export async function* bodyChunks(
  request: IncomingMessage,
  limit: SizeLimit,
  limits: Limits,
  extraBytes = 0,
): AsyncGenerator<Buffer> {
  checkBodyHeaders(request, limit, limits, extraBytes);
  const tooLarge = (): AppError => limitError(413, 'The body', limit, limits);
  const chunks = request.iterator({ destroyOnReturn: false });
  try {
    yield* withinBytes<Buffer>(chunks, limits[limit] + extraBytes, tooLarge);
  } catch (cause) {
    throw cause instanceof AppError
      ? cause
      : new AppError(400, 'The connection closed before the request body ended.', { cause });
  } finally {
    // Drain the rest of the body. If we closed the connection now, the client might never read our response.
    request.resume();
  }
}

/** The body of an upload, whose limit is on the file and not on the multipart framing around it. */
export function streamedBody(
  request: IncomingMessage,
  limit: SizeLimit,
  limits: Limits,
): AsyncGenerator<Buffer> {
  return bodyChunks(request, limit, limits, isMultipart(request) ? FRAMING_BYTES : 0);
}

/** Streams the first `maxBytes` of a request body, and discards the rest. */
export async function* firstChunks(request: IncomingMessage, maxBytes: number): AsyncGenerator<Buffer> {
  let room = maxBytes;
  try {
    for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      yield chunk.subarray(0, room);
      room -= chunk.length;
      if (room <= 0) return;
    }
  } finally {
    request.resume();
  }
}

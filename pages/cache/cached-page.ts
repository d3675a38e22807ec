import { hash } from 'node:crypto';
import { promisify } from 'node:util';
import { brotliCompress, constants, gzip } from 'node:zlib';
import type { PageResponse } from '../response.ts';

export type Encoding = 'br' | 'gzip' | 'identity';

/** A page or a small file as bytes, which any visitor may be sent. */
export interface CachedPage {
  readonly type: string;
  readonly body: Buffer;
  readonly etag: string;
  /** Only a file has one. */
  readonly lastModified?: string;
  /** Each is made when it is first asked for. Undefined for what compression would not shrink. */
  readonly encoded: Partial<Record<Encoding, Buffer | Promise<Buffer>>> | undefined;
}

export function cachedPageOf({ type, body: text }: PageResponse): CachedPage {
  // Not from Node's pool, where one small body would keep a whole slab alive.
  const body = Buffer.allocUnsafeSlow(Buffer.byteLength(text));
  body.write(text);
  // Weak, so that one tag serves every encoding.
  return { type, body, etag: `W/"${hash('sha1', body, 'base64url')}"`, encoded: {} };
}

export function encodedBody({ body, encoded }: CachedPage, encoding: Encoding): Buffer | Promise<Buffer> {
  if (encoding === 'identity' || !encoded) return body;
  return (encoded[encoding] ??= compress(body, encoding).then(
    (bytes) => (encoded[encoding] = ownCopyOf(bytes)),
  ));
}

/** What a stream or zlib gives may be a part of a far larger buffer, all of which it keeps alive. */
export function ownCopyOf(bytes: Buffer): Buffer {
  const copy = Buffer.allocUnsafeSlow(bytes.length);
  bytes.copy(copy);
  return copy;
}

function compress(body: Buffer, encoding: Encoding): Promise<Buffer> {
  if (encoding === 'gzip') return promisify(gzip)(body);
  return promisify(brotliCompress)(body, { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } });
}

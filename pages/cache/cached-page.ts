import { hash } from 'node:crypto';
import { promisify } from 'node:util';
import { brotliCompress, constants, gzip } from 'node:zlib';
import type { PageResponse } from '../response.ts';
import type { PageDependencies } from './page-dependencies.ts';

export type Encoding = 'br' | 'gzip' | 'identity';

/** A rendered page or a small static file, which may be sent to many visitors. */
export interface CachedPage {
  readonly type: string;
  readonly body: Buffer;
  readonly etag: string;
  /** The Content-Language header. */
  readonly language?: string | undefined;
  /** When time alone changes the page, in milliseconds since the epoch. */
  readonly expiresAt?: number;
  /** A signed-in visitor would get another page, so no cache but ours may keep this one. */
  readonly isForAnonymous?: boolean;
  /** Only a static file has this. */
  readonly lastModified?: string;
  /** Whether it is a static file at an address with its current fingerprint. */
  readonly isImmutable?: boolean;
  /** The compressed bodies, each made on first use. Undefined for a type that does not compress. */
  readonly encoded: Partial<Record<Encoding, Buffer | Promise<Buffer>>> | undefined;
}

export function cachedPageOf(
  { type, headers, body: text }: PageResponse,
  { expiresAt, visitorAt }: PageDependencies,
): CachedPage {
  // This avoids Node's buffer pool, where one small body would keep a whole slab alive.
  const body = Buffer.allocUnsafeSlow(Buffer.byteLength(text));
  body.write(text);
  // The ETag is weak, so that it is valid for every encoding.
  return {
    type,
    body,
    etag: `W/"${hash('sha1', body, 'base64url')}"`,
    language: headers.get('content-language')?.[0],
    expiresAt,
    isForAnonymous: visitorAt !== undefined,
    encoded: {},
  };
}

export function encodedBody({ body, encoded }: CachedPage, encoding: Encoding): Buffer | Promise<Buffer> {
  if (encoding === 'identity' || !encoded) return body;
  return (encoded[encoding] ??= compress(body, encoding).then(
    (bytes) => (encoded[encoding] = ownCopyOf(bytes)),
  ));
}

/** Copies a buffer from a stream or zlib, which may be a view that keeps a far larger buffer alive. */
export function ownCopyOf(bytes: Buffer): Buffer {
  const copy = Buffer.allocUnsafeSlow(bytes.length);
  bytes.copy(copy);
  return copy;
}

function compress(body: Buffer, encoding: Encoding): Promise<Buffer> {
  if (encoding === 'gzip') return promisify(gzip)(body);
  return promisify(brotliCompress)(body, { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } });
}

import type { IncomingMessage } from 'node:http';
import type { Request } from 'express';
import type { Actor, ActorKind } from '../../data/collections/actor.ts';
import { AppError } from '../../data/errors.ts';
import { withByteBuffer, type ByteBuffer } from '../../data/io/spool.ts';
import type { Json } from '../../data/json.ts';
import type { Limits } from '../../data/limits.ts';
import {
  createFieldCounter,
  createJsonCounter,
  KEY_COUNTS,
  VISITOR_COUNTS,
  type CountLimits,
  type ValueCounter,
} from '../../data/validation/value-counter.ts';
import { asBuffer, parseBody, type BodyFormat, type UnparsedBody } from './body-parsers.ts';
import { bodyChunks, checkBodyHeaders, mediaTypeOf, type SizeLimit } from './body-stream.ts';
import { isLarge } from './large-bodies.ts';
import type { FilePart } from './multipart.ts';
import { contextOf } from './request-context.ts';

export interface Body {
  /** The bytes exactly as they were received. */
  raw: Buffer;
  /** `format` and `value` are undefined when the body is empty, or is not JSON, urlencoded or multipart. */
  format: BodyFormat | undefined;
  value: Json | undefined;
  files: (FilePart & { bytes: Buffer })[];
}

export interface BodyOptions {
  /** The sender, who decides which count limits apply. The default is an anonymous visitor. */
  actor?: Actor | undefined;
  /** The size limit to apply. The default is `bodyBytes`. */
  maxBytes?: SizeLimit | undefined;
  /** The default is the limits of the site that the request's Host header names. */
  limits?: Limits;
  /** Treats a top-level array as a list of records, and applies the limit on their number. */
  holdsRecords?: boolean;
  /**
   * Refuses a form whose text is not valid in its charset, for a caller that stores it. Otherwise such bytes become
   * U+FFFD, and a hook can still read them from the raw body.
   */
  isStrict?: boolean;
  /** Chooses the format by the body's first bytes, in place of its Content-Type. */
  formatOf?: (start: Buffer) => BodyFormat | undefined;
}

/** A body whose Content-Length is at most this is buffered before its values are counted, which is quicker. */
const SHORT_BYTES = 16 * 1024;
const START_BYTES = 64;
const TRUSTED: readonly ActorKind[] = ['key', 'assistant', 'author', 'editor', 'admin'];

/**
 * Reads and parses the whole body, within the site's limits. A request's body can be read only once. Values are counted
 * as they arrive. A large body is spooled to disk until there is memory for it, and is parsed on a thread.
 */
export async function readBody(request: IncomingMessage, options: BodyOptions = {}): Promise<Body> {
  const { site, config } = contextOf(request);
  const { limits = config.limits, maxBytes = 'bodyBytes', holdsRecords = false, isStrict = false } = options;
  const { values, fields, records } = countLimitsOf(request, options.actor);
  const counts = { values, fields, records: holdsRecords ? records : undefined };
  const bodyCounter = createBodyCounter(
    options.formatOf ?? (() => declaredFormatOf(request)),
    counts,
    limits,
  );

  async function parse(raw: Buffer, parser: typeof parseBody): Promise<Body> {
    const { format } = bodyCounter;
    if (raw.length === 0 || !format) return { raw, format: undefined, value: undefined, files: [] };
    const contentType = request.headers['content-type'] ?? '';
    const { value, files } = await parser({ bytes: raw, format, contentType, isStrict, counts, limits });
    return { raw, format, value, files: files.map((file) => ({ ...file, bytes: asBuffer(file.bytes) })) };
  }

  if (declaredLengthOf(request) <= SHORT_BYTES) {
    checkBodyHeaders(request, maxBytes, limits);
    const raw = await collect(request);
    bodyCounter.add(raw);
    bodyCounter.end();
    return parse(raw, parseBody);
  }

  return withByteBuffer(async (received) => {
    for await (const chunk of bodyChunks(request, maxBytes, limits)) {
      bodyCounter.add(chunk);
      await received.append(chunk);
    }
    const size = { siteId: site.id, bytes: received.size, values: bodyCounter.end() };
    const raw = await loadWhenAdmitted(request, received, size.values, limits);
    const onThread = (body: UnparsedBody): ReturnType<typeof parseBody> => site.largeBodies.parse(size, body);
    return parse(raw, isLarge(size) ? onThread : parseBody);
  });
}

/** Loads a spooled body into memory. A large one first waits for admission. */
export async function loadWhenAdmitted(
  request: IncomingMessage,
  received: ByteBuffer,
  values: number,
  limits: Limits,
): Promise<Buffer> {
  const { site } = contextOf(request);
  const { res: response } = request as Request;
  const size = { siteId: site.id, bytes: received.size, values };
  if (response && isLarge(size)) await site.largeBodies.admit(size, response, limits);
  return received.load();
}

/**
 * Chooses the limits on a body's values. A limited API key that comes from a browser gets a visitor's limits, because
 * it is embedded in a page, where anyone can read it.
 */
export function countLimitsOf({ headers }: IncomingMessage, actor: Actor | undefined): CountLimits {
  const isFromPage = headers.origin !== undefined || headers.referer !== undefined;
  const isTrusted = (actor && TRUSTED.includes(actor.kind)) || (actor?.key && !isFromPage);
  return isTrusted ? KEY_COUNTS : VISITOR_COUNTS;
}

export function declaredFormatOf(request: IncomingMessage): BodyFormat | undefined {
  const type = mediaTypeOf(request);
  if (/^application\/(.+\+)?json$/.test(type)) return 'json';
  if (type === 'application/x-www-form-urlencoded') return 'urlencoded';
  return type === 'multipart/form-data' ? 'multipart' : undefined;
}

function declaredLengthOf({ headers }: IncomingMessage): number {
  return headers['transfer-encoding'] === undefined ? Number(headers['content-length'] ?? 0) : Infinity;
}

function collect(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const cutOff = (cause?: unknown): void =>
      reject(new AppError(400, 'The connection closed before the request body ended.', { cause }));
    // A client may leave while its request is being authorized, and then no event follows.
    if (request.destroyed) return cutOff();
    const chunks: Buffer[] = [];
    request.on('data', (chunk: Buffer) => chunks.push(chunk));
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', cutOff);
  });
}

interface BodyCounter {
  /** Known once the first bytes of the body have arrived. */
  format: BodyFormat | undefined;
  add(chunk: Buffer): void;
  /** Returns the number of values. The parts of a multipart body are counted later, by its parser. */
  end(): number;
}

function createBodyCounter(
  formatOf: NonNullable<BodyOptions['formatOf']>,
  counts: CountLimits,
  limits: Limits,
): BodyCounter {
  let start: Buffer | undefined = Buffer.alloc(0);
  let counter: ValueCounter | undefined;
  let values = 0;

  function begin(bytes: Buffer): void {
    start = undefined;
    bodyCounter.format = formatOf(bytes.subarray(0, START_BYTES));
    if (bodyCounter.format === 'json') counter = createJsonCounter('The body', counts, limits);
    if (bodyCounter.format === 'urlencoded') counter = createFieldCounter('The body', counts, limits);
    values = counter?.add(bytes) ?? 0;
  }

  const bodyCounter: BodyCounter = {
    format: undefined,
    add(chunk) {
      if (!start) {
        values = counter?.add(chunk) ?? 0;
        return;
      }
      start = start.length === 0 ? chunk : Buffer.concat([start, chunk]);
      if (start.length >= START_BYTES) begin(start);
    },
    end() {
      if (start) begin(start);
      return values;
    },
  };
  return bodyCounter;
}

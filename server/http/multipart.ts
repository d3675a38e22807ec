import type { IncomingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import busboy from 'busboy';
import { AppError, messageOf } from '../../data/errors.ts';
import { limitError, type LimitName, type Limits } from '../../data/limits.ts';
import { createTimeSlicer } from '../../data/async/time-slices.ts';
import { charsetOf, decodeBytes, encodingOf } from '../../data/text/charsets.ts';
import { charsetNamedBy, type RawField } from './body-text.ts';

export interface FilePart {
  field: string;
  filename: string;
  type: string;
}

interface PartHandlers {
  /** Is given each text field, decoded by the charset that is known when it arrives. */
  field?: (name: string, value: string) => void;
  /** Is given each text field as bytes, for `decodeFields`. */
  rawField?: (field: RawField) => void;
  /** Must read `bytes` to their end. */
  file: (part: FilePart, bytes: AsyncIterable<Buffer>) => Promise<void>;
}

interface PartLimits {
  /** The text fields' names and values together may not exceed `limits.bodyBytes`. */
  limits: Limits;
  /** The limit on the number of fields and files. */
  maxParts: LimitName;
}

/** Streams a multipart body to its handlers, and settles once all of them have. The caller bounds its size. */
export async function readMultipart(
  headers: IncomingHttpHeaders,
  body: AsyncIterable<Buffer> | Iterable<Buffer>,
  handlers: PartHandlers,
  bounds?: PartLimits,
): Promise<void> {
  const files: Promise<void>[] = [];
  const handlerFailures: unknown[] = [];
  // The parser reports a limit when it is reached, not when it is exceeded.
  const fieldSize = bounds ? bounds.limits.bodyBytes + 1 : Infinity;
  const parts = bounds ? bounds.limits[bounds.maxParts] + 1 : Infinity;
  let textBytes = 0;
  let formCharset = charsetOf(headers['content-type']);
  const textOf = (bytes: Buffer, charset = formCharset): string =>
    decodeBytes(bytes, encodingOf(charset)) ?? bytes.toString();
  try {
    // Latin-1 maps each byte to one character, so the parser hands over the bytes as they were sent.
    const parser = busboy({ headers, defCharset: 'latin1', limits: { fieldSize, parts } });
    const current = interceptPartHeaders(parser);
    const fail = (error: unknown): void => {
      if (parser.errored) return;
      handlerFailures.push(error);
      parser.destroy();
    };
    // The parser cannot be stopped from inside its own event.
    const failSoon = (error: unknown): void => {
      handlerFailures.push(error);
      queueMicrotask(() => parser.destroy());
    };
    if (bounds) {
      parser.on('partsLimit', () => failSoon(limitError(413, 'The body', bounds.maxParts, bounds.limits)));
    }
    parser.on('field', (given: string | undefined, value, { valueTruncated }) => {
      const field = { name: bytesOf(given), value: bytesOf(value), charset: current.charset };
      formCharset ??= charsetNamedBy(field);
      try {
        textBytes += field.name.length + field.value.length;
        if (bounds && (valueTruncated || textBytes > bounds.limits.bodyBytes)) {
          throw limitError(413, 'The text', 'bodyBytes', bounds.limits);
        }
        handlers.field?.(textOf(field.name), textOf(field.value, field.charset));
        handlers.rawField?.(field);
      } catch (error) {
        failSoon(error);
      }
    });
    parser.on('file', (field: string | undefined, bytes, info: { filename?: string; mimeType: string }) => {
      // The parser emits the same error, so it is handled there.
      bytes.on('error', () => undefined);
      const filename = current.hasDecodedFilename ? (info.filename ?? '') : textOf(bytesOf(info.filename));
      const part = { field: textOf(bytesOf(field)), filename, type: info.mimeType };
      files.push(handlers.file(part, bytes).catch(fail));
    });
    await pipeline(Readable.from(timeSliced(body), { highWaterMark: 1 }), parser);
  } catch (error) {
    if (error instanceof AppError) throw error;
    if (handlerFailures.length === 0) {
      throw new AppError(400, `The multipart body is malformed: ${messageOf(error)}.`);
    }
  } finally {
    await Promise.all(files);
  }
  if (handlerFailures.length > 0) throw handlerFailures[0];
}

function bytesOf(latin1 = ''): Buffer {
  return Buffer.from(latin1, 'latin1');
}

interface PartHeaders {
  charset: string | undefined;
  /** The part has `filename*`, which names its own charset and is decoded by the parser. */
  hasDecodedFilename: boolean;
}

interface HeaderParser {
  cb: (headers: Partial<Record<string, string[]>>) => void;
}

/**
 * Returns an object that always describes the current part. Busboy does not report a part's charset, and loses the
 * text of any but UTF-8, UTF-16 and Latin-1. So this takes the charset from its private header parser before it acts.
 */
function interceptPartHeaders(parser: busboy.Busboy): PartHeaders {
  const current: PartHeaders = { charset: undefined, hasDecodedFilename: false };
  let active: HeaderParser | null = null;
  let isIntercepted = false;

  function set(headerParser: HeaderParser | null): void {
    active = headerParser;
    if (!headerParser || isIntercepted) return;
    isIntercepted = true;
    const { cb: beginPart } = headerParser;
    headerParser.cb = (headers) => {
      const [type] = headers['content-type'] ?? [];
      current.charset = charsetOf(type);
      current.hasDecodedFilename = /;\s*filename\*=/i.test(headers['content-disposition']?.[0] ?? '');
      beginPart(type === undefined ? headers : { ...headers, 'content-type': [type.replace(/;.*/s, '')] });
    };
  }
  Object.defineProperty(parser, '_hparser', { get: () => active, set });
  return current;
}

/** A chunk may hold a thousand parts, so this yields to the event loop between chunks. */
async function* timeSliced(chunks: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncGenerator<Buffer> {
  const yieldIfDue = createTimeSlicer();
  for await (const chunk of chunks) {
    yield chunk;
    await yieldIfDue();
  }
}

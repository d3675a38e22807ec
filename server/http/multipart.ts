import type { IncomingHttpHeaders } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import busboy from 'busboy';
import { AppError, messageOf } from '../../data/errors.ts';
import { limitError, type LimitName, type Limits } from '../../data/limits.ts';
import { createTimeSlicer } from '../../data/async/time-slices.ts';

export interface FilePart {
  field: string;
  filename: string;
  type: string;
}

interface PartHandlers {
  field: (name: string, value: string) => void;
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
  try {
    const parser = busboy({ headers, defParamCharset: 'utf8', limits: { fieldSize, parts } });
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
      const name = given ?? '';
      try {
        textBytes += name.length + Buffer.byteLength(value);
        if (bounds && (valueTruncated || textBytes > bounds.limits.bodyBytes)) {
          throw limitError(413, 'The text', 'bodyBytes', bounds.limits);
        }
        handlers.field(name, value);
      } catch (error) {
        failSoon(error);
      }
    });
    parser.on('file', (field: string | undefined, bytes, info: { filename?: string; mimeType: string }) => {
      // The parser emits the same error, so it is handled there.
      bytes.on('error', () => undefined);
      const part = { field: field ?? '', filename: info.filename ?? '', type: info.mimeType };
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

/** A chunk may hold a thousand parts, so this yields to the event loop between chunks. */
async function* timeSliced(chunks: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncGenerator<Buffer> {
  const yieldIfDue = createTimeSlicer();
  for await (const chunk of chunks) {
    yield chunk;
    await yieldIfDue();
  }
}

import { buffer } from 'node:stream/consumers';
import { checkJson } from '../../data/validation/check-json.ts';
import { AppError, messageOf } from '../../data/errors.ts';
import type { Json } from '../../data/json.ts';
import type { Limits } from '../../data/limits.ts';
import { sourceOf } from '../../data/io/spool.ts';
import type { CountLimits } from '../../data/validation/value-counter.ts';
import type { FilePart } from './multipart.ts';
import { parametersOf } from './parameters.ts';

export type BodyFormat = 'json' | 'urlencoded' | 'multipart';

/** A body whose values have been counted, as plain data that can be sent to a thread. */
export interface UnparsedBody {
  bytes: Uint8Array;
  format: BodyFormat;
  /** The Content-Type header, which names the boundary of a multipart body. */
  contentType: string;
  counts: CountLimits;
  limits: Limits;
}

export interface ParsedBody {
  value: Json;
  files: (FilePart & { bytes: Uint8Array })[];
}

export async function parseBody(body: UnparsedBody): Promise<ParsedBody> {
  const { bytes, format, limits } = body;
  const parsed =
    format === 'multipart'
      ? await parseMultipart(body)
      : { value: format === 'json' ? parseJson(bytes) : parseUrlencoded(bytes), files: [] };
  checkJson(parsed.value, 'The body', limits);
  return parsed;
}

/** Wraps the bytes without copying them. A Buffer arrives from another thread as a plain Uint8Array. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

// This decoder drops a byte-order mark, and throws on invalid UTF-8 instead of replacing it.
const utf8 = new TextDecoder('utf-8', { fatal: true });

export function parseJson(bytes: Uint8Array): Json {
  try {
    return JSON.parse(utf8.decode(bytes)) as Json;
  } catch (error) {
    throw new AppError(400, `The body is not valid JSON: ${messageOf(error)}.`);
  }
}

const PLUS = '+'.charCodeAt(0);
const SPACE = ' '.charCodeAt(0);

function parseUrlencoded(bytes: Uint8Array): Json {
  // URLSearchParams joins a new string for each plus sign, so 16 MB of them would take over 500 MB.
  const spaced = Buffer.from(bytes);
  for (let at = 0; at < spaced.length; at++) if (spaced[at] === PLUS) spaced[at] = SPACE;
  return parametersOf(new URLSearchParams(spaced.toString()));
}

async function parseMultipart({ bytes, contentType, counts, limits }: UnparsedBody): Promise<ParsedBody> {
  const { readMultipart } = await import('./multipart.ts');
  const pairs: [string, string][] = [];
  const files: ParsedBody['files'] = [];
  await readMultipart(
    { 'content-type': contentType },
    sourceOf(asBuffer(bytes)).read(),
    {
      field: (name, value) => pairs.push([name, value]),
      async file(part, stream) {
        const content = await buffer(stream);
        // A browser sends a file input that was left empty as a nameless file.
        if (part.filename !== '' || content.length > 0) files.push({ ...part, bytes: content });
      },
    },
    { limits, maxParts: counts.fields },
  );
  return { value: parametersOf(pairs), files };
}

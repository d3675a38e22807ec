import { isUtf8 } from 'node:buffer';
import { buffer } from 'node:stream/consumers';
import { checkJson } from '../../data/validation/check-json.ts';
import { AppError, messageOf } from '../../data/errors.ts';
import type { Json } from '../../data/json.ts';
import type { Limits } from '../../data/limits.ts';
import { sourceOf } from '../../data/io/spool.ts';
import { charsetOf, decodeBytes, encodingOf } from '../../data/text/charsets.ts';
import { utf16Of } from '../../data/text/decode.ts';
import { parseExactJson } from '../../data/text/numbers.ts';
import { createJsonCounter, type CountLimits } from '../../data/validation/value-counter.ts';
import { decodeFields, splitUrlencoded, undecodable, type RawField } from './body-text.ts';
import type { FilePart } from './multipart.ts';

export type BodyFormat = 'json' | 'urlencoded' | 'multipart';

/** A body whose values have been counted, as plain data that can be sent to a thread. */
export interface UnparsedBody {
  bytes: Uint8Array;
  format: BodyFormat;
  /** The Content-Type header, which names the charset, and the boundary of a multipart body. */
  contentType: string;
  isStrict: boolean;
  counts: CountLimits;
  limits: Limits;
}

export interface ParsedBody {
  value: Json;
  files: (FilePart & { bytes: Uint8Array })[];
}

export async function parseBody(body: UnparsedBody): Promise<ParsedBody> {
  const parsed = await parseByFormat(body);
  checkJson(parsed.value, 'The body', body.limits);
  return parsed;
}

async function parseByFormat(body: UnparsedBody): Promise<ParsedBody> {
  const { bytes, format, contentType, isStrict } = body;
  if (format === 'json') return { value: parseJson(jsonAsUtf8(body)), files: [] };
  const { fields, files } =
    format === 'multipart'
      ? await splitMultipart(body)
      : { fields: splitUrlencoded(asBuffer(bytes)), files: [] };
  return { value: decodeFields(fields, { charset: charsetOf(contentType), isStrict }), files };
}

/** Wraps the bytes without copying them. A Buffer arrives from another thread as a plain Uint8Array. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function parseJson(bytes: Buffer): Json {
  try {
    return parseExactJson(bytes.toString().replace(/^\ufeff/, ''));
  } catch (error) {
    throw new AppError(400, `The body is not valid JSON: ${messageOf(error)}.`);
  }
}

function jsonAsUtf8(body: UnparsedBody): Buffer {
  const bytes = asBuffer(body.bytes);
  const charset = charsetOf(body.contentType);
  // JSON is UTF-8 by its standard, so another charset counts only where the bytes cannot be that.
  const utf16 = utf16Of(bytes);
  if (!utf16 && isUtf8(bytes)) return bytes;
  const text = decodeBytes(bytes, utf16 ?? encodingOf(charset));
  if (text === undefined) throw undecodable('The body', utf16 ?? charset);
  const utf8 = Buffer.from(text);
  // The values were counted as UTF-8, and in another charset a letter may contain the byte of a quote.
  createJsonCounter('The body', body.counts, body.limits).add(utf8);
  return utf8;
}

async function splitMultipart({
  bytes,
  contentType,
  counts,
  limits,
}: UnparsedBody): Promise<{ fields: RawField[]; files: ParsedBody['files'] }> {
  const { readMultipart } = await import('./multipart.ts');
  const fields: RawField[] = [];
  const files: ParsedBody['files'] = [];
  await readMultipart(
    { 'content-type': contentType },
    sourceOf(asBuffer(bytes)).read(),
    {
      rawField: (field) => fields.push(field),
      async file(part, stream) {
        const content = await buffer(stream);
        // A browser sends a file input that was left empty as a nameless file.
        if (part.filename !== '' || content.length > 0) files.push({ ...part, bytes: content });
      },
    },
    { limits, maxParts: counts.fields },
  );
  return { fields, files };
}

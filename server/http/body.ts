import type { IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { checkJson } from '../../data/check-json.ts';
import { AppError, messageOf } from '../../data/errors.ts';
import type { Json } from '../../data/json.ts';
import { limitError, type Limits } from '../../data/limits.ts';
import type { FilePart } from './multipart.ts';
import { parametersOf } from './parameters.ts';
import { visitOf } from './visit.ts';

interface UploadedFile extends FilePart {
  bytes: Buffer;
}

export interface Body {
  /** Byte for byte. */
  raw: Buffer;
  /** Undefined when the body is empty, or is neither JSON, urlencoded nor multipart. */
  value: Json | undefined;
  files: UploadedFile[];
}

/** Reads and parses the whole body, within the site's limits. A request's body can be read once. */
export async function readBody(request: IncomingMessage): Promise<Body> {
  const { limits } = visitOf(request).config;
  return parseBody(request, await readRawBody(request, limits), limits);
}

export function readRawBody(request: IncomingMessage, limits: Limits): Promise<Buffer> {
  const { 'content-length': declared, 'content-encoding': encoding = 'identity' } = request.headers;
  return new Promise((resolve, reject) => {
    const tooLarge = (): AppError => limitError(413, 'The body', 'bodyBytes', limits);
    if (Number(declared) > limits.bodyBytes) throw tooLarge();
    if (encoding !== 'identity')
      throw new AppError(415, `Send the body as it is, not encoded as ${encoding}.`);
    const chunks: Buffer[] = [];
    let size = 0;
    // What exceeds the limit is read and dropped: closing at once could lose the client our answer.
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= limits.bodyBytes) chunks.push(chunk);
      else if (chunks.splice(0).length > 0 || size === chunk.length) reject(tooLarge());
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', (cause) => reject(new AppError(400, 'The body was cut off.', { cause })));
  });
}

export async function parseBody(
  request: IncomingMessage,
  raw: Buffer,
  limits: Limits,
  type = mediaTypeOf(request),
): Promise<Body> {
  const files: UploadedFile[] = [];
  let value: Json | undefined;
  if (raw.length === 0) return { raw, value, files };

  if (/^application\/(.+\+)?json$/.test(type)) value = parseJson(raw);
  else if (type === 'application/x-www-form-urlencoded')
    value = parametersOf(new URLSearchParams(raw.toString()));
  else if (type === 'multipart/form-data') value = await parseMultipart(request, raw, files);
  checkJson(value, 'The body', limits);
  return { raw, value, files };
}

export function mediaTypeOf(request: IncomingMessage): string {
  return (request.headers['content-type'] ?? '').replace(/;.*/s, '').trim().toLowerCase();
}

// It drops a byte-order mark, and refuses bytes that it could only guess at.
const utf8 = new TextDecoder('utf-8', { fatal: true });

export function parseJson(raw: Buffer): Json {
  try {
    return JSON.parse(utf8.decode(raw)) as Json;
  } catch (error) {
    throw new AppError(400, `The body is not valid JSON: ${messageOf(error)}.`);
  }
}

async function parseMultipart(request: IncomingMessage, raw: Buffer, files: UploadedFile[]): Promise<Json> {
  const { readMultipart } = await import('./multipart.ts');
  const pairs: [string, string][] = [];
  await readMultipart(request.headers, [raw], {
    field: (name, value) => pairs.push([name, value]),
    async file(part, stream) {
      const bytes = await buffer(stream);
      // A browser sends a file input that was left empty as a nameless file.
      if (part.filename !== '' || bytes.length > 0) files.push({ ...part, bytes });
    },
  });
  return parametersOf(pairs);
}

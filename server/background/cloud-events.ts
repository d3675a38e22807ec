import type { IncomingMessage } from 'node:http';
import { unescape } from 'node:querystring';
import * as z from 'zod';
import { checkShape } from '../../data/validation/check-shape.ts';
import type { Actor } from '../../data/collections/actor.ts';
import { AppError } from '../../data/errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import { charsetOf, decodeBytes, encodingOf } from '../../data/text/charsets.ts';
import type { NewEvent } from '../../jobs/events/events.ts';
import { readBody, type Body } from '../http/body.ts';
import { mediaTypeOf } from '../http/body-stream.ts';

const BINARY_TYPE = /^(image|audio|video|font)\/(?!svg)|octet-stream|protobuf|avro|pdf$/;

const attribute = z.string().min(1).max(1000);

const eventSchema = z
  .looseObject({
    specversion: z.literal('1.0').optional(),
    type: attribute,
    source: attribute.default('api'),
    id: attribute.optional(),
    time: z
      .string()
      .toUpperCase()
      .pipe(z.iso.datetime({ offset: true }))
      .optional(),
    data_base64: z.base64().optional(),
  })
  .refine(({ data = null, data_base64 }) => data === null || data_base64 === undefined, {
    error: 'An event has either data or data_base64, not both',
  });

/**
 * Reads CloudEvents in the three modes of their HTTP binding: structured, batched, or binary, in which `ce-` headers are
 * the attributes and the body is the data. The Content-Type decides, and plain JSON without `ce-type` is structured too.
 */
export async function readCloudEvents(
  request: IncomingMessage,
  actor: Actor,
): Promise<NewEvent | NewEvent[]> {
  const type = mediaTypeOf(request);
  const isEnvelope = type.startsWith('application/cloudevents');
  if (isEnvelope && !type.endsWith('+json'))
    throw new AppError(415, `The event format ${type} is not supported. Send application/cloudevents+json.`);

  const body = await readBody(request, { actor });
  if (!isEnvelope && request.headers['ce-type'] !== undefined)
    return checkShape(eventSchema, { ...headerAttributesOf(request), ...dataOf(request, body) });
  return Array.isArray(body.value)
    ? checkShape(z.array(eventSchema).max(1000), body.value.map(withoutUnset))
    : checkShape(eventSchema, withoutUnset(body.value));
}

/** In the JSON format, an attribute that is null is not set. Null data is data. */
function withoutUnset(event: Json | undefined): Json | undefined {
  if (!isJsonObject(event)) return event;
  return Object.fromEntries(
    Object.entries(event).filter(([name, value]) => value !== null || name === 'data'),
  );
}

function headerAttributesOf({ headers }: IncomingMessage): JsonObject {
  const unquoted = (text: string): string => /^"(.*)"$/.exec(text)?.[1]?.replace(/\\(.)/g, '$1') ?? text;
  const attributes = Object.entries(headers).flatMap(([name, text]) =>
    /^ce-(?!data$)[^_]+$/.test(name)
      ? [[name.slice('ce-'.length), unescape(unquoted(String(text)))] as const]
      : [],
  );
  const type = headers['content-type'];
  return { ...Object.fromEntries(attributes), ...(type !== undefined && { datacontenttype: type }) };
}

function dataOf(request: IncomingMessage, { raw, value }: Body): JsonObject {
  if (value !== undefined) return { data: value };
  if (raw.length === 0) return {};
  const text = textOf(request, raw);
  return text === undefined ? { data_base64: raw.toString('base64') } : { data: text };
}

/** Undefined for bytes that are not text. */
function textOf(request: IncomingMessage, raw: Buffer): string | undefined {
  const charset = charsetOf(request.headers['content-type']);
  const isBinary = charset === undefined && BINARY_TYPE.test(mediaTypeOf(request));
  return isBinary ? undefined : decodeBytes(raw, encodingOf(charset));
}

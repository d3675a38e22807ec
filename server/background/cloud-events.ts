import type { IncomingMessage } from 'node:http';
import { unescape } from 'node:querystring';
import * as z from 'zod';
import { checkShape } from '../../data/validation/check-shape.ts';
import type { Actor } from '../../data/collections/actor.ts';
import type { NewEvent } from '../../jobs/events/events.ts';
import { readBody } from '../http/body.ts';

const attribute = z.string().min(1).max(1000);

const eventSchema = z.looseObject({
  specversion: z.literal('1.0').optional(),
  type: attribute,
  source: attribute.default('api'),
  id: attribute.optional(),
  time: z.iso.datetime({ offset: true }).optional(),
});

/** Reads CloudEvents in their three HTTP modes: one as JSON, a batch, or `ce-` headers with the data as the body. */
export async function readCloudEvents(
  request: IncomingMessage,
  actor: Actor,
): Promise<NewEvent | NewEvent[]> {
  const { value, raw } = await readBody(request, { actor });
  if (request.headers['ce-type'] === undefined) {
    return Array.isArray(value)
      ? checkShape(z.array(eventSchema).max(1000), value)
      : checkShape(eventSchema, value);
  }
  const attributes = Object.entries(request.headers).flatMap(([name, text]) =>
    name.startsWith('ce-') ? [[name.slice('ce-'.length), unescape(String(text))] as const] : [],
  );
  return checkShape(eventSchema, { ...Object.fromEntries(attributes), data: value ?? raw.toString() });
}

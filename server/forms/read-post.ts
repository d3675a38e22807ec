import type { IncomingMessage } from 'node:http';
import { checkJson } from '../../data/check-json.ts';
import { AppError } from '../../data/errors.ts';
import { isJsonObject, type JsonObject } from '../../data/json.ts';
import { mediaTypeOf, readBody } from '../http/body.ts';
import { parametersOf } from '../http/parameters.ts';
import { visitOf } from '../http/visit.ts';
import { isMultipart, streamedBody } from '../media/streamed-body.ts';
import { holdsFiles, type Form } from './form.ts';
import type { Uploads } from './uploads.ts';

/** All that a visitor sent, but for the files. */
export interface Post {
  values: JsonObject;
  /** Encoded as an HTML form is, where a box that is not ticked sends nothing. */
  isText: boolean;
}

export async function readPost(request: IncomingMessage, form: Form, uploads: Uploads): Promise<Post> {
  if (isMultipart(request)) return textPost(await readParts(request, form, uploads));
  const { raw, value = raw.length === 0 ? {} : undefined } = await readBody(request);
  if (value === undefined) throw new AppError(415, 'A form is posted as urlencoded, multipart or JSON.');
  if (!isJsonObject(value)) throw new AppError(400, 'A form post is a JSON object.');
  return mediaTypeOf(request).endsWith('json') ? { values: value, isText: false } : textPost(value);
}

/** Many forms name a group of boxes `topics[]`, which is a list even when only one is ticked. */
function textPost(sent: JsonObject): Post {
  const entries = Object.entries(sent).map(([name, value]) =>
    name.endsWith('[]') ? [name.slice(0, -2), [value].flat()] : [name, value],
  );
  return { values: Object.fromEntries(entries) as JsonObject, isText: true };
}

async function readParts(request: IncomingMessage, form: Form, uploads: Uploads): Promise<JsonObject> {
  const { readMultipart } = await import('../http/multipart.ts');
  const { limits } = visitOf(request).config;
  // Anyone may post, so only a form that asks for files takes large ones.
  const limit = Object.values(form.fields ?? {}).some(holdsFiles) ? 'uploadBytes' : 'bodyBytes';
  const pairs: [string, string][] = [];
  const field = (name: string, value: string): void => void pairs.push([name, value]);
  const body = streamedBody(request, limit, limits);
  await readMultipart(
    request.headers,
    body,
    { field, file: uploads.receive },
    { limits, maxParts: 'visitorBodyFields' },
  );
  const values = parametersOf(pairs);
  checkJson(values, 'The body', limits);
  return values;
}

import type { IncomingMessage } from 'node:http';
import { holdsFiles } from '../../data/collections/fields/registry.ts';
import { declaredFields } from '../../data/collections/fields/walk.ts';
import { checkJson } from '../../data/validation/check-json.ts';
import { AppError } from '../../data/errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import { withByteBuffer } from '../../data/io/spool.ts';
import { charsetOf } from '../../data/text/charsets.ts';
import { createTimeSlicer } from '../../data/async/time-slices.ts';
import { firstChunks, isMultipart, streamedBody, type SizeLimit } from '../http/body-stream.ts';
import { decodeFields, type RawField } from '../http/body-text.ts';
import { loadWhenAdmitted, readBody } from '../http/body.ts';
import { contextOf } from '../http/request-context.ts';
import type { Form } from './form.ts';
import { drop, type Uploads } from './uploads.ts';

/** Everything that a visitor sent, except the files. */
export interface Post {
  values: JsonObject;
  /** Encoded as an HTML form is, where a box that is not ticked sends nothing. */
  isText: boolean;
}

export async function readPost(request: IncomingMessage, form: Form, uploads: Uploads): Promise<Post> {
  return isMultipart(request) ? textPost(await readParts(request, form, uploads)) : readWhole(request);
}

/** Reads only the first `authBodyBytes` of a refused submission, so that its page can show those fields again. */
export async function peekAtPost(request: IncomingMessage): Promise<Post | undefined> {
  if (!isMultipart(request)) return readWhole(request, 'authBodyBytes').catch(() => undefined);
  const { readMultipart } = await import('../http/multipart.ts');
  const { limits } = contextOf(request).config;
  const fields: RawField[] = [];
  await readMultipart(
    request.headers,
    firstChunks(request, limits.authBodyBytes),
    { rawField: (field) => fields.push(field), file: (_part, bytes) => drop(bytes) },
    { limits, maxParts: 'visitorBodyFields' },
  ).catch(() => undefined);
  return textPost(
    decodeFields(fields, { charset: charsetOf(request.headers['content-type']), isStrict: false }),
  );
}

async function readWhole(request: IncomingMessage, maxBytes?: SizeLimit): Promise<Post> {
  const {
    raw,
    format,
    value = raw.length === 0 ? {} : undefined,
  } = await readBody(request, { maxBytes, isStrict: true });
  if (value === undefined) throw new AppError(415, 'A form is posted as urlencoded, multipart or JSON.');
  if (!isJsonObject(value)) throw new AppError(400, 'A form post is a JSON object.');
  return format === 'json' ? { values: value, isText: false } : textPost(value);
}

/** Many forms name a group of boxes `topics[]`, which is a list even when only one is ticked. */
function textPost(sent: JsonObject): Post {
  const values = new Map<string, Json>();
  for (const [given, value] of Object.entries(sent)) {
    const name = given.replace(/\[\]$/, '');
    const isList = name !== given || values.has(name);
    values.set(name, isList ? [values.get(name) ?? [], value].flat() : value);
  }
  return { values: Object.fromEntries(values), isText: true };
}

/** Files go to the store as they come. Long text waits on disk meanwhile, since the files may take any time. */
async function readParts(request: IncomingMessage, form: Form, uploads: Uploads): Promise<JsonObject> {
  const { readMultipart } = await import('../http/multipart.ts');
  const { limits } = contextOf(request).config;
  // Anyone may post, so only a form that asks for files takes large ones.
  const limit = declaredFields(form.fields).some(({ field }) => holdsFiles(field))
    ? 'uploadBytes'
    : 'bodyBytes';

  return withByteBuffer(async (text) => {
    /** The names and values follow one another in `text`, and these are where each ends. */
    const ends: number[] = [];
    const unsaved: Buffer[] = [];
    const charsets: RawField['charset'][] = [];
    function rawField({ name, value, charset }: RawField): void {
      charsets.push(charset);
      for (const bytes of [name, value]) {
        ends.push((ends.at(-1) ?? 0) + bytes.length);
        unsaved.push(bytes);
      }
    }
    async function save(): Promise<void> {
      for (const bytes of unsaved.splice(0)) await text.append(bytes);
    }
    async function* chunks(): AsyncGenerator<Buffer> {
      for await (const chunk of streamedBody(request, limit, limits)) {
        await save();
        yield chunk;
      }
    }

    const bounds = { limits, maxParts: 'visitorBodyFields' } as const;
    await readMultipart(request.headers, chunks(), { rawField, file: uploads.receive }, bounds);
    await save();
    const yieldIfDue = createTimeSlicer();
    const bytes = await loadWhenAdmitted(request, text, charsets.length, limits);
    const bytesAt = (index: number): Buffer => bytes.subarray(ends[index - 1] ?? 0, ends[index]);
    const values = decodeFields(
      charsets.map((charset, at) => ({ name: bytesAt(2 * at), value: bytesAt(2 * at + 1), charset })),
      { charset: charsetOf(request.headers['content-type']), isStrict: true },
    );
    checkJson(values, 'The body', limits);
    await yieldIfDue();
    return values;
  });
}

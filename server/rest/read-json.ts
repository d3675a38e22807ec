import { without } from '../../data/collections/record.ts';
import { AppError } from '../../data/errors.ts';
import { isJsonObject, type Json } from '../../data/json.ts';
import type { BodyFormat } from '../http/body-parsers.ts';
import { mediaTypeOf, type SizeLimit } from '../http/body-stream.ts';
import { CHARSET_FIELD } from '../http/body-text.ts';
import { declaredFormatOf, readBody } from '../http/body.ts';
import type { Call } from './call.ts';
import { withNestedFields } from './nested-fields.ts';

const UNLABELLED = ['', 'text/plain', 'application/x-www-form-urlencoded'];

type Source = Pick<Call, 'request' | 'config' | 'actor'>;

/** Reads the body as JSON or as a form, whose values are all text. `value` is undefined if there is no body. */
export async function readOptionalBody(
  { request, config: { limits }, actor }: Source,
  maxBytes?: SizeLimit,
): Promise<{ value: Json | undefined; fromText: boolean }> {
  // `curl -d '{…}'` labels its JSON as a form. Parsed as a form, it would become a single meaningless field name.
  const formatOf = (start: Buffer): BodyFormat | undefined =>
    UNLABELLED.includes(mediaTypeOf(request)) && /^\s*[[{]/.test(start.toString())
      ? 'json'
      : declaredFormatOf(request);
  const options = { actor, limits, maxBytes, formatOf, holdsRecords: true, isStrict: true };
  const { raw, format, value, files } = await readBody(request, options);
  if (files[0])
    throw new AppError(
      415,
      `The field "${files[0].field}" is a file, and this endpoint does not accept files.`,
    );
  if (format !== 'json' && isJsonObject(value))
    return { value: without(value, [CHARSET_FIELD]), fromText: true };
  if (value !== undefined || raw.length === 0) return { value, fromText: format !== 'json' };
  throw new AppError(
    415,
    `Send the body as application/json or as a form, not as "${mediaTypeOf(request)}".`,
  );
}

export async function readJson(call: Source): Promise<Json> {
  const { value, fromText } = await readOptionalBody(call);
  if (value === undefined) throw new AppError(400, 'The request has no body. Send a JSON object.');
  return fromText ? withNestedFields(value, call.config.limits) : value;
}

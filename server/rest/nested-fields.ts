import qs from 'qs';
import { checkJson } from '../../data/validation/check-json.ts';
import { AppError, messageOf } from '../../data/errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import type { Limits } from '../../data/limits.ts';

const NESTED_NAME = /^[^[\]]*[^[\]\s](\[[^[\]]*\])+$/;
/** The parser's work grows with the square of this. */
const MAX_NESTED = 1000;

/** jQuery and PHP send an object as a form with names such as `tags[]` and `address[city]`. */
export function withNestedFields(form: Json, limits: Limits): Json {
  if (!isJsonObject(form)) return form;
  const entries = Object.entries(form);
  const nested = entries.filter(([name]) => NESTED_NAME.test(name));
  if (nested.length === 0) return form;
  if (nested.flatMap(([, value]) => value).length > MAX_NESTED) {
    throw new AppError(
      422,
      `A form takes at most ${MAX_NESTED} values with brackets in their names. Send JSON.`,
    );
  }
  // The parser would drop it without a word.
  const reserved = nested.find(([name]) => name.split(/[[\]]/).includes('__proto__'));
  if (reserved) throw new AppError(400, `The body may not have the key "__proto__", as in "${reserved[0]}".`);

  const plain = Object.fromEntries(entries.filter(([name]) => !NESTED_NAME.test(name)));
  const parsed = parse(Object.fromEntries(nested), limits);
  const twin = Object.keys(parsed).find((name) => Object.hasOwn(plain, name));
  if (twin !== undefined) throw new AppError(400, `The form names "${twin}" both with brackets and without.`);
  const fields = { ...plain, ...parsed };
  checkJson(fields, 'The body', limits);
  return fields;
}

function parse(nested: JsonObject, { nestingDepth: depth }: Limits): JsonObject {
  const bounds = { depth, strictDepth: true, arrayLimit: MAX_NESTED, throwOnLimitExceeded: true };
  try {
    return qs.parse(nested as Record<string, string>, { ...bounds, plainObjects: true }) as JsonObject;
  } catch (error) {
    throw new AppError(422, `The form's nested names cannot be read: ${messageOf(error)}`);
  }
}

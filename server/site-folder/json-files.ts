import type * as z from 'zod';
import { checkJson } from '../../data/validation/check-json.ts';
import { checkShape } from '../../data/validation/check-shape.ts';
import { AppError, SourceError } from '../../data/errors.ts';
import { isJsonObject } from '../../data/json.ts';
import { defaultLimits } from '../../data/limits.ts';
import { decodeText, parseJsonFile } from '../../data/text/decode.ts';
import { didYouMean } from '../../data/text/suggest.ts';

/** Reads site.json or a collection's definition. A wrong value is reported at the line of its key. */
export async function parseShapedFile<T>(schema: z.ZodType<T>, bytes: Buffer, file: string): Promise<T> {
  // It is not taken for `{}`: a save that was cut short would open or drop what the file had set.
  if (decodeText(bytes, file).trim() === '') {
    throw new SourceError(file, undefined, 'The file is empty. Write {} in it, or delete it.');
  }
  const value = withoutEditorsKey(await parseJsonFile(bytes, file));
  const [issue] = schema.safeParse(value).error?.issues ?? [];
  const keys = issue && [
    ...issue.path,
    ...(issue.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : []),
  ];
  return atSource(file, keys && lineOfKeys(decodeText(bytes, file), keys), () => {
    checkJson(value, 'The file', defaultLimits);
    return checkShape(schema, value, suggestSpelling);
  });
}

/** Words a key or an option that looks like a typo. Anything else keeps zod's own message. */
function suggestSpelling(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'unrecognized_keys') {
    const [key = ''] = issue.keys;
    const { shape = {} } = (issue.inst ?? {}) as Partial<z.ZodObject>;
    const suggestion = didYouMean(key, Object.keys(shape));
    if (suggestion) return `Unrecognized key: "${key}".${suggestion}`;
  }
  if (issue.code === 'invalid_value' && typeof issue.input === 'string') {
    const suggestion = didYouMean(issue.input, issue.values.map(String));
    if (suggestion) return `Invalid option: "${issue.input}".${suggestion}`;
  }
  return undefined;
}

/** Gives a refusal by `work` the place in a site's files that caused it. */
export async function atSource<T>(
  file: string,
  line: number | undefined,
  work: () => T | Promise<T>,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof AppError) || error instanceof SourceError || error.status >= 500) throw error;
    const problems = error.list?.map(({ field, message: [text] }) => `${field}: ${text}`).join('; ');
    throw new SourceError(file, line, problems ?? error.message);
  }
}

/** `$schema` tells an editor how to check the file. */
function withoutEditorsKey(value: unknown): unknown {
  if (!isJsonObject(value)) return value;
  const { $schema: _schema, ...rest } = value;
  return rest;
}

function lineOfKeys(text: string, keys: PropertyKey[]): number {
  let offset = 0;
  for (const key of keys)
    offset = Math.max(offset, typeof key === 'string' ? text.indexOf(`"${key}"`, offset) : 0);
  return text.slice(0, offset).split('\n').length;
}

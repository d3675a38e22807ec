import { AppError, type FieldProblem } from '../../errors.ts';
import type { Json, JsonObject } from '../../json.ts';
import { hashPassword } from '../../auth/passwords.ts';
import type { OpenCollection } from '../context.ts';
import { valueAt } from '../record.ts';
import { FieldError } from './field-type.ts';
import { isSecret } from './registry.ts';

type Target = Pick<OpenCollection, 'schema' | 'timezone'>;

/**
 * Converts the `touched` fields to their stored form, in place, and returns the record's validation errors. Other
 * fields are left alone, so that a value stored without validation does not block every later update.
 */
export function conform({ schema, timezone }: Target, fields: JsonObject, touched: string[]): FieldProblem[] {
  const problems: FieldProblem[] = [];
  for (const [name, field] of schema.fields) {
    const given = valueAt(fields, name);
    let value: Json | FieldError | undefined = given;
    if (given !== undefined && touched.includes(name) && !isSecret(field)) {
      value = field.read(given, timezone);
      if (!(value instanceof FieldError)) fields[name] = value;
    }
    if (schema.required.includes(name) && isBlank(value instanceof FieldError ? given : value)) {
      problems.push({ field: name, message: ['Missing required field', 'REQUIRED'] });
    } else if (value instanceof FieldError) problems.push({ field: name, message: value.message });
  }
  return problems;
}

/** Validates each password and then hashes it. An empty one is left out, so that the stored one stays. */
export async function withHashedPasswords(
  { schema, timezone }: Target,
  sent: JsonObject,
): Promise<JsonObject> {
  let fields = sent;
  for (const name of schema.passwords) {
    const { [name]: password = null, ...others } = fields;
    if (password === null) continue;
    const checked = schema.fields.get(name)?.read(password, timezone);
    if (checked instanceof FieldError) throw validationError([{ field: name, message: checked.message }]);
    fields = password === '' ? others : { ...fields, [name]: await hashPassword(password as string) };
  }
  return fields;
}

/** Clients compare this message and name, so they are fixed. */
export function validationError(list: FieldProblem[]): AppError {
  return new AppError(400, 'Unable to save record (validation)', { name: 'ValidationError', list });
}

export function isBlank(value: Json | undefined): boolean {
  if (typeof value === 'string') return value.trim() === '';
  return value === undefined || value === null || (Array.isArray(value) && value.length === 0);
}

import { AppError, type FieldProblem } from '../../errors.ts';
import type { JsonObject } from '../../json.ts';
import { hashPassword } from '../../auth/passwords.ts';
import { isAdminUser } from '../actor.ts';
import type { OpenCollection } from '../context.ts';
import { explain, summarize } from './advice.ts';
import { FieldError, type Problem } from './field-type.ts';
import { isSecret } from './registry.ts';
import { conformField } from './values.ts';

type Target = Pick<OpenCollection, 'schema' | 'timezone'>;

/**
 * Converts the `touched` fields to their stored form, in place, and returns the record's validation errors. Other
 * fields are left alone, so that a value stored without validation does not block every later update.
 */
export function conform({ schema, timezone }: Target, fields: JsonObject, touched: string[]): Problem[] {
  const problems: Problem[] = [];
  for (const [name, field] of schema.fields) {
    const read = touched.includes(name) && !isSecret(field) ? field.read : undefined;
    const isRequired = schema.required.includes(name);
    if (read || isRequired) problems.push(...conformField(fields, name, { read, isRequired }, timezone));
  }
  return problems;
}

/** Validates each password and then hashes it. An empty one is left out, so that the stored one stays. */
export async function withHashedPasswords(opened: OpenCollection, sent: JsonObject): Promise<JsonObject> {
  const { schema, timezone } = opened;
  let fields = sent;
  for (const name of schema.passwords) {
    const { [name]: password = null, ...others } = fields;
    if (password === null) continue;
    const checked = schema.fields.get(name)?.read(password, timezone);
    if (checked instanceof FieldError) throw validationErrorFor(opened, [checked.at(name)]);
    fields = password === '' ? others : { ...fields, [name]: await hashPassword(password as string) };
  }
  return fields;
}

/** Clients compare this message and the error's name, so they are fixed. */
export const VALIDATION_MESSAGE = 'Unable to save record (validation)';

export function validationError(list: FieldProblem[]): AppError {
  return new AppError(400, VALIDATION_MESSAGE, { name: 'ValidationError', list });
}

/** The same error in the writer's words: the API's for a program, and plain sentences for a user of the admin. */
export function validationErrorFor(
  { actor, collection }: Pick<OpenCollection, 'actor' | 'collection'>,
  problems: Problem[],
): AppError {
  if (!isAdminUser(actor)) return validationError(problems.map(({ field, message }) => ({ field, message })));
  const list = problems.map(explain);
  return new AppError(400, summarize(collection.fields, list), { name: 'ValidationError', list });
}

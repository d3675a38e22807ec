import { fieldTypeOf, holdsFiles } from '../../data/collections/fields/registry.ts';
import { isBlank, validationError } from '../../data/collections/fields/validate.ts';
import { AppError, type FieldProblem } from '../../data/errors.ts';
import type { JsonObject } from '../../data/json.ts';
import { fieldOf, acceptsField, type Form } from './form.ts';
import type { Post } from './read-post.ts';
import type { Uploads } from './uploads.ts';

const NOT_A_FILE = 'Must be a file, posted with enctype="multipart/form-data"';

/** The record that a post asks for. The collection converts and validates it. */
export function fieldsOf(form: Form, { values, isText }: Post, uploads: Uploads): JsonObject {
  const problems: FieldProblem[] = [...uploads.problems];
  const fields = new Map(Object.entries(values).filter(([name]) => acceptsField(form, name)));
  for (const [name, value] of fields) {
    if (!holdsFiles(fieldOf(form, name))) continue;
    // Text would be taken for the id of a file, which could be anyone's.
    if (!isBlank(value)) problems.push({ field: name, message: [NOT_A_FILE, 'TYPE'] });
    fields.delete(name);
  }
  if (problems.length > 0) throw validationError(problems);
  for (const { field, file } of uploads.list()) fields.set(field, [fields.get(field) ?? [], file._id].flat());

  const declared = Object.entries(form.fields ?? {});
  // Where a field is required, validation has the better message.
  if (fields.size === 0 && !declared.some(([, field]) => field.required)) {
    throw new AppError(400, 'The post holds none of the fields of this form.');
  }
  for (const [name, field] of isText ? declared : []) {
    // A required box that is not ticked must stay missing, so that it is refused.
    const isOptionalCheckbox =
      fieldTypeOf(field).isCheckbox && !field.many && !field.required && field.default === undefined;
    if (isOptionalCheckbox && !fields.has(name)) fields.set(name, false);
  }
  return Object.fromEntries(fields);
}

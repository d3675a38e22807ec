import partition from 'lodash/partition.js';
import { fieldTypeOf, holdsFiles } from '../../data/collections/fields/registry.ts';
import { validationError } from '../../data/collections/fields/validate.ts';
import { isBlank } from '../../data/collections/fields/values.ts';
import { valuesOf } from '../../data/collections/fields/walk.ts';
import { AppError, type FieldProblem } from '../../data/errors.ts';
import type { Json, JsonObject } from '../../data/json.ts';
import type { Limits } from '../../data/limits.ts';
import { withNestedFields } from '../rest/nested-fields.ts';
import { acceptsField, fieldOf, pathOf, type Form } from './form.ts';
import type { Post } from './read-post.ts';
import type { Uploads } from './uploads.ts';

const NOT_A_FILE = 'Must be a file, posted with enctype="multipart/form-data"';

/** The record that a post asks for. The collection converts and validates it. */
export function fieldsOf(form: Form, { values, isText }: Post, uploads: Uploads, limits: Limits): JsonObject {
  const sent = new Map(Object.entries(values).filter(([name]) => acceptsField(form, name)));
  // Text would be taken for the id of a file, which could be anyone's.
  const texts = valuesOf(form.fields, nested(form, sent, limits), holdsFiles).filter(
    ({ value }) => !isBlank(value),
  );
  const problems = texts.map(({ path }): FieldProblem => ({
    field: path.join('.'),
    message: [NOT_A_FILE, 'TYPE'],
  }));
  if (uploads.problems.length + problems.length > 0)
    throw validationError([...uploads.problems, ...problems]);

  for (const name of sent.keys())
    if (holdsFiles(fieldOf(form, name)) && isBlank(sent.get(name))) sent.delete(name);
  for (const { field, file } of uploads.list()) sent.set(field, [sent.get(field) ?? [], file._id].flat());
  const fields = new Map(Object.entries(nested(form, sent, limits)));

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

/** Turns names such as `people[0][name]` into the groups that they stand for. */
function nested(form: Form, sent: ReadonlyMap<string, Json>, limits: Limits): JsonObject {
  const [inGroups, plain] = partition([...sent], ([name]) => pathOf(form, name).length > 1);
  return {
    ...Object.fromEntries(plain),
    ...(withNestedFields(Object.fromEntries(inGroups), limits) as JsonObject),
  };
}

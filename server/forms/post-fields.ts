import partition from 'lodash/partition.js';
import type { Fields } from '../../data/collections/definition.ts';
import { isEmptyItem } from '../../data/collections/fields/from-text.ts';
import { fieldTypeOf, holdsFiles } from '../../data/collections/fields/registry.ts';
import { validationError } from '../../data/collections/fields/validate.ts';
import { isBlank } from '../../data/collections/fields/values.ts';
import { fieldsOfItem, mapValues, valuesOf } from '../../data/collections/fields/walk.ts';
import { AppError, type FieldProblem } from '../../data/errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import type { Limits } from '../../data/limits.ts';
import { withNestedFields } from '../rest/nested-fields.ts';
import { acceptsField, currentInputName, fieldOf, pathOf, type Form } from './form.ts';
import type { Post } from './read-post.ts';
import type { Uploads } from './uploads.ts';

const NOT_A_FILE = 'Must be a file, posted with enctype="multipart/form-data"';

/** The record that a post asks for. The collection converts and validates it. */
export function fieldsOf(form: Form, { values, isText }: Post, uploads: Uploads, limits: Limits): JsonObject {
  const inputs = Object.entries(values).map(
    ([name, value]) => [currentInputName(form, name), value] as const,
  );
  const sent = new Map(inputs.filter(([name]) => acceptsField(form, name)));
  const typed = nested(form, sent, limits);
  const inFileFields = valuesOf(form.fields, typed, holdsFiles);
  // Text would be taken for the id of a file, which could be anyone's.
  const texts = inFileFields.filter(({ value }) => !isBlank(value));
  const problems = texts.map(({ path }): FieldProblem => ({
    field: path.join('.'),
    message: [NOT_A_FILE, 'TYPE'],
  }));
  if (uploads.problems.length + problems.length > 0)
    throw validationError([...uploads.problems, ...problems]);

  const hasFiles = inFileFields.length > 0 || uploads.list().length > 0;
  const fields = hasFiles ? nested(form, withUploads(form, sent, uploads), limits) : typed;

  // Where a field is required, validation has the better message.
  if (Object.keys(fields).length === 0 && !Object.values(form.fields ?? {}).some((field) => field.required)) {
    throw new AppError(400, 'The post holds none of the fields of this form.');
  }
  if (!isText) return fields;
  return mapValues(form.fields, withUntickedBoxes(form.fields, fields), (value, { field }) => {
    if (!fieldTypeOf(field).nests) return value;
    // A row that was left empty is dropped later, so it must stay empty.
    const filled = (item: Json): Json =>
      isJsonObject(item) && !isEmptyItem(item) ? withUntickedBoxes(fieldsOfItem(field, item), item) : item;
    return Array.isArray(value) ? value.map(filled) : filled(value);
  });
}

/** A browser sends nothing for a box that is not ticked. A required one must stay missing, so that it is refused. */
function withUntickedBoxes(fields: Fields | undefined, holder: JsonObject): JsonObject {
  const unticked = Object.entries(fields ?? {}).filter(
    ([name, field]) =>
      fieldTypeOf(field).isCheckbox &&
      !field.many &&
      !field.required &&
      field.default === undefined &&
      !Object.hasOwn(holder, name),
  );
  return { ...holder, ...Object.fromEntries(unticked.map(([name]) => [name, false])) };
}

/** Puts the ids of the uploads in place of the file inputs, which are blank. */
function withUploads(form: Form, sent: ReadonlyMap<string, Json>, uploads: Uploads): Map<string, Json> {
  const filled = new Map(
    [...sent].filter(([name, value]) => !(holdsFiles(fieldOf(form, name)) && isBlank(value))),
  );
  for (const { field, file } of uploads.list()) filled.set(field, [filled.get(field) ?? [], file._id].flat());
  return filled;
}

/** Turns names such as `people[0][name]` into the groups that they stand for. */
function nested(form: Form, sent: ReadonlyMap<string, Json>, limits: Limits): JsonObject {
  const [inGroups, plain] = partition([...sent], ([name]) => pathOf(form, name).length > 1);
  if (inGroups.length === 0) return Object.fromEntries(plain);
  return {
    ...Object.fromEntries(plain),
    ...(withNestedFields(Object.fromEntries(inGroups), limits) as JsonObject),
  };
}

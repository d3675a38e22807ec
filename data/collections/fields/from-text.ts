import type { Json, JsonObject } from '../../json.ts';
import { limitError } from '../../limits.ts';
import { createJsonCounter, KEY_COUNTS, VISITOR_COUNTS } from '../../validation/value-counter.ts';
import type { OpenCollection } from '../context.ts';
import type { Field } from '../definition.ts';
import { valueAt } from '../record.ts';
import { isVisitorInput } from '../visitor-limits.ts';
import { fieldTypeOf, isSecret } from './registry.ts';
import { mapValues, valuesOf, type Place } from './walk.ts';

/**
 * Converts what a form sends, which is all text, by the type of each field. An empty input is left out and listed in
 * `emptied`. Text that cannot be converted stays as it is, for validation to refuse.
 */
export function fromText(
  opened: OpenCollection,
  body: JsonObject,
): { fields: JsonObject; emptied: string[] } {
  const { schema } = opened;
  countJsonFields(opened, body);
  const fields: JsonObject = {};
  const emptied: string[] = [];
  for (const [name, sent] of Object.entries(body)) {
    const field = schema.fields.get(name);
    const value = field ? valueAt(mapValues({ [name]: field }, { [name]: sent }, converted), name) : sent;
    if (value !== undefined) fields[name] = value;
    else if (!isSecret(field)) emptied.push(name);
  }
  return { fields, emptied };
}

/** The text of `json` fields is about to be parsed, so in total it must fit the limits on a JSON request body. */
function countJsonFields({ collection, actor, limits }: OpenCollection, body: JsonObject): void {
  const { values, fields } = isVisitorInput(actor) ? VISITOR_COUNTS : KEY_COUNTS;
  let total = 0;
  for (const { path, value } of valuesOf(collection.fields, body, (field) => fieldTypeOf(field).parsesJson)) {
    const name = path.join('.');
    for (const text of [value].flat()) {
      if (typeof text !== 'string' || !/^\s*[[{]/.test(text)) continue;
      total += createJsonCounter(`The field "${name}"`, { values, fields }, limits).add(Buffer.from(text));
      if (total > limits[values]) throw limitError(413, 'The JSON in these fields', values, limits);
    }
  }
}

/** A form sends every input of a group or a row, even if all were left empty. */
export function isEmptyItem(sent: Json): boolean {
  return sent === '' || (typeof sent === 'object' && Object.values(sent ?? {}).every(isEmptyItem));
}

function converted(sent: Json, { field }: Place): Json | undefined {
  if ((field.type ?? field.many ?? field.options) === undefined) return sent;
  if (fieldTypeOf(field).nests) {
    if (isEmptyItem(sent)) return undefined;
    return Array.isArray(sent) ? sent.filter((item) => !isEmptyItem(item)) : sent;
  }
  if (!Array.isArray(sent)) return sent === '' ? undefined : valueOf(field, sent);
  const values = sent.filter((member) => member !== '').map((member) => valueOf(field, member));
  if (!fieldTypeOf(field).isCheckbox || field.many) return values;
  // A hidden input of the same name, before or after the checkbox, sends false whether or not the box is ticked.
  return values.find((value) => typeof value !== 'boolean') ?? values.find(Boolean) ?? values[0];
}

function valueOf(field: Field, sent: Json): Json {
  if (typeof sent !== 'string') return sent;
  const type = fieldTypeOf(field);
  if (type.fromText) return type.fromText(sent, field);
  // An option may be a number, which a form can only send as text.
  return field.options?.find((option) => String(option) === sent) ?? sent;
}

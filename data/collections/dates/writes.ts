import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { isDateLiteral, parseDate } from '../../query/dates.ts';
import type { OpenCollection } from '../context.ts';
import type { Field } from '../definition.ts';
import { FieldError } from '../fields/field-type.ts';
import { declaredAt } from '../fields/paths.ts';
import { fieldTypeOf } from '../fields/registry.ts';
import { mapValues } from '../fields/walk.ts';

/**
 * Converts the dates in a write's body as their fields' types do, before a `$date` would become an instant. Operands
 * are converted too, so that `$pull` and `$addToSet` compare stored forms. What holds no date is not copied.
 */
export function withTypedDates(
  opened: Pick<OpenCollection, 'schema' | 'timezone'>,
  body: JsonObject,
): JsonObject {
  const { schema, timezone } = opened;

  function converted(key: string, given: Json, isOperand: boolean): Json {
    const field =
      schema.fields.get(isOperand ? key.replace(/\.\d+$/, '') : key) ??
      declaredAt(schema.nested, key.split('.'))?.field;
    if (!field) return given;
    if (!fieldTypeOf(field).nests) return convertedAs(field, given, isOperand);
    if (isJsonObject(given) && given.$each)
      return { ...given, $each: converted(key, given.$each, isOperand) };
    return mapValues({ field }, { field: given }, (value, place) =>
      convertedAs(place.field, value, isOperand),
    ).field;
  }

  function convertedAs(field: Field, given: Json, isOperand: boolean): Json {
    const { fromDate, read } = fieldTypeOf(field);
    if (!fromDate) return given;

    const convert = (value: Json): Json => {
      if (Array.isArray(value)) return value.map(convert);
      // A write of `$now` keeps its time, in a `date` field too.
      if (isDateLiteral(value) && value.$date === '$now') return value;
      if (isJsonObject(value) && !isDateLiteral(value))
        return mapEntries(value, (_, member) => convert(member));
      const text = isDateLiteral(value) ? fromDate(parseDate(value.$date, timezone)) : value;
      const stored = isOperand && text !== '' ? read(text, timezone, field) : text;
      return stored instanceof FieldError ? text : stored;
    };
    return convert(given);
  }

  return mapEntries(body, (key, value) => {
    if (typeof value !== 'object') return value;
    if (!key.startsWith('$') || !isJsonObject(value)) return converted(key, value, false);
    return mapEntries(value, (field, operand) => converted(field, operand, key !== '$set'));
  });
}

function mapEntries(object: JsonObject, change: (key: string, value: Json) => Json): JsonObject {
  let copy: JsonObject | undefined;
  for (const [key, value] of Object.entries(object)) {
    const changed = change(key, value);
    if (changed !== value) (copy ??= { ...object })[key] = changed;
  }
  return copy ?? object;
}

import type { Collection, Field } from '../../data/collections/definition.ts';
import { fieldTypeOf } from '../../data/collections/fields/registry.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';

/**
 * Converts the values in a `Cloud.Query`'s conditions by the types of their fields, since a path parameter is always
 * text. Each condition has one operator.
 */
export function withFieldTypes(query: JsonObject, collection: Collection | undefined): JsonObject {
  const fields = collection?.fields ?? {};
  const entries = Object.entries(query).map(([name, condition]): [string, Json] => {
    if (name.startsWith('$') && Array.isArray(condition))
      return [name, condition.map((part) => (isJsonObject(part) ? withFieldTypes(part, collection) : part))];
    const field = Object.hasOwn(fields, name) ? fields[name] : undefined;
    return [name, field && isJsonObject(condition) ? typedCondition(field, condition) : condition];
  });
  return Object.fromEntries(entries);
}

function typedCondition(field: Field, condition: JsonObject): JsonObject {
  const [operator = '', operand = null] = Object.entries(condition)[0] ?? [];
  const given = Array.isArray(operand) ? operand : [operand];
  const typed = given.map((value) => typedValue(field, value));
  if (typed.every((value, index) => value === given[index])) return condition;
  // A record may be older than its field's type, so the value as it was given still counts as equal.
  const either = [...new Set([...given, ...typed])];
  if (operator === '$in' || operator === '$nin') return { [operator]: either };
  if (Array.isArray(operand)) return { [operator]: typed };
  if (operator === '$eq' || operator === '$ne') return { [operator === '$eq' ? '$in' : '$nin']: either };
  return /^\$[gl]te?$/.test(operator) ? { [operator]: typed[0] ?? null } : condition;
}

function typedValue(field: Field, value: Json): Json {
  if (typeof value !== 'string' && typeof value !== 'number') return value;
  const type = fieldTypeOf(field);
  const option = field.options?.find((each) => String(each) === String(value));
  if (option !== undefined) return option;
  if (typeof value === 'number')
    return type.jsonSchema.type === 'string' && !type.temporal ? String(value) : value;
  const parsed = type.parsesJson ? value : type.fromText?.(value, field);
  return typeof parsed === 'number' || typeof parsed === 'boolean' ? parsed : value;
}

import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { compileRegex } from '../../query/pattern.ts';
import { labelOf } from '../../text/label.ts';
import type { Field } from '../definition.ts';
import { storable, valueAt } from '../record.ts';
import { patternAdvice } from './advice.ts';
import { checkBounds, hasBounds } from './bounds.ts';
import { FieldError, type DisplayContext, type Problem } from './field-type.ts';
import { fieldTypeOf } from './registry.ts';
import { fieldsOfItem, isListField } from './walk.ts';

/** Validates a field's whole value, and returns the form in which it is stored. */
export type ValueReader = (value: Json, timezone: string) => Json | FieldError;

const MAX_NESTED_PROBLEMS = 100;

/** Adds what all types share to the type's own `read`: null, lists, `options`, `pattern`, `min` and `max`. */
export function readerOf(field: Field): ValueReader {
  if (fieldTypeOf(field).nests) return nestedReaderOf(field);
  const read = flatReaderOf(field);
  if (!hasBounds(field)) return read;
  return (given, timezone) => {
    const value = read(given, timezone);
    return value instanceof FieldError ? value : (checkBounds(field, value) ?? value);
  };
}

function flatReaderOf(field: Field): ValueReader {
  const { many } = field;
  const { read, references } = fieldTypeOf(field);
  const readOne = withRules(field, (value, timezone) => read(value, timezone, field));
  if (!many && !references) return (value, timezone) => (value === null ? null : readOne(value, timezone));

  // Unless `many` says otherwise, a lookup takes one record, and a file field takes several files.
  const isLookup = references === 'records';
  const takesOne = many === undefined ? isLookup : !many;
  return (value, timezone) => {
    const members = listOf(value).map((member) => readOne(member, timezone));
    const error = members.find((member) => member instanceof FieldError);
    if (error) return error;
    const values = (references ? [...new Set(members)] : members) as Json[];
    if (takesOne && values.length > 1) return new FieldError('Takes one, not several', 'MANY');
    // A lookup of one record stores a bare id, since an index serves only fields that never hold an array.
    return takesOne && isLookup ? (values[0] ?? null) : values;
  };
}

function listOf(value: Json): Json[] {
  return value === null || value === '' ? [] : [value].flat();
}

/** Reads a group or blocks, and fills in their defaults. A block of an undeclared type stays as it is. */
function nestedReaderOf(container: Field): ValueReader {
  const readers = new Map<Field, ValueReader>();

  function readItem(given: Json, timezone: string, report: (problem: Problem) => void): Json {
    const checked = fieldTypeOf(container).read(given, timezone, container);
    if (checked instanceof FieldError) {
      report(checked.at(''));
      return given;
    }
    const item = { ...(checked as JsonObject) };
    for (const [name, field] of Object.entries(fieldsOfItem(container, item) ?? {})) {
      const read = readers.get(field) ?? readerOf(field);
      readers.set(field, read);
      if (!Object.hasOwn(item, name) && field.default !== undefined)
        item[name] = storable(field.default, name, timezone);
      conformField(item, name, { read, isRequired: field.required === true }, timezone).forEach(report);
    }
    return item;
  }

  return (given, timezone) => {
    const problems: Problem[] = [];
    const reportAt = (index?: number) => (problem: Problem) => {
      if (problems.length < MAX_NESTED_PROBLEMS) problems.push(below(index, problem));
    };
    let value: Json = null;
    if (isListField(container)) {
      value = listOf(given).map((item, index) => readItem(item, timezone, reportAt(index)));
      const error = checkBounds(container, value);
      if (error) problems.unshift(error.at(''));
    } else if (given !== null && given !== '') value = readItem(given, timezone, reportAt());
    const [first] = problems;
    return first ? Object.assign(new FieldError(...first.message), { nested: { problems, value } }) : value;
  };
}

function below(name: string | number | undefined, { field, message, advice }: Problem): Problem {
  return { field: [name ?? '', field].filter((part) => part !== '').join('.'), message, advice };
}

/** Converts one field of a record or an item in place, and returns its errors. Without `read`, it checks only `required`. */
export function conformField(
  holder: JsonObject,
  name: string,
  { read, isRequired }: { read: ValueReader | undefined; isRequired: boolean },
  timezone: string,
): Problem[] {
  const given = valueAt(holder, name);
  const result = given !== undefined && read ? read(given, timezone) : given;
  const error = result instanceof FieldError ? result : undefined;
  const value = result instanceof FieldError ? (result.nested?.value ?? given) : result;
  if (value !== undefined) holder[name] = value;
  if (isRequired && isBlank(value)) return [{ field: name, message: ['Missing required field', 'REQUIRED'] }];
  if (!error) return [];
  return (error.nested?.problems ?? [error.at('')]).map((problem) => below(name, problem));
}

export function isBlank(value: Json | undefined): boolean {
  if (typeof value === 'string') return value.trim() === '';
  return value === undefined || value === null || (Array.isArray(value) && value.length === 0);
}

function withRules({ pattern, options, help }: Field, readType: ValueReader): ValueReader {
  if (pattern === undefined && options === undefined) return readType;
  const matches = pattern === undefined ? undefined : compileRegex(pattern, '');
  return (given, timezone) => {
    const value = readType(given, timezone);
    if (value instanceof FieldError || value === '' || value === null) return value;
    if (options && !options.includes(value as string)) {
      return new FieldError(`Must be one of ${options.join(', ')}`, 'OPTION');
    }
    const fits = !matches || (typeof value !== 'object' && matches(String(value)));
    if (fits || pattern === undefined) return value;
    return new FieldError(`Must match the pattern ${pattern}`, 'PATTERN', patternAdvice(pattern, help));
  };
}

/** A stored value as plain text for people to read. */
export function displayText(field: Field | undefined, value: Json, context: DisplayContext): string {
  if (Array.isArray(value))
    return value
      .map((member) => displayText(field, member, context))
      .join(fieldTypeOf(field).nests ? '\n' : ', ');
  const fields = field && isJsonObject(value) && fieldsOfItem(field, value);
  if (fields) {
    const lines = Object.entries(fields).flatMap(([name, nested]) => {
      const member = valueAt(value, name) ?? null;
      return isBlank(member) || nested.hidden
        ? []
        : `${labelOf(name, nested)}: ${displayText(nested, member, context)}`;
    });
    return lines.join('; ');
  }
  return (
    fieldTypeOf(field).toText?.(value, context) ?? (typeof value === 'string' ? value : JSON.stringify(value))
  );
}

/** The ids in a stored lookup, image or file field. */
export function idsIn(value: Json | undefined): string[] {
  return [value]
    .flat()
    .map((member) => (isJsonObject(member) ? member._id : member))
    .filter((member): member is string => typeof member === 'string' && member !== '');
}

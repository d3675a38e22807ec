import { isJsonObject, type Json } from '../../json.ts';
import { compileRegex } from '../../query/pattern.ts';
import type { Field } from '../definition.ts';
import { FieldError, type DisplayContext } from './field-type.ts';
import { fieldTypeOf } from './registry.ts';

/** Validates a field's whole value, and returns the form in which it is stored. */
export type ValueReader = (value: Json, timezone: string) => Json | FieldError;

/** Adds what all types share to the type's own `read`: null, lists, `options` and `pattern`. */
export function readerOf(field: Field): ValueReader {
  const { many } = field;
  const { read, references } = fieldTypeOf(field);
  const readOne = withRules(field, (value, timezone) => read(value, timezone, field));
  if (!many && !references) return (value, timezone) => (value === null ? null : readOne(value, timezone));

  // Unless `many` says otherwise, a lookup takes one record, and a file field takes several files.
  const isLookup = references === 'records';
  const takesOne = many === undefined ? isLookup : !many;
  return (value, timezone) => {
    const given = value === null || value === '' ? [] : [value].flat();
    const members = given.map((member) => readOne(member, timezone));
    const error = members.find((member) => member instanceof FieldError);
    if (error) return error;
    const values = (references ? [...new Set(members)] : members) as Json[];
    if (takesOne && values.length > 1) return new FieldError('Takes one, not several', 'MANY');
    // A lookup of one record stores a bare id, since an index serves only fields that never hold an array.
    return takesOne && isLookup ? (values[0] ?? null) : values;
  };
}

function withRules({ pattern, options }: Field, readType: ValueReader): ValueReader {
  if (pattern === undefined && options === undefined) return readType;
  const matches = pattern === undefined ? undefined : compileRegex(pattern, '');
  return (given, timezone) => {
    const value = readType(given, timezone);
    if (value instanceof FieldError || value === '' || value === null) return value;
    if (options && !options.includes(value as string)) {
      return new FieldError(`Must be one of ${options.join(', ')}`, 'OPTION');
    }
    const fits = !matches || (typeof value !== 'object' && matches(String(value)));
    return fits ? value : new FieldError(`Must match the pattern ${pattern ?? ''}`, 'PATTERN');
  };
}

/** A stored value as plain text for people to read. */
export function displayText(field: Field | undefined, value: Json, context: DisplayContext): string {
  if (Array.isArray(value)) return value.map((member) => displayText(field, member, context)).join(', ');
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

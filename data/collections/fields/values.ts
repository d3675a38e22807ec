import moment from 'moment-timezone';
import type { FieldProblem } from '../../errors.ts';
import { isJsonObject, type Json } from '../../json.ts';
import { compileRegex } from '../../query/pattern.ts';
import type { Field, FieldType } from '../definition.ts';

/** Why a field cannot take a value. */
export class FieldError {
  readonly message: FieldProblem['message'];

  constructor(sentence: string, code = 'TYPE') {
    this.message = [sentence, code];
  }
}

/** Gives a value as its field stores it. */
export type ValueReader = (value: Json, timezone: string) => Json | FieldError;

const EMAIL = /^[^\s\p{Cc}@<>,;"]{1,64}@(?:[\p{L}\p{N}-]{1,63}\.){1,10}[\p{L}\p{N}-]{2,63}$/u;

export const isEmail = (value: unknown): value is string => typeof value === 'string' && EMAIL.test(value);

const text: ValueReader = (value) => (typeof value === 'string' ? value : new FieldError('Must be text'));
const number: ValueReader = (value) =>
  typeof value === 'number' ? value : new FieldError('Must be a number');

/** The spellings that programs write, which need no slow parser. */
export function plainInstantOf(value: string): string | undefined {
  const time = /^\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d{3})?Z)?$/.test(value) ? Date.parse(value) : NaN;
  const iso = Number.isNaN(time) ? undefined : new Date(time).toISOString();
  // `Date` takes 30 February for a day in March.
  return iso?.startsWith(value.slice(0, 19)) ? iso : undefined;
}

/** A day is its midnight in UTC. A time of day with no offset is the site's. */
const instant: ValueReader = (value, timezone) => {
  if (value === '') return null;
  if (typeof value === 'string' && /^\d{4}-\d\d-\d\d/.test(value)) {
    const plain = plainInstantOf(value);
    if (plain) return plain;
    const parsed = moment.tz(value, moment.ISO_8601, true, value.length === 10 ? 'UTC' : timezone);
    if (parsed.isValid()) return parsed.toISOString();
  }
  return new FieldError('Must be an ISO date, such as 2026-04-03 or 2026-04-03T10:00:00Z');
};

const id: ValueReader = (value) => {
  const given = isJsonObject(value) ? value._id : value;
  return typeof given === 'string' && given !== ''
    ? given
    : new FieldError('Must be an id, or an object with an _id');
};

const readers: Record<FieldType, ValueReader> = {
  text,
  markdown: text,
  richtext: text,
  password: text,
  email: (value) => (value === '' || isEmail(value) ? value : new FieldError('Must be an email address')),
  option: (value) => (typeof value === 'object' ? new FieldError('Must be one option') : value),
  json: (value) => value,
  number,
  float_number: number,
  money: number,
  bool: (value) => (typeof value === 'boolean' ? value : new FieldError('Must be true or false')),
  date: instant,
  datetime: instant,
  time: (value) =>
    typeof value === 'string' && /^(([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?)?$/.test(value)
      ? value
      : new FieldError('Must be a time, such as 09:30'),
  image: id,
  file: id,
  lookup: id,
  child: () => new FieldError('Children are posted to their own address, below the record'),
};

export function readerOf(field: Field): ValueReader {
  const { type, many } = field;
  const readOne = withRules(field, readers[type ?? (field.autoincrement ? 'number' : 'json')]);
  const holdsIds = type === 'lookup' || type === 'image' || type === 'file';
  if (!many && !holdsIds) return (value, timezone) => (value === null ? null : readOne(value, timezone));

  const takesOne = many === undefined ? type === 'lookup' : !many;
  return (value, timezone) => {
    const given = value === null || value === '' ? [] : [value].flat();
    const members = given.map((member) => readOne(member, timezone));
    const misfit = members.find((member) => member instanceof FieldError);
    if (misfit) return misfit;
    const values = (holdsIds ? [...new Set(members)] : members) as Json[];
    if (takesOne && values.length > 1) return new FieldError('Takes one, not several', 'MANY');
    // A select-one lookup is stored bare, since an index serves only fields that never hold an array.
    return takesOne && type === 'lookup' ? (values[0] ?? null) : values;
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

/** The ids in a stored lookup, image or file field. */
export function idsIn(value: Json | undefined): string[] {
  return [value]
    .flat()
    .map((member) => (isJsonObject(member) ? member._id : member))
    .filter((member): member is string => typeof member === 'string' && member !== '');
}

// Converts stored values to a field's new type, and collects those that will not convert.
import { AppError } from '../../errors.ts';
import type { Json, JsonObject } from '../../json.ts';
import type { OpenCollection } from '../context.ts';
import type { Field } from '../definition.ts';
import { FieldError } from '../fields/field-type.ts';
import { fieldTypeOf, isSecret } from '../fields/registry.ts';
import { isBlank, readerOf, type ValueReader } from '../fields/values.ts';
import { declaredFields, mapValues, type DeclaredField } from '../fields/walk.ts';
import type { StoredRecord } from '../record.ts';

const MAX_EXAMPLES = 10;
const MAX_SHOWN_LENGTH = 80;

/** The values of one field that its new type cannot take. */
export interface Unconvertible {
  field: string;
  type: string;
  count: number;
  /** The first few, as JSON text. A hidden field's values are left out, since an error may be logged. */
  examples: { id: string; value: string | null; reason: string }[];
}

export class UnconvertibleError extends AppError {
  readonly fields: Unconvertible[];

  constructor(message: string, fields: Unconvertible[]) {
    super(409, [message, ...fields.map(describe)].join('\n'));
    this.fields = fields;
  }
}

function describe({ field, type, count, examples }: Unconvertible): string {
  const values = count === 1 ? '1 value' : `${count} values`;
  const lines = examples.map(({ id, value, reason }) => `  ${id}: ${value ?? '(hidden)'} (${reason})`);
  return [`${values} of "${field}" will not convert to ${type}:`, ...lines].join('\n');
}

interface Converter {
  /** Whether any field's type changes, at any depth. */
  isNeeded: boolean;
  /** Returns the top-level fields in which something was converted. */
  convert(record: StoredRecord): JsonObject;
  unconvertible(): Unconvertible[];
}

export function createConverter(before: OpenCollection, after: OpenCollection): Converter {
  const keyOf = ({ path, ancestors }: DeclaredField): string =>
    JSON.stringify([path, ancestors.map(({ blockType }) => blockType)]);
  const old = new Map(declaredFields(before.collection.fields).map((each) => [keyOf(each), each.field]));
  const retyped = new Map<Field, Unconvertible & { read: ValueReader; isHidden: boolean }>();
  for (const declared of declaredFields(after.collection.fields)) {
    const { field, name, ancestors } = declared;
    const was = old.get(keyOf(declared));
    const { nests, hasChildren } = fieldTypeOf(field);
    if (!was || field.type === undefined || field.type === was.type) continue;
    if (nests || hasChildren || isSecret(field) || isSecret(was)) continue;
    const isHidden = [was, field, ...ancestors.map((each) => each.field)].some(({ hidden }) => hidden);
    const read = readerOf({ type: field.type, many: field.many, options: field.options });
    retyped.set(field, { field: name, type: field.type, count: 0, examples: [], read, isHidden });
  }

  function convertValue(id: string, field: Field, value: Json): Json {
    const entry = retyped.get(field);
    const error = entry?.read(value, after.timezone);
    if (!entry || !(error instanceof FieldError)) return value;
    const result = entry.read(candidateFor(field, value), after.timezone);
    if (!(result instanceof FieldError)) return result;
    if (++entry.count <= MAX_EXAMPLES) {
      const shown = entry.isHidden ? null : JSON.stringify(value).slice(0, MAX_SHOWN_LENGTH).toWellFormed();
      entry.examples.push({ id, value: shown, reason: error.message[0] });
    }
    return value;
  }

  return {
    isNeeded: retyped.size > 0,
    convert(record) {
      if (retyped.size === 0) return {};
      const next = mapValues(after.collection.fields, record, (value, { field }) =>
        convertValue(record._id, field, value),
      );
      return Object.fromEntries(Object.entries(next).filter(([name, value]) => value !== record[name]));
    },
    unconvertible: () =>
      [...retyped.values()]
        .filter(({ count }) => count > 0)
        .map(({ field, type, count, examples }) => ({ field, type, count, examples })),
  };
}

/** The value as the new type would read it from a form, in which everything is text. */
function candidateFor(field: Field, value: Json): Json {
  if (Array.isArray(value)) return value.map((member) => candidateFor(field, member));
  if (isBlank(value)) return null;
  if (typeof value === 'object') return value;
  const text = String(value);
  const option = field.options?.find((each) => String(each) === text);
  return fieldTypeOf(field).fromText?.(text, field) ?? option ?? text;
}

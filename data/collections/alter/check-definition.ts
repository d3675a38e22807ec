import { checkShape } from '../../validation/check-shape.ts';
import { AppError, messageOf } from '../../errors.ts';
import { compileRegex } from '../../query/pattern.ts';
import { didYouMean } from '../../text/suggest.ts';
import { definitionSchema, type Definition, type Field } from '../definition.ts';
import { FieldError } from '../fields/field-type.ts';
import { fieldTypeOf, isLookup } from '../fields/registry.ts';
import { readerOf } from '../fields/values.ts';
import { storable } from '../record.ts';
import { DELETE_RULES, deleteRuleOf } from '../referrers.ts';

/** Refuses a definition that is malformed or contradicts itself. `stored` is the one that it replaces. */
export function checkDefinition(given: unknown, stored: Definition = {}): Definition {
  const definition = checkShape(definitionSchema, given);
  for (const [name, field] of Object.entries(definition.fields ?? {})) {
    const problem =
      misspelling(field) ??
      contradiction(field) ??
      invalidPatternOrDefault(field) ??
      unknownDeleteRule(field, stored.fields?.[name]);
    if (problem) throw new AppError(400, `fields.${name}: ${problem}`);
  }
  return definition;
}

/** Authors may add keys of their own, such as a label, but a typo in one of these would silently disable a check. */
const GUARDS = ['required', 'unique', 'hidden', 'pattern', 'options', 'autoincrement'];

function misspelling(field: Field): string | undefined {
  const key = Object.keys(field).find((other) => !GUARDS.includes(other) && didYouMean(other, GUARDS));
  return key && `"${key}" is not a property.${didYouMean(key, GUARDS)}`;
}

function contradiction(field: Field): string | undefined {
  const { canAutoincrement, checkSettings } = fieldTypeOf(field);
  if (field.autoincrement && (!canAutoincrement || field.many === true || field.default !== undefined)) {
    return 'autoincrement is for a field of the type number, with neither "many" nor "default".';
  }
  return checkSettings?.(field);
}

/** A value that is stored already is the author's own, from before the key had a meaning. */
function unknownDeleteRule(field: Field, stored: Field | undefined): string | undefined {
  const { onDelete } = field;
  if (
    !isLookup(field) ||
    typeof onDelete !== 'string' ||
    deleteRuleOf(field) ||
    onDelete === stored?.onDelete
  )
    return undefined;
  return `onDelete is one of ${DELETE_RULES.join(', ')}, not "${onDelete}".${didYouMean(onDelete, DELETE_RULES)}`;
}

function invalidPatternOrDefault(field: Field): string | undefined {
  try {
    if (field.pattern !== undefined) compileRegex(field.pattern, '');
  } catch (error) {
    return `The pattern is not one that RE2 accepts: ${messageOf(error)}`;
  }
  const value =
    field.default === undefined ? null : readerOf(field)(storable(field.default, 'default', 'UTC'), 'UTC');
  return value instanceof FieldError ? `The default does not fit: ${value.message[0]}.` : undefined;
}

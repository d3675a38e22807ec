import { checkShape } from '../../validation/check-shape.ts';
import { AppError, messageOf } from '../../errors.ts';
import { compileRegex } from '../../query/pattern.ts';
import { didYouMean } from '../../text/suggest.ts';
import { addressFieldsOf } from '../address.ts';
import { definitionSchema, type Definition, type Field } from '../definition.ts';
import { withoutBounds } from '../fields/bounds.ts';
import { FieldError } from '../fields/field-type.ts';
import { fieldTypeOf, isLookup } from '../fields/registry.ts';
import { readerOf } from '../fields/values.ts';
import { declaredFields, type DeclaredField } from '../fields/walk.ts';
import { isServerField, storable } from '../record.ts';
import { DELETE_RULES, deleteRuleOf } from '../referrers.ts';
import { checkSearch } from '../search/settings.ts';
import { isMadeSlug } from '../slugs.ts';

/** Refuses a definition that is malformed or contradicts itself. `stored` is the one that it replaces. */
export function checkDefinition(given: unknown, stored: Definition = {}): Definition {
  const definition = checkShape(definitionSchema, given);
  for (const declared of declaredFields(definition.fields)) {
    const { field, name } = declared;
    const problem =
      misspelling(field) ??
      contradiction(field) ??
      misplacement(declared) ??
      (isMadeSlug(field) ? unusableField('from', field.from, definition) : undefined) ??
      invalidPatternOrDefault(field) ??
      unknownDeleteRule(field, stored.fields?.[name]);
    if (problem) throw new AppError(400, `${keyOf(declared)}: ${problem}`);
  }
  const problem = [
    definition.title === undefined ? undefined : unusableField('title', definition.title, definition),
    ...addressFieldsOf(definition).map((name) => unusableField('url', name, definition)),
    checkSearch(definition),
  ].find(Boolean);
  if (problem) throw new AppError(400, problem);
  return definition;
}

/** Where a field is in the definition's JSON, as in `fields.sections.blocks.quote.fields.text`. */
function keyOf({ path, ancestors }: DeclaredField): string {
  const keys = path.map((name, depth) => {
    const blockType = ancestors[depth]?.blockType;
    return blockType === undefined ? `fields.${name}` : `fields.${name}.blocks.${blockType}`;
  });
  return keys.join('.');
}

/** A title, an address and a slug are shown to those who may not read hidden fields. */
function unusableField(key: string, name: string, { fields = {} }: Definition): string | undefined {
  const names = Object.keys(fields);
  if (names.length > 0 && !names.includes(name) && !isServerField(name))
    return `"${key}" names the field "${name}", which does not exist.${didYouMean(name, names)}`;
  const { isSecret, nests, hasChildren } = fieldTypeOf(fields[name]);
  if (isSecret || (fields[name]?.hidden && key !== 'title'))
    return `"${key}" cannot name the hidden field "${name}".`;
  return nests || hasChildren ? `"${key}" cannot name "${name}", which holds no single value.` : undefined;
}

function misplacement({ field, path, ancestors }: DeclaredField): string | undefined {
  const { isSecret, hasChildren, isSlug, nests } = fieldTypeOf(field);
  if (nests && (field.unique || field.options || field.pattern !== undefined))
    return 'A group or blocks take no "unique", "options" or "pattern". Set those on their fields.';
  if (ancestors.length === 0) return undefined;
  if (path.at(-1) === '_type') return "The name _type is kept for a block's type.";
  if (isSecret || hasChildren || isSlug)
    return `A ${field.type ?? ''} field cannot be inside a group or a block.`;
  const key = ['unique', 'autoincrement', 'index'].find((each) => field[each] === true);
  return key && `A field inside a group or a block does not take "${key}".`;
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
    field.default === undefined
      ? null
      : readerOf(withoutBounds(field))(storable(field.default, 'default', 'UTC'), 'UTC');
  return value instanceof FieldError ? `The default does not fit: ${value.message[0]}.` : undefined;
}

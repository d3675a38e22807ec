// Which control edits a value. None may corrupt it, and only a developer is given JSON.
import type { FormField } from '../../../../data/collections/labels.ts';
import { isJsonObject, type Json } from '../../../../data/json.ts';
import { labelOf } from '../../../../data/text/label.ts';
import { editingTypeOf, fieldTypeOf } from '../field-types/registry.ts';
import type { Control } from './controls/control.ts';
import { JsonValue } from './controls/json-value.tsx';
import { KeptValue, MismatchedValue } from './controls/kept-value.tsx';
import { listOf } from './controls/value-list.tsx';
import { isBlank, looksLikeId, membersOf, own } from './values.ts';

interface Choice {
  Control: Control;
  /** The declared field, or the one that its value suggests. */
  field: FormField;
}

/** In characters of JSON. A larger value with no declared shape is data, and would make a form of thousands of inputs. */
const MAX_INFERRED_LENGTH = 20_000;
const HTML = /^\s*<(p|h[1-6]|[uo]l|div|blockquote|table|figure)[\s>]/i;

export function chooseControl(field: FormField, value: Json | undefined, asJson: boolean): Choice {
  const type = editingTypeOf(field, value);
  const isFreeForm = type.Control === JsonValue || (field.type === undefined && !field.options);
  if (isFreeForm && !asJson) {
    const inferred = inferField(field, value);
    return (inferred && typedControl(inferred, value)) ?? { Control: KeptValue, field };
  }
  return typedControl(field, value) ?? { Control: asJson ? JsonValue : MismatchedValue, field };
}

/** Whether a value that came from outside, such as a restored version, is beyond the control that `sample` chose. */
export function needsAnotherControl(
  { Control }: Choice,
  sample: Json | undefined,
  value: Json | undefined,
): boolean {
  if (Control === KeptValue || Control === MismatchedValue) return true;
  return Control !== JsonValue && !isBlank(value) && shapeOf(value) !== shapeOf(sample);
}

function shapeOf(value: Json | undefined): string {
  const holdsObjects = [value].flat().some((member) => typeof member === 'object' && member !== null);
  return `${Array.isArray(value) ? 'list' : 'one'} ${holdsObjects ? 'nested' : 'plain'}`;
}

/** The control of the field's type, if the value has the shape that it edits. */
function typedControl(field: FormField, value: Json | undefined): Choice | undefined {
  const members = membersOf(value);
  const { Control, editsStructures, nests } = editingTypeOf(field, members[0]);
  if (Control === JsonValue) return { Control, field };
  if (nests) {
    const isList = nests === 'blocks' || field.many === true;
    const fits = members.every(isJsonObject) && (isList || !Array.isArray(value));
    return fits ? { Control, field } : undefined;
  }
  if (editsStructures?.(field)) return { Control, field };
  if (members.some((member) => typeof member === 'object')) return undefined;
  // The members of an untyped list decide whether it holds numbers.
  const isNumbers = field.type === undefined && typeof members[0] === 'number';
  if (field.many)
    return { Control: ValueList, field: isNumbers ? { ...field, type: 'float_number' } : field };
  return Array.isArray(value) ? undefined : { Control, field };
}

const ValueList = listOf((field) => editingTypeOf(field, undefined).Control);

/** A field that can edit this value, for one that declares no shape. Undefined if the value is not for people. */
function inferField(field: FormField, value: Json | undefined): FormField | undefined {
  const members = membersOf(value);
  const many = field.many === true || Array.isArray(value);
  const [first] = members;
  // Text typed into an empty JSON field would hardly be what the site expects there.
  if (first === undefined) return fieldTypeOf(field).Control === JsonValue ? undefined : { ...field, many };
  if (members.some((member) => typeof member !== typeof first)) return undefined;

  if (typeof first === 'object') {
    if (!members.every(isJsonObject) || JSON.stringify(value).length > MAX_INFERRED_LENGTH) return undefined;
    // A new item is given the fields of the others.
    const names = many
      ? [...new Set(members.flatMap(Object.keys))].filter((name) => !name.startsWith('_'))
      : [];
    const fields = names.map((name): [string, FormField] => {
      const isAll = (kind: string): boolean => members.every((member) => typeof own(member, name) === kind);
      const type = isAll('number') ? 'float_number' : isAll('boolean') ? 'bool' : undefined;
      return [name, { label: labelOf(name), type }];
    });
    return { ...field, type: 'group', many, fields: Object.fromEntries(fields) };
  }
  if (typeof first !== 'string')
    return { ...field, type: typeof first === 'number' ? 'float_number' : 'bool', many };
  if (members.some((member) => typeof member === 'string' && looksLikeId(member))) return undefined;
  return { ...field, type: HTML.test(first) ? 'richtext' : undefined, many };
}

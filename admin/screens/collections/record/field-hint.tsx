import type { ReactNode } from 'react';
import type { Field } from '../../../../data/collections/definition.ts';
import type { FormField } from '../../../../data/collections/labels.ts';
import type { Json } from '../../../../data/json.ts';
import { lengthOf } from '../../../../data/text/length.ts';
import { counted, formatCount } from '../../../ui/format.ts';
import { fieldTypeOf } from '../field-types/registry.ts';
import { textOf } from './controls/control.ts';
import { membersOf } from './values.ts';

/** A field's `help`, and how its value stands against `min` and `max`. Undefined if it has none of them. */
export function hintFor(field: FormField, value: Json | undefined): ReactNode {
  const counter = counterOf(field, value);
  if (!field.help && !counter) return undefined;
  return (
    <>
      {field.help}{' '}
      {counter && <span className={counter.isOff ? 'counter error' : 'counter'}>{counter.text}</span>}
    </>
  );
}

/** What a field's `min` and `max` count. Undefined if they do not apply to it. */
export function unitOf(field: Field): 'item' | 'character' | 'value' | undefined {
  const { holdsFiles, nests, measures } = fieldTypeOf(field);
  if (nests === 'blocks' || (field.many ?? holdsFiles)) return 'item';
  return measures && (measures === 'number' ? 'value' : 'character');
}

function counterOf(field: FormField, value: Json | undefined): { text: string; isOff: boolean } | undefined {
  const { min, max } = field;
  const unit = unitOf(field);
  if (!unit || (min === undefined && max === undefined)) return undefined;

  if (unit === 'value' || typeof value === 'number') {
    const isOff = typeof value === 'number' && (value < (min ?? value) || value > (max ?? value));
    if (min === undefined) return { text: `At most ${max}`, isOff };
    return { text: max === undefined ? `At least ${min}` : `From ${min} to ${max}`, isOff };
  }

  const count =
    unit === 'item'
      ? membersOf(value).length
      : lengthOf(textOf(value), fieldTypeOf(field).measures === 'html');
  if (max !== undefined && count > max)
    return { text: `${counted(count - max, unit)} too many`, isOff: true };
  const soFar = max === undefined ? counted(count, unit) : `${formatCount(count)} of ${counted(max, unit)}`;
  return {
    text: min !== undefined && count < min ? `${soFar}, at least ${formatCount(min)}` : soFar,
    isOff: false,
  };
}

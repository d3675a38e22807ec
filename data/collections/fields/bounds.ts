import type { Json } from '../../json.ts';
import { lengthOf } from '../../text/length.ts';
import type { Field } from '../definition.ts';
import { FieldError } from './field-type.ts';
import { fieldTypeOf } from './registry.ts';

/** A `min` or `max` that is not a number is the author's own, and has no effect. */
export function hasBounds({ min, max }: Field): boolean {
  return typeof min === 'number' || typeof max === 'number';
}

export function withoutBounds({ min: _min, max: _max, ...field }: Field): Field {
  return field;
}

/** Checks a list's items, a number's value or a text's length. An empty value is a matter for `required`. */
export function checkBounds(field: Field, value: Json): FieldError | undefined {
  const [size, unit] = measure(field, value) ?? [];
  if (size === undefined) return undefined;
  const error = (side: string, bound: number, code: string): FieldError => {
    const amount = unit ? `have ${side} ${bound} ${unit}${bound === 1 ? '' : 's'}` : `be ${side} ${bound}`;
    return new FieldError(`Must ${amount}`, code, `This must ${amount}${unit ? `. It has ${size}` : ''}.`);
  };
  const { min, max } = field;
  if (typeof min === 'number' && size < min) return error('at least', min, 'MIN');
  return typeof max === 'number' && size > max ? error('at most', max, 'MAX') : undefined;
}

function measure(field: Field, value: Json): [size: number, unit?: string] | undefined {
  if (typeof value === 'number') return [value];
  if (Array.isArray(value)) return value.length > 0 ? [value.length, 'item'] : undefined;
  const { cellKind = 'text', markup } = fieldTypeOf(field);
  const isText = typeof value === 'string' && value !== '' && cellKind === 'text';
  return isText ? [lengthOf(value, markup === 'html'), 'character'] : undefined;
}

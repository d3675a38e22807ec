import { isJsonText } from '../../pure/formula-guard.ts';
import type { Field } from '../../collections/definition.ts';
import type { DateReader } from './dates.ts';
import { isPlainNumber } from './numbers.ts';

/** How a column's text is read. `literal` is any mix of numbers, booleans and JSON. */
export type Kind = 'text' | 'number' | 'bool' | 'date' | 'time' | 'id' | 'literal';

const KINDS: Record<NonNullable<Field['type']>, Kind> = {
  ...{ text: 'text', markdown: 'text', richtext: 'text', email: 'text', password: 'text', option: 'text' },
  ...{ number: 'number', float_number: 'number', money: 'number', bool: 'bool', json: 'literal' },
  ...{
    date: 'date',
    datetime: 'date',
    time: 'time',
    image: 'id',
    file: 'id',
    lookup: 'id',
    child: 'literal',
  },
} as const;

export function declaredKind(field: Field | undefined): Kind | undefined {
  if (field?.type) return KINDS[field.type];
  if (field?.autoincrement) return 'number';
  return (field?.options ?? field?.pattern) === undefined ? undefined : 'text';
}

/** What databases and statistics programs write for no value. In a column of text it is text. */
export const NO_VALUE = /^(null|\\N|n\/?a|nan|none|[-–—])?$/i;

/** What a cell plainly is, where no field says. A word for no value fits any kind. */
export function apparentKind(text: string, allowsComma: boolean, readDate: DateReader): Kind | undefined {
  if (isPlainNumber(text, allowsComma)) return 'number';
  if (/^(true|false)$/i.test(text)) return 'bool';
  if (isJsonText(text)) return 'literal';
  if (NO_VALUE.test(text)) return undefined;
  const hasFullYear = /(^|\D)(19|20)\d\d(\D|$)/.test(text);
  return hasFullYear && (readDate(text, 'dmy') ?? readDate(text, 'mdy')) ? 'date' : 'text';
}

/** What a column is that holds both. */
export function commonKind(first: Kind | undefined, second: Kind | undefined): Kind | undefined {
  if (first === undefined || second === undefined || first === second) return first ?? second;
  return [first, second].some((kind) => kind === 'text' || kind === 'date') ? 'text' : 'literal';
}

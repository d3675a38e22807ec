import type { CellKind } from '../../collections/fields/field-type.ts';
import { fieldTypeOf } from '../../collections/fields/registry.ts';
import { isJsonText } from '../../pure/formula-guard.ts';
import type { Field } from '../../collections/definition.ts';
import type { DateReader } from './dates.ts';
import { isPlainNumber } from './numbers.ts';

export function declaredKind(field: Field | undefined): CellKind | undefined {
  const isConstrained = (field?.options ?? field?.pattern) !== undefined;
  return fieldTypeOf(field).cellKind ?? (isConstrained ? 'text' : undefined);
}

/** What databases and statistics programs write for no value. In a column of text it is text. */
export const NO_VALUE = /^(null|\\N|n\/?a|nan|none|[-–—])?$/i;

/** Infers the kind of a cell in an undeclared column. A word such as "null" fits any kind, and gives undefined. */
export function apparentKind(text: string, allowsComma: boolean, readDate: DateReader): CellKind | undefined {
  if (isPlainNumber(text, allowsComma)) return 'number';
  if (/^(true|false)$/i.test(text)) return 'bool';
  if (isJsonText(text)) return 'literal';
  if (NO_VALUE.test(text)) return undefined;
  const hasFullYear = /(^|\D)(19|20)\d\d(\D|$)/.test(text);
  return hasFullYear && (readDate(text, 'dmy') ?? readDate(text, 'mdy')) ? 'date' : 'text';
}

/** The kind of a column that contains cells of both kinds. */
export function commonKind(first: CellKind | undefined, second: CellKind | undefined): CellKind | undefined {
  if (first === undefined || second === undefined || first === second) return first ?? second;
  return [first, second].some((kind) => kind === 'text' || kind === 'date') ? 'text' : 'literal';
}

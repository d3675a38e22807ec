import type { CellKind } from '../../collections/fields/field-type.ts';
import { fieldTypeOf } from '../../collections/fields/registry.ts';
import { isJsonText } from '../../pure/formula-guard.ts';
import type { Field } from '../../collections/definition.ts';
import type { Json } from '../../json.ts';
import { readBoolean } from '../../text/booleans.ts';
import { parseJson } from '../formats/json.ts';
import type { Cell } from '../table.ts';
import { readTime, type DateOrder, type DateReader } from './dates.ts';
import { NO_VALUE } from './kinds.ts';
import { isPlainNumber, readNumber, type Decimal } from './numbers.ts';

/** Why a cell cannot be read. */
export class Unreadable {
  readonly reason: string;

  constructor(reason: string) {
    this.reason = reason;
  }
}

/** Gives undefined for a cell with no value. */
export type CellReader = (cell: Cell) => Json | undefined | Unreadable;

/** Everything that was decided about how to read a column. */
export interface Reading {
  kind: CellKind;
  /** Undefined where the kind comes from the cells alone. */
  declared: Field | undefined;
  decimal: Decimal;
  order: DateOrder;
  readDate: DateReader;
}

/** How a spreadsheet shows a date that has lost its format. It does not say from which year it counts. */
const DAY_NUMBER = /^\d{5}([.,]\d+)?$/;

export function cellReader(reading: Reading): CellReader {
  const { kind, declared } = reading;
  const { expects, read } = textReader(reading);
  const { fromCell } = fieldTypeOf(declared);

  function fromText(text: string): ReturnType<CellReader> {
    if (kind !== 'text' && kind !== 'literal' && NO_VALUE.test(text.trim())) return undefined;
    const value = read(text);
    if (value !== undefined) return fromCell ? fromCell(value) : value;
    const advice =
      kind === 'date' && DAY_NUMBER.test(text) ? ' In the spreadsheet, format the column as dates.' : '';
    return new Unreadable(`"${shortened(text)}" is not ${expects}.${advice}`);
  }

  /** A value that has a type is converted only where the field asks for another. */
  function fromValue(value: Json): ReturnType<CellReader> {
    // Python writes NaN into JSON for a missing number, as it does into CSV.
    if (Number.isNaN(value)) return undefined;
    if (!declared || kind === 'literal' || typeof value === 'object') return value;
    if (typeof value === 'string') return value === '' && kind === 'time' ? value : fromText(value);
    return typeof value === 'number' && kind === 'number' ? value : fromText(String(value));
  }

  function fromList(text: string): ReturnType<CellReader> {
    if (isJsonText(text)) return parseJson(text);
    const isOneOption = declared?.options?.some((option) => String(option) === text);
    const separator =
      /[;|\n]/.test(text) || (kind === 'number' && reading.decimal === 'comma') ? /[;|\n]/ : ',';
    const members = (isOneOption ? [text] : text.split(separator)).map((member) => member.trim());
    const values = members.filter((member) => member !== '').map(fromText);
    return (
      values.find((value) => value instanceof Unreadable) ??
      (values.filter((value) => value !== undefined) as Json[])
    );
  }

  const isList = declared?.many === true || kind === 'id';
  return (cell) => {
    if (cell === '') return undefined;
    if (typeof cell === 'string') return isList ? fromList(cell) : fromText(cell);
    if ('fault' in cell) return new Unreadable(cell.fault);
    if (declared && kind === 'text' && !declared.options && cell.written) return fromText(cell.written);
    return isList && typeof cell.value === 'string' ? fromList(cell.value) : fromValue(cell.value);
  };
}

function textReader(reading: Reading): { expects: string; read: (text: string) => Json | undefined } {
  const { kind, declared, decimal, order, readDate } = reading;
  switch (kind) {
    case 'number':
      return {
        expects: `a number such as ${decimal === 'comma' ? '1234,5' : '1234.5'}, of up to 15 digits`,
        read: (text) => readNumber(text, decimal),
      };
    case 'bool':
      return {
        expects: 'true or false',
        read: readBoolean,
      };
    case 'date':
      return {
        expects: `a date such as 2026-12-31 or ${order === 'dmy' ? '31/12/2026' : '12/31/2026'}`,
        read: (text) => (!declared && /^\d{4}-\d\d-\d\d(T|$)/.test(text) ? text : readDate(text, order)),
      };
    case 'time':
      return { expects: 'a time such as 14:30', read: readTime };
    case 'literal':
      return { expects: 'JSON', read: (text) => literalOf(text, decimal) };
    default:
      return {
        expects: 'text',
        read: (text) => (declared?.options ? optionOf(text, declared.options) : text),
      };
  }
}

function literalOf(text: string, decimal: Decimal): Json {
  if (isJsonText(text)) return parseJson(text);
  if (/^(true|false)$/i.test(text)) return text.length === 4;
  return (isPlainNumber(text, decimal === 'comma') ? readNumber(text, decimal) : undefined) ?? text;
}

function optionOf(text: string, options: readonly (string | number)[]): Json {
  const folded = text.trim().toLowerCase();
  const alike = options.filter((option) => String(option).toLowerCase() === folded);
  return (
    alike.find((option) => String(option) === text) ?? (alike.length === 1 ? alike[0] : undefined) ?? text
  );
}

export function shortened(text: string): string {
  const line = text.slice(0, 60).replace(/[\s\p{Cc}\p{Cs}]+/gu, ' ');
  return text.length > 60 ? `${line}…` : line;
}

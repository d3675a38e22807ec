import { setImmediate as nextTurn } from 'node:timers/promises';
import chunk from 'lodash/chunk.js';
import type { Collection, Field } from '../collections/definition.ts';
import { fieldTypeOf } from '../collections/fields/registry.ts';
import { META_FIELDS, valueAt } from '../collections/record.ts';
import type { Json, JsonObject } from '../json.ts';
import { checkHeld } from '../query/size.ts';
import { linesOf, type Spool } from '../io/spool.ts';

export interface SheetColumn {
  name: string;
  type: Field['type'];
  /** It holds numbers, booleans, arrays or objects. */
  holdsOtherThanText: boolean;
  /** The length of the column's longest cell, in characters, and the row that it is in. */
  longest: { length: number; row: number };
}

/** Records as a grid. A cell is undefined where its record has no value. */
export interface Sheet {
  name: string;
  columns: SheetColumn[];
  rowCount: number;
  rows: () => AsyncGenerator<(Json | undefined)[][]>;
}

const CELLS_A_BATCH = 50_000;

const SERVER_TYPES: Partial<Record<string, Field['type']>> = { _created: 'datetime', _changed: 'datetime' };

/** Any record may add a column, so all records are buffered in `spool` until the columns are known. */
export async function sheetOf(
  { name, fields = {} }: Collection,
  batches: AsyncIterable<string[]> | Iterable<string[]>,
  spool: Spool,
  namesIfEmpty: readonly string[],
): Promise<Sheet> {
  const found = new Map<string, SheetColumn>();
  const typeOf = (field: string): Field['type'] =>
    Object.hasOwn(fields, field)
      ? fields[field]?.type
      : field.startsWith('_')
        ? SERVER_TYPES[field]
        : undefined;
  function columnOf(field: string): SheetColumn {
    let column = found.get(field);
    if (!column) {
      column = {
        name: field,
        type: typeOf(field),
        holdsOtherThanText: false,
        longest: { length: 0, row: 0 },
      };
      checkHeld(found.set(field, column).size, 'columns');
    }
    return column;
  }

  let rowCount = 0;
  for await (const batch of batches) {
    for (const text of batch) {
      rowCount++;
      for (const [field, value] of Object.entries(JSON.parse(text) as JsonObject)) {
        const column = columnOf(field);
        if (value === null) continue;
        column.holdsOtherThanText ||= typeof value !== 'string';
        const { length } = typeof value === 'object' ? JSON.stringify(value) : String(value);
        if (length > column.longest.length) column.longest = { length, row: rowCount };
      }
    }
    await spool.append(batch.map((text) => `${text}\n`).join(''));
  }
  if (rowCount === 0) namesIfEmpty.forEach(columnOf);

  const leading = ['_id', ...Object.keys(fields)];
  const rank = ({ name: field }: SheetColumn): number =>
    leading.includes(field) ? leading.indexOf(field) : leading.length + 1 + META_FIELDS.indexOf(field);
  const columns = [...found.values()].sort((a, b) => rank(a) - rank(b));
  return {
    name,
    columns,
    rowCount,
    async *rows() {
      for await (const lines of linesOf(spool)) {
        // One record with very many fields makes every row wide.
        for (const batch of chunk(lines, Math.ceil(CELLS_A_BATCH / columns.length))) {
          yield batch.map((line) => {
            const record = JSON.parse(line) as JsonObject;
            return columns.map((column) => cellOf(valueAt(record, column.name), column));
          });
          await nextTurn();
        }
      }
    },
  };
}

function cellOf(value: Json | undefined, column: SheetColumn): Json | undefined {
  if (value === undefined || value === null) return undefined;
  const { toCell } = fieldTypeOf(column);
  return toCell ? toCell(value) : value;
}

/** A whole number of over 15 digits would be read back as an id, and so as text. */
export function numberText(value: number): string {
  return Math.abs(value) >= 1e15 ? value.toExponential() : String(value);
}

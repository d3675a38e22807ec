import { guardFormula, guardJson } from '../pure/formula-guard.ts';
import { createDateReader } from '../import/values/dates.ts';
import { apparentKind, declaredKind } from '../import/values/kinds.ts';
import type { Json } from '../json.ts';
import { numberText, type Sheet, type SheetColumn } from './sheet.ts';

const NEEDS_QUOTES = /[",;|\p{Cc}]|^[\s']|\s$|^$/u;
const ISO_DATE = /^\d{4}-\d\d-\d\d(T[\d:.]+Z)?$/;

/**
 * CSV or TSV. Text that an import would take for something else is put in quotes, which other programs pass
 * over. csv-stringify can quote cell by cell only by checking its options anew for each.
 */
export async function* delimited({ columns, rows }: Sheet, delimiter: string): AsyncGenerator<string> {
  const readDate = createDateReader();
  const quoted = (text: string): string => `"${text.replaceAll('"', '""')}"`;
  const plain = (text: string): string => (NEEDS_QUOTES.test(text) ? quoted(text) : text);
  const line = (cells: string[]): string => `${cells.join(delimiter)}\r\n`;

  function writerOf({ type, holdsOtherThanText }: SheetColumn): (value: Json | undefined) => string {
    const kind = declaredKind({ type }) ?? 'literal';
    const couldBeMisread = (text: string): boolean => {
      if (kind !== 'literal' && kind !== 'text') return false;
      if (holdsOtherThanText) return true;
      return !ISO_DATE.test(text) && text.length < 100 && apparentKind(text, true, readDate) !== 'text';
    };
    return (value) => {
      if (value === undefined) return '';
      if (typeof value === 'number') return numberText(value);
      if (typeof value !== 'string') return plain(JSON.stringify(value));
      const text = guardFormula(guardJson(value));
      return couldBeMisread(text) ? quoted(text) : plain(text);
    };
  }

  const writers = columns.map(writerOf);
  yield line(columns.map(({ name }) => plain(guardFormula(name))));
  for await (const batch of rows()) {
    yield batch.map((cells) => line(writers.map((write, index) => write(cells[index])))).join('');
  }
}

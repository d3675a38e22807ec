import { stringify } from 'csv-stringify/sync';
import { looksLikeFormula } from '../../../data/pure/formula-guard.ts';

/** `require('csv').to_csv(rows)`. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export function toCsv(rows: unknown[][], options: { col_sep?: string; delimiter?: string } = {}): string {
  return stringify(rows, {
    delimiter: options.col_sep ?? options.delimiter ?? ',',
    cast: {
      boolean: String,
      date: (date) => date.toISOString(),
      string: (text) => (looksLikeFormula(text) && Number.isNaN(Number(text)) ? `'${text}` : text),
    },
  });
}

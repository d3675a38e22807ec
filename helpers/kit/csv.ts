import { looksLikeFormula } from '../../data/pure/formula-guard.ts';
import { splitAtSlots } from './slots.ts';

/** Fills the slots of a rendered sheet, so that a cell stays one cell and never becomes a formula. */
export function finishCsv(text: string, values: readonly string[]): string {
  const separator = separatorOf(text);
  const cells = new RegExp(`"([^"]*(?:""[^"]*)*)"(?=[${separator}\r\n]|$)|[^${separator}\r\n]+`, 'g');

  return text.replace(cells, (cell, betweenQuotes: string | undefined) => {
    if (!cell.includes('\0')) return cell;
    const pieces = splitAtSlots(betweenQuotes?.replaceAll('""', '"') ?? cell);
    const filled = pieces.map((piece) => (typeof piece === 'string' ? piece : values[piece])).join('');
    const opensWithValue = String(pieces[0]).trim() === '';
    const safe = opensWithValue && needsGuard(filled) ? `'${filled}` : filled;
    return betweenQuotes !== undefined || /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  });
}

/** The commonest in the first line, and a comma if there is none. */
function separatorOf(text: string): string {
  const firstLine = /\S.*/.exec(text)?.[0] ?? '';
  const countOf = (separator: string): number => firstLine.split(separator).length;
  return [';', '\t'].reduce((best, other) => (countOf(other) > countOf(best) ? other : best), ',');
}

/** A negative number is left alone, so that a spreadsheet still reads it as a number. */
function needsGuard(cell: string): boolean {
  return looksLikeFormula(cell) && !/^\s*-\d+(\.\d+)?$/.test(cell);
}

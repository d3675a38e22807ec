import { unguardFormula } from '../../pure/formula-guard.ts';
import { SourceError } from '../../errors.ts';
import { isEmail } from '../../text/email.ts';
import { optionName } from '../options.ts';
import { textOf, type ImportFile, type Row, type Table } from '../table.ts';

/** How many rows are looked at to work out a file's layout. */
export const SAMPLE_ROWS = 50;

/** Finds the header among the first rows that are not empty, below any title. */
export function findHeader(sample: readonly Row[], file: ImportFile): Pick<Table, 'header' | 'notes'> {
  const { headerRow } = file.options;
  const found =
    headerRow === undefined ? likeliestHeader(sample, file) : sample.find(({ row }) => row === headerRow);
  if (!found) {
    if (headerRow === undefined) return { notes: [] };
    throw new SourceError(
      file.name,
      headerRow,
      `Row ${headerRow} is empty, or too far down to be the header.`,
    );
  }
  const headings = found.cells.map((cell) => unguardFormula(textOf(cell).replaceAll('\ufeff', '')));
  const isBelowTitle = found !== sample[0] && headerRow === undefined;
  if (headerRow === undefined && !headings.some(file.isField) && headings.some(isPlainlyData)) {
    const advice = `Put a row of field names above it, or name the header with ${optionName('headerRow')}.`;
    if (
      headings.every((heading) => heading === '' || isPlainlyData(heading)) ||
      headings.some(isEmailOrDate)
    ) {
      throw new SourceError(file.name, found.line, `This row looks like data, not like a header. ${advice}`);
    }
  }
  return {
    header: { row: found.row, line: found.line, headings },
    notes: isBelowTitle ? [`Row ${found.row} was taken as the header, and what is above it left out.`] : [],
  };
}

function likeliestHeader(sample: readonly Row[], { isField }: ImportFile): Row | undefined {
  const textsOf = ({ cells }: Row): string[] => cells.map(textOf).filter((text) => text.trim() !== '');
  const widthOf = (row: Row): number => textsOf(row).length;
  const widest = Math.max(...sample.map(widthOf));
  const fieldsIn = (row: Row): number => textsOf(row).filter(isField).length;

  const mostFields = Math.max(...sample.map(fieldsIn));
  const named = sample.find((row) => fieldsIn(row) === mostFields);
  if (named && (mostFields > 1 || (mostFields === 1 && widthOf(named) === 1 && widest === 1))) return named;

  // A title is narrower than the header, and either much narrower or set apart from it by an empty row.
  const isTitle = (row: Row, index: number): boolean => {
    const next = sample[index + 1];
    if (!next || (fieldsIn(row) > 0 && widthOf(row) > 1)) return false;
    if (namesAllButIndex(row, next)) return false;
    const wider = sample.slice(index + 1).find((other) => widthOf(other) > widthOf(row));
    if (!wider)
      return widest === 1 && next.row > row.row + 1 && index === 0 && /\s/.test(textsOf(row).join(''));
    const isSetApart = wider.row - row.row > sample.indexOf(wider) - index;
    const isNarrow = widthOf(row) === 1 || widthOf(row) * 2 <= widthOf(wider);
    return (isSetApart || isNarrow) && !textsOf(wider).every(isPlainlyData) && !isRagged(row, wider);
  };
  // pandas and R write the labels of the rows first, in one column or more, and give those no heading.
  const namesAllButIndex = (row: Row, next: Row): boolean => {
    const labels = row.cells.findIndex((cell) => textOf(cell) !== '');
    if (labels < 1 || labels + widthOf(row) !== widest || next.row !== row.row + 1 || fieldsIn(next) > 0)
      return false;
    // Where every cell is text, nothing marks the next row as a header, so it is kept as a record.
    return fieldsIn(row) > 0 || hasData(next) || (labels === 1 && !sample.some(hasData));
  };
  const hasData = (row: Row): boolean => textsOf(row).some(isPlainlyData);
  // One long row further down is a mistake in that row, and makes no title of the header.
  const isRagged = (row: Row, wider: Row): boolean =>
    sample.filter((other) => widthOf(other) === widthOf(row)).length > sample.length / 2 &&
    (fieldsIn(row) > 0 || hasData(wider) || sample.indexOf(wider) > 3);
  return sample.find((row, index) => !isTitle(row, index));
}

/** A year is left out, since columns are often named for one. */
function isPlainlyData(text: string): boolean {
  return isEmailOrDate(text) || (/^-?\d+([.,]\d+)?$/.test(text) && !/^(19|20)\d\d$/.test(text));
}

function isEmailOrDate(text: string): boolean {
  return isEmail(text) || /^\d{4}-\d\d-\d\dT/.test(text);
}

/** Our own exports open so, and mark their text in ways that mean nothing in other files. */
export function isExportHeader(headings: readonly string[]): boolean {
  return headings[0] === '_id';
}

import { unguardJson, isJsonText } from '../../pure/formula-guard.ts';
import { isFilled, type Cell, type Row } from '../table.ts';
import { createDateReader } from '../values/dates.ts';
import { apparentKind } from '../values/kinds.ts';
import { plainNumber } from './xlsx-numbers.ts';
import { createStringCollector, unescapeText } from './xlsx-strings.ts';
import type { Workbook } from './xlsx-workbook.ts';
import { walkXml, type Attributes } from './xml.ts';

/** A sheet's rows that are not empty. The text of our own exports is kept to the letter. */
export async function* sheetRows(
  chunks: AsyncIterable<Buffer>,
  { numberStyles, stringAt }: Workbook,
  isExport: boolean,
): AsyncGenerator<Row[]> {
  const rows: Row[] = [];
  const content = createStringCollector();
  const readDate = createDateReader();
  let number = 0;
  let cells: Cell[] = [];
  let attributes: Attributes = {};
  let hasFormula = false;
  let [value, isInValue] = ['', false];

  function textCell(text: string): Cell {
    if (isJsonText(text)) return text;
    if (isExport) return { value: unguardJson(text) };
    const trimmed = text.trim().replace(/\r\n?/g, '\n');
    // A number is stored as text on purpose, but a date only because the spreadsheet did not know its spelling.
    return trimmed === '' || apparentKind(trimmed, false, readDate) === 'date' ? trimmed : { value: trimmed };
  }

  /** Some programs write both a value (`v`) and an inline string (`is`). The cell's type says which one counts. */
  function cellOf(written: string, inline: string, { t: type = 'n', s: style = '0' }: Attributes): Cell {
    if (inline !== '' && (type === 'inlineStr' || written === '')) return textCell(inline);
    if (type === 'inlineStr' || (type === 'str' && written !== '')) return textCell(unescapeText(written));
    if (written === '') {
      return hasFormula && type !== 'str'
        ? { fault: 'Its formula was never worked out. Open the file and save it.' }
        : '';
    }
    if (type === 'b') return { value: /^(1|true)$/i.test(written) };
    if (type === 'e') return { fault: `It holds the error ${written}.` };
    if (type === 'd') return { value: written.replace(/T00:00:00(\.0+)?$/, '') };
    const shared = type === 's' ? stringAt(Number(written)) : undefined;
    if (shared !== undefined) return textCell(shared);
    if (type === 's' || !Number.isFinite(Number(written)))
      throw new Error(`a cell of row ${number} is damaged`);
    // Spreadsheets keep 15 digits. Another program wrote more, and meant them.
    if (/^-?\d{16,}$/.test(written)) return { value: written };
    return (numberStyles[Number(style)] ?? plainNumber)(Number(written));
  }

  const walk = walkXml(chunks, {
    text(text) {
      if (isInValue) value += text;
      else content.text(text);
    },
    open(name, given) {
      content.open(name, given);
      isInValue = name === 'v';
      if (name === 'row') [number, cells] = [Number(given.r) || number + 1, []];
      else if (name === 'c') [attributes, hasFormula, value] = [given, false, ''];
      else if (name === 'f') hasFormula = true;
    },
    close(name) {
      content.close(name);
      isInValue = false;
      if (name === 'c') {
        const column = columnOf(attributes.r) ?? cells.length;
        while (cells.length < column) cells.push('');
        cells[column] = cellOf(value, content.take(), attributes);
      } else if (name === 'row') rows.push({ row: number, line: number, cells });
    },
  });
  try {
    while (!(await walk.next()).done) yield rows.splice(0).filter(isFilled);
  } finally {
    await walk.return(undefined);
  }
}

/** `C7` is in column 2. */
function columnOf(reference: string | undefined): number | undefined {
  const letters = /^[A-Z]{1,3}(?=\d)/.exec(reference ?? '')?.[0];
  if (!letters) return undefined;
  let column = 0;
  for (const letter of letters) column = column * 26 + letter.charCodeAt(0) - 64;
  return column - 1;
}

import { textOf, type Cell, type Row, type Table } from './table.ts';
import { readNumber, type Decimal } from './values/numbers.ts';

const DECIMALS: Decimal[] = ['point', 'comma'];
const TOTAL = /^(grand )?(totals?|totale?|totalt|totaal|sum|summe|summa|somme|gesamt|i alt)\s*:?$/i;
const FOOTER =
  /^((generated|exported|printed) (by|on|at|from) |source: |page \d+ of \d+$|\(?\d+ (rows|records)\b|©)/i;
const UNIT =
  /^(\p{Sc}|%|°[CF]|[kcmµ]?[gml]|m[²³]|kWh?|m?s|min|h|pcs|USD|EUR|GBP|\(\D{1,12}\)|\[\D{1,12}\])$/u;

/**
 * Skips the rows around a table that are not records: a repeated header, units below the header, and totals, a footer
 * or a Markdown fence at the end. Where that is a guess, the report gets a note.
 */
export function withoutMargins(table: Table): Table {
  if (!table.header) return table;
  const { headings } = table.header;
  const notes = [...table.notes];
  const verdicts = new Map<number, boolean>();

  // A header repeats where several files were concatenated.
  const repeatsHeader = ({ cells }: Row): boolean =>
    headings.length > 1 && headings.every((heading, index) => textOf(cells[index]) === heading);

  /** The decision is memoized, since the table is read more than once. */
  async function isLeftOut(
    { row }: Row,
    what: string,
    judge: () => boolean | Promise<boolean>,
  ): Promise<boolean> {
    if (!verdicts.has(row)) {
      verdicts.set(row, await judge());
      if (verdicts.get(row)) notes.push(`Row ${row} holds ${what}, and was left out.`);
    }
    return verdicts.get(row) === true;
  }

  async function* rows(): AsyncGenerator<Row[]> {
    // The newest row waits, since it may be the last.
    let held: Row[] = [];
    let isAtTop = true;
    for await (const batch of table.rows()) {
      held = held.concat(batch.filter((row) => !repeatsHeader(row)));
      const [first, second] = held;
      if (!first || !second) continue;
      if (isAtTop && (await isLeftOut(first, 'units', () => holdsUnits(first, second)))) held.shift();
      isAtTop = false;
      yield held.splice(0, held.length - 1);
    }
    const [last] = held;
    if (!last || wholeTextOf(last) === '```') return;
    const isFooter = headings.length > 1 && filledCells(last).length === 1 && FOOTER.test(wholeTextOf(last));
    const judge = async (): Promise<boolean> => isFooter || holdsTotals(last, table);
    if (!(await isLeftOut(last, isFooter ? 'a footer' : 'totals', judge))) yield held;
  }
  return { ...table, notes, rows };
}

/** Whether the row has only units, each above a number. */
function holdsUnits(row: Row, below: Row): boolean {
  const filled = filledCells(row).filter(({ text }) => text !== '-');
  const isAboveNumber = (index: number): boolean =>
    DECIMALS.some((decimal) => numberIn(below.cells[index], decimal) !== undefined);
  return filled.length > 0 && filled.every(({ text, index }) => UNIT.test(text) && isAboveNumber(index));
}

/** A label such as "Total" is not enough: one of its numbers must be the sum of those above it. */
async function holdsTotals(last: Row, table: Table): Promise<boolean> {
  const [label, ...figures] = filledCells(last);
  if (!label || !TOTAL.test(label.text)) return false;
  const sums = figures.flatMap(({ index }) => DECIMALS.map((decimal) => ({ index, decimal, sum: 0 })));
  for await (const batch of table.rows()) {
    for (const { cells } of batch.filter(({ row }) => row !== last.row)) {
      for (const column of sums) column.sum += numberIn(cells[column.index], column.decimal) ?? 0;
    }
  }
  return sums.some(
    ({ index, decimal, sum }) =>
      sum !== 0 && Math.abs((numberIn(last.cells[index], decimal) ?? NaN) - sum) < 0.006,
  );
}

function wholeTextOf({ cells }: Row): string {
  return cells.map(textOf).join('');
}

function filledCells({ cells }: Row): { text: string; index: number }[] {
  return cells.map((cell, index) => ({ text: textOf(cell), index })).filter(({ text }) => text !== '');
}

function numberIn(cell: Cell | undefined, decimal: Decimal): number | undefined {
  return readNumber(textOf(cell), decimal);
}

import { optionName, type ReadOptions } from './options.ts';
import { problemAt, type RowProblem } from './problems.ts';
import type { SurveyedColumn } from './survey.ts';
import type { DateOrder } from './values/dates.ts';
import { provenBy, type Evidence } from './values/evidence.ts';
import type { Decimal } from './values/numbers.ts';

interface Question<Way extends string> {
  given: Way | undefined;
  evidenceOf: (column: SurveyedColumn) => Evidence<Way>;
  /** The conventional reading of an ambiguous cell, where the other reading is never intended in practice. */
  customary: (text: string) => Way | undefined;
  /** The reading for a column in which the choice makes no difference. */
  otherwise: Way;
  meanings: Record<Way, string>;
  advice: string;
}

type Settle<Way> = (column: SurveyedColumn) => Way | RowProblem;

/** Decides each column's number and date format, or reports a problem that names the option to set. */
export function createConventions(
  columns: readonly SurveyedColumn[],
  options: ReadOptions,
  delimiter: string | undefined,
): { decimalOf: Settle<Decimal>; orderOf: Settle<DateOrder> } {
  const decimalOf = settler<Decimal>(
    columns.filter(({ kind }) => kind === 'number'),
    {
      given: options.decimal,
      evidenceOf: ({ decimals }) => decimals,
      customary(text) {
        // Spreadsheets separate cells with semicolons only in locales where the comma is the decimal mark.
        if (delimiter === ';') return text.includes(',') ? 'comma' : undefined;
        return text.includes('.') ? 'point' : undefined;
      },
      otherwise: 'point',
      meanings: { point: 'a decimal point', comma: 'a decimal comma' },
      advice: `Set ${optionName('decimal')} to point or comma.`,
    },
  );
  const orderOf = settler<DateOrder>(
    columns.filter(({ kind }) => kind === 'date'),
    {
      given: options.dateOrder,
      evidenceOf: ({ orders }) => orders,
      customary: (text) => (/^\d\d?\./.test(text) ? 'dmy' : undefined),
      otherwise: 'dmy',
      meanings: { dmy: 'the day first', mdy: 'the month first' },
      advice: `Set ${optionName('dateOrder')} to dmy or mdy, or write dates as 2026-12-31.`,
    },
  );
  return { decimalOf, orderOf };
}

function settler<Way extends string>(
  columns: readonly SurveyedColumn[],
  question: Question<Way>,
): Settle<Way> {
  const { given, evidenceOf, customary, otherwise, meanings, advice } = question;
  const provenByFile = provenBy(columns.map(evidenceOf));
  return (column) => {
    if (given !== undefined || !columns.includes(column)) return given ?? provenByFile ?? otherwise;
    const { proofs, doubt } = evidenceOf(column);
    const [first, second] = proofs;
    if (first && second) {
      const [[way, cell], [otherWay, other]] = [first, second];
      const clash = `"${other.text}" has ${meanings[otherWay]}, but "${cell.text}" in row ${cell.row} has ${meanings[way]}.`;
      return problemAt(other, column, [`${clash} Write them all one way.`, 'AMBIGUOUS']);
    }
    if (first || !doubt) return first?.[0] ?? provenByFile ?? otherwise;
    const both = `"${doubt.text}" is ambiguous: it may have ${Object.values(meanings).join(' or ')}`;
    return (
      provenByFile ??
      customary(doubt.text) ??
      problemAt(doubt, column, [`${both}, and nothing in the file settles it. ${advice}`, 'AMBIGUOUS'])
    );
  };
}

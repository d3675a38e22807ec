import type { Collection } from '../collections/definition.ts';
import type { CellKind } from '../collections/fields/field-type.ts';
import { describeUnreachable } from '../collections/fields/dotted-names.ts';
import { fieldTypeOf } from '../collections/fields/registry.ts';
import type { JsonObject } from '../json.ts';
import { createConventions } from './conventions.ts';
import { createFieldNames } from './field-names.ts';
import { openTable } from './formats/open-table.ts';
import { withoutMargins } from './margins.ts';
import { problemAt, WHOLE_ROW, type RowProblem } from './problems.ts';
import { createSurvey, type SurveyedColumn } from './survey.ts';
import { textOf, type ImportFile, type Place, type Row } from './table.ts';
import { cellReader, shortened, Unreadable, type CellReader } from './values/cells.ts';
import { createDateReader, YEARS_AHEAD } from './values/dates.ts';

export interface ReadRecord extends Place {
  /** The fields from the cells that could be read. */
  body: JsonObject;
  problems: RowProblem[];
}

export interface ColumnReport {
  heading: string;
  /** Empty for a column that is left out. */
  field: string;
  /** Null where the file gives each value its type. */
  readAs: CellKind | null;
  examples: string[];
}

export interface RecordReader {
  columns: ColumnReport[];
  rowCount: number;
  notes: string[];
  /** Ambiguities in the file. While there are any, its records cannot be trusted. */
  doubts: RowProblem[];
  records: () => AsyncGenerator<ReadRecord[]>;
}

interface Context {
  collection: Collection;
  /** The fields that the collection's records have. */
  fieldsInUse?: readonly string[];
  /** Called with the number of rows seen so far. It may throw to stop the reading. */
  onProgress?: (rows: number) => void;
}

type Column = SurveyedColumn & { read: CellReader };

/** Reads records from a file of any format. A first pass detects the columns' types before any record is returned. */
export async function openRecords(
  given: Omit<ImportFile, 'isField'>,
  { collection, fieldsInUse = [], onProgress }: Context,
): Promise<RecordReader> {
  const names = createFieldNames(collection, fieldsInUse);
  const isField = (heading: string): boolean =>
    names.match(heading) !== undefined || Object.hasOwn(given.options.map ?? {}, heading);
  const file = { ...given, isField };
  const table = withoutMargins(await openTable(file, collection.name));
  const readDate = createDateReader();

  const survey = createSurvey(file, table, names, readDate);
  let rowCount = 0;
  for await (const rows of table.rows()) {
    rows.forEach(survey.see);
    rowCount += rows.length;
    onProgress?.(rowCount);
  }
  const surveyed = survey.finish();

  const { decimalOf, orderOf } = createConventions(surveyed, file.options, table.delimiter);
  const doubts: RowProblem[] = [];
  const settled = <Way extends string>(answer: Way | RowProblem, meanwhile: Way): Way =>
    typeof answer === 'string' ? answer : (doubts.push(answer), meanwhile);
  const columns = new Map<string, Column>();
  for (const column of surveyed) {
    const conventions = {
      decimal: settled(decimalOf(column), 'point'),
      order: settled(orderOf(column), 'dmy'),
    };
    const read = cellReader({
      kind: column.kind ?? 'text',
      declared: column.declared,
      readDate,
      ...conventions,
    });
    columns.set(column.heading, { ...column, read });
  }

  const shortYears = surveyed.some(({ hasShortYears }) => hasShortYears);
  return {
    columns: surveyed
      .filter(({ heading, field }) => heading !== '' || field !== '')
      .map(({ heading, field, kind, examples }) => ({ heading, field, readAs: kind ?? null, examples })),
    rowCount,
    notes: [
      ...table.notes,
      ...surveyed.flatMap(noteOnName),
      ...surveyed.flatMap(noteOnText),
      ...surveyed.flatMap(noteOnChildren),
      ...(shortYears ? [`Years of two digits were read as at most ${YEARS_AHEAD} years ahead.`] : []),
    ],
    doubts,
    async *records() {
      for await (const rows of table.rows()) {
        yield rows.map((row) =>
          recordOf(row, row.headings ?? table.header?.headings ?? [], columns, file.options.map),
        );
      }
    },
  };
}

function noteOnName({ heading, field, isRenamed, unreachableKey, examples }: SurveyedColumn): string[] {
  if (unreachableKey !== undefined && field !== '') return [describeUnreachable(unreachableKey)];
  if (!isRenamed) return [];
  if (heading !== '')
    return [
      `The column "${heading}" became the field "${field}", since a query cannot name a field with a dot or a leading $.`,
    ];
  if (field !== '') return [`The column with no heading became the field "${field}".`];
  return examples.length > 0
    ? ['The first column has no heading and only numbers the rows, so it was left out.']
    : [];
}

/** One odd cell keeps a whole column of numbers as text, which its owner would not expect. */
function noteOnText({ heading, kind, numerals, codeReason }: SurveyedColumn): string[] {
  const { odd, read, unread } = numerals;
  const cause = codeReason ?? (odd && `"${shortened(odd.text)}" in row ${odd.row} is not a plain number`);
  if (kind !== 'text' || cause === undefined || read <= unread) return [];
  return [`The column "${heading}" was kept as text, since ${cause}. Give its field a type to convert it.`];
}

function noteOnChildren({ heading, field, declared }: SurveyedColumn): string[] {
  if (!declared || !fieldTypeOf(declared).hasChildren) return [];
  return [`The children in "${heading}" were left out. Import them into "${declared.collection ?? field}".`];
}

function recordOf(
  row: Row,
  headings: readonly string[],
  columns: ReadonlyMap<string, Column>,
  map: Record<string, string> = {},
): ReadRecord {
  const body: JsonObject = {};
  const problems = row.fault === undefined ? [] : [problemAt(row, WHOLE_ROW, [row.fault, 'SYNTAX'])];
  row.cells.forEach((cell, index) => {
    if (cell === '') return;
    const column = columns.get(headings[index] ?? '');
    const needsHeading = index > 0 && !row.headings && !Object.hasOwn(map, '');
    if (!column || (column.heading === '' && needsHeading)) {
      const text = `Column ${index + 1} holds "${shortened(textOf(cell))}", but has no heading.`;
      problems.push(problemAt(row, WHOLE_ROW, [text, 'SYNTAX']));
      return;
    }
    if (column.field === '') return;
    const value = column.read(cell);
    if (value instanceof Unreadable) problems.push(problemAt(row, column, [value.reason, 'TYPE']));
    else if (column.field === '__proto__' || Object.hasOwn(body, column.field)) {
      problems.push(
        problemAt(row, column, [`The field "${column.field}" is reserved, or is given twice.`, 'SYNTAX']),
      );
    } else if (value !== undefined) body[column.field] = value;
  });
  return { row: row.row, line: row.line, body, problems };
}

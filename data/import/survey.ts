import type { CellKind } from '../collections/fields/field-type.ts';
import { AppError, SourceError } from '../errors.ts';
import type { Field } from '../collections/definition.ts';
import { didYouMean } from '../text/suggest.ts';
import { loosely, type FieldNames } from './field-names.ts';
import { optionName } from './options.ts';
import { textOf, type Cell, type ImportFile, type Row, type Table } from './table.ts';
import { shortened } from './values/cells.ts';
import type { DateOrder, DateReader } from './values/dates.ts';
import { weigh, type Evidence, type Sighting } from './values/evidence.ts';
import { apparentKind, commonKind, declaredKind } from './values/kinds.ts';
import { readNumber, type Decimal } from './values/numbers.ts';

/** What a first pass through the file learns of a column. */
export interface SurveyedColumn {
  heading: string;
  /** Empty for a column that is left out. */
  field: string;
  declared: Field | undefined;
  /** Undefined while no cell has needed reading. */
  kind: CellKind | undefined;
  examples: string[];
  decimals: Evidence<Decimal>;
  orders: Evidence<DateOrder>;
  hasShortYears: boolean;
  /** For an undeclared column: how many of its first cells can be parsed as numbers, and how many cannot. */
  numerals: { read: number; unread: number; odd?: Sighting };
}

const EXAMPLES = 3;
const NUMERALS_TRIED = 100;
const MAX_COLUMNS = 20_000;

/** Looks at every cell, since the last row may be the one that shows what a column is. */
export function createSurvey(
  file: ImportFile,
  table: Table,
  names: FieldNames,
  readDate: DateReader,
): { see: (row: Row) => void; finish: () => SurveyedColumn[] } {
  const { map = {}, text = [], decimal } = file.options;
  const mapped = new Map(Object.entries(map).map(([heading, field]) => [loosely(heading), field]));
  const allowsComma = decimal === 'comma' || (table.delimiter ?? ',') !== ',';
  const columns = new Map<string, SurveyedColumn>();

  function columnOf(heading: string): SurveyedColumn {
    const known = columns.get(heading);
    if (known) return known;
    if (columns.size >= MAX_COLUMNS)
      throw new SourceError(file.name, undefined, `It has over ${MAX_COLUMNS} columns.`);
    const field =
      (Object.hasOwn(map, heading) ? map[heading] : mapped.get(loosely(heading))) ??
      names.match(heading) ??
      heading;
    const definition = names.definitionOf(field);
    const isText = !declaredKind(definition) && text.some((name) => loosely(name) === loosely(heading));
    const declared: Field | undefined = isText ? { ...definition, type: 'text' } : definition;
    const kind = declaredKind(declared) ?? (declared?.many ? 'text' : undefined);
    const column = {
      ...{ heading, field, kind, declared: kind && declared, examples: [], hasShortYears: false },
      ...{ decimals: { proofs: new Map() }, orders: { proofs: new Map() }, numerals: { read: 0, unread: 0 } },
    };
    columns.set(heading, column);
    return column;
  }

  function seeCell(column: SurveyedColumn, cell: Cell, { row, line }: Row): void {
    if (column.examples.length < EXAMPLES) column.examples.push(shortened(textOf(cell)));
    if (table.marksColumns && !column.declared && typeof cell !== 'string') column.kind = 'text';
    if (!column.declared && typeof cell === 'string') tryAsNumber(column, { text: cell, row, line });
    if (column.kind === 'text' || column.field === '') return;
    const written =
      typeof cell === 'string' ? cell : column.declared && 'value' in cell ? cell.value : undefined;
    if (typeof written !== 'string') return;
    const text = written.trim();
    if (!column.declared) column.kind = commonKind(column.kind, apparentKind(text, allowsComma, readDate));
    if (column.kind === 'date' && !/^\d{4}/.test(text)) {
      weigh(column.orders, ['dmy', 'mdy'], readDate, { text, row, line });
      column.hasShortYears ||= !/\d{4}/.test(text) && /\d/.test(text);
    } else if (column.kind === 'number' && !column.declared?.many && /[.,]/.test(text)) {
      weigh(column.decimals, ['point', 'comma'], readNumber, { text, row, line });
    }
  }

  function tryAsNumber({ kind, numerals }: SurveyedColumn, cell: Sighting): void {
    const isSampling = numerals.read + numerals.unread < NUMERALS_TRIED;
    if (!isSampling && kind !== 'number') return;
    if (isSampling)
      numerals[
        (readNumber(cell.text, 'point') ?? readNumber(cell.text, 'comma')) === undefined ? 'unread' : 'read'
      ]++;
    // Postcodes, phone numbers and long ids are meant as text.
    if (!/^[+\d ]+$/.test(cell.text) && apparentKind(cell.text, allowsComma, readDate) === 'text')
      numerals.odd ??= cell;
  }

  const headed = table.header?.headings.map(columnOf) ?? [];
  return {
    see(row) {
      row.cells.forEach((cell, index) => {
        const column = row.headings ? columnOf(row.headings[index] ?? '') : headed[index];
        if (column && cell !== '') seeCell(column, cell, row);
      });
    },
    finish() {
      const headings = [...columns.keys()];
      const unknown = [...Object.keys(map), ...text].find(
        (name) => !headings.some((own) => loosely(own) === loosely(name)),
      );
      if (unknown !== undefined) {
        throw new AppError(400, `${file.name} has no column "${unknown}".${didYouMean(unknown, headings)}`);
      }
      refuseTwins(headed, file, table);
      return [...columns.values()];
    },
  };
}

function refuseTwins(headed: SurveyedColumn[], { name }: ImportFile, { header }: Table): void {
  const fields = new Set<string>();
  for (const { field } of headed) {
    if (field !== '' && fields.has(field)) {
      const advice = `Rename one, or leave one out with ${optionName('map')}.`;
      throw new SourceError(name, header?.line, `The column "${field}" stands twice. ${advice}`);
    }
    fields.add(field);
  }
}

import type { CellKind } from '../collections/fields/field-type.ts';
import { isUnreachable, unreachableKeyIn } from '../collections/fields/dotted-names.ts';
import { AppError, SourceError } from '../errors.ts';
import type { Field } from '../collections/definition.ts';
import { didYouMean } from '../text/suggest.ts';
import { loosely, reachableName, type FieldNames } from './field-names.ts';
import { isExportHeader } from './formats/header.ts';
import { optionName } from './options.ts';
import { textOf, type Cell, type ImportFile, type Row, type Table } from './table.ts';
import { shortened } from './values/cells.ts';
import type { DateOrder, DateReader } from './values/dates.ts';
import { weigh, type Evidence, type Sighting } from './values/evidence.ts';
import { apparentKind, commonKind, declaredKind } from './values/kinds.ts';
import { readNumber, type Decimal } from './values/numbers.ts';
import { createVersionDetector } from './values/versions.ts';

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
  /** Why an undeclared column of numbers was taken for codes. */
  codeReason?: string | undefined;
  /** The first key in its name or its values that no query can reach. */
  unreachableKey?: string | undefined;
  /** Set if its heading could not be the name of its field. */
  isRenamed?: boolean;
}

const UNNAMED_FIELD = 'unnamed';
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
  const versionDetectors = new Map<SurveyedColumn, ReturnType<typeof createVersionDetector>>();
  const headings = table.header?.headings ?? [];
  // JSON keeps its keys, as it does over REST, and an export must come back as it was.
  const keepsNames = !table.header || (isExportHeader(headings) && headings.includes('_version'));
  const taken = new Set(headings.map((heading) => names.match(heading) ?? heading));

  /** The field for a heading that is neither mapped nor known. */
  function newFieldFor(heading: string): string {
    let wanted = keepsNames ? heading : reachableName(heading);
    // Only a table's first column may lack a heading. A value in any other is an error in its row.
    if (heading === '' && (headings[0] ?? '') === '') wanted = UNNAMED_FIELD;
    if (wanted === heading) return heading;
    let field = names.match(wanted) ?? wanted;
    for (let copy = 2; taken.has(field); copy++) field = `${wanted}_${copy}`;
    taken.add(field);
    return field;
  }

  function columnOf(heading: string): SurveyedColumn {
    const known = columns.get(heading);
    if (known) return known;
    if (columns.size >= MAX_COLUMNS)
      throw new SourceError(file.name, undefined, `It has over ${MAX_COLUMNS} columns.`);
    const named =
      (Object.hasOwn(map, heading) ? map[heading] : mapped.get(loosely(heading))) ?? names.match(heading);
    const field = named ?? newFieldFor(heading);
    const definition = names.definitionOf(field);
    const isText = !declaredKind(definition) && text.some((name) => loosely(name) === loosely(heading));
    const declared: Field | undefined = isText ? { ...definition, type: 'text' } : definition;
    const kind = declaredKind(declared) ?? (declared?.many ? 'text' : undefined);
    const column = {
      ...{ heading, field, kind, declared: kind && declared, examples: [], hasShortYears: false },
      ...{ decimals: { proofs: new Map() }, orders: { proofs: new Map() }, numerals: { read: 0, unread: 0 } },
      isRenamed: named === undefined && field !== heading,
      unreachableKey: field !== '' && isUnreachable(field) ? field : undefined,
    };
    columns.set(heading, column);
    return column;
  }

  function seeCell(column: SurveyedColumn, cell: Cell, { row, line }: Row): void {
    if (column.examples.length < EXAMPLES) column.examples.push(shortened(textOf(cell)));
    if (table.marksColumns && !column.declared && typeof cell !== 'string') column.kind = 'text';
    if (!column.declared && typeof cell === 'string') tryAsNumber(column, { text: cell, row, line });
    if (typeof cell !== 'string' && 'value' in cell) column.unreachableKey ??= unreachableKeyIn(cell.value);
    if (column.kind === 'text' || column.field === '') return;
    const written =
      typeof cell === 'string' ? cell : column.declared && 'value' in cell ? cell.value : undefined;
    if (typeof written !== 'string') return;
    const text = written.trim();
    if (!column.declared) column.kind = commonKind(column.kind, apparentKind(text, allowsComma, readDate));
    if (!column.declared && text.includes('.')) tryAsVersion(column, text);
    if (column.kind === 'date' && !/^\d{4}/.test(text)) {
      weigh(column.orders, ['dmy', 'mdy'], readDate, { text, row, line });
      column.hasShortYears ||= !/\d{4}/.test(text) && /\d/.test(text);
    } else if (column.kind === 'number' && !column.declared?.many && /[.,]/.test(text)) {
      weigh(column.decimals, ['point', 'comma'], readNumber, { text, row, line });
    }
  }

  function tryAsVersion(column: SurveyedColumn, text: string): void {
    const detect = versionDetectors.get(column) ?? createVersionDetector(column.heading);
    versionDetectors.set(column, detect);
    column.codeReason = detect(text);
    if (column.codeReason !== undefined) column.kind = 'text';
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

  const headed = headings.map(columnOf);
  const indexColumn = headings[0] === '' && headed[0]?.isRenamed ? headed[0] : undefined;
  let rowCount = 0;
  /** pandas numbers its rows from 0, R from 1, and a sheet's first column may be empty. */
  let indexStarts = [0, 1, undefined];
  return {
    see(row) {
      if (indexColumn) {
        const label = textOf(row.cells[0]);
        indexStarts = indexStarts.filter(
          (start) => label === (start === undefined ? '' : String(start + rowCount)),
        );
        rowCount++;
      }
      row.cells.forEach((cell, index) => {
        const column = row.headings ? columnOf(row.headings[index] ?? '') : headed[index];
        if (column && cell !== '') seeCell(column, cell, row);
      });
    },
    finish() {
      if (indexColumn && indexStarts.length > 0) indexColumn.field = '';
      const found = [...columns.keys()];
      const unknown = [...Object.keys(map), ...text].find(
        (name) => !found.some((own) => loosely(own) === loosely(name)),
      );
      if (unknown !== undefined) {
        throw new AppError(400, `${file.name} has no column "${unknown}".${didYouMean(unknown, found)}`);
      }
      refuseTwins(headed, file, table);
      return [...columns.values()];
    },
  };
}

function refuseTwins(headed: SurveyedColumn[], { name }: ImportFile, { header }: Table): void {
  const fields = new Set<string>();
  for (const [at, { heading, field }] of headed.entries()) {
    if (heading === '' && at > 0) continue;
    if (field !== '' && fields.has(field)) {
      const advice = `Rename one, or leave one out with ${optionName('map')}.`;
      throw new SourceError(name, header?.line, `The column "${field}" stands twice. ${advice}`);
    }
    fields.add(field);
  }
}

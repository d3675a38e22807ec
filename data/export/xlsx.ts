import { PassThrough, Readable } from 'node:stream';
import escape from 'lodash/escape.js';
import { ZipFile } from 'yazl';
import { fieldTypeOf } from '../collections/fields/registry.ts';
import { guardFormula, guardJson } from '../pure/formula-guard.ts';
import { AppError } from '../errors.ts';
import type { Json } from '../json.ts';
import { numberText, type Sheet, type SheetColumn } from './sheet.ts';
import { MAIN, PROLOGUE, SHEET_PATH, STYLES, workbookParts } from './xlsx-parts.ts';

const XLSX_LIMITS = { rows: 1_048_575, columns: 16_384, characters: 32_767 };
const DAY_MS = 86_400_000;
const UNIX_EPOCH_DAY = 25_569;
/** Spreadsheets disagree about the days before March 1900, and lose milliseconds in the far future. */
const SAFE_DATE = /^(19(?!00)|2\d)\d\d-\d\d-\d\dT[\d:]{8}\.\d{3}Z$/;

/** A workbook of one sheet. Text is written as text, which no spreadsheet takes for a formula. */
export async function* xlsx(sheet: Sheet): AsyncGenerator<Buffer> {
  refuseOversize(sheet);
  const zip = new ZipFile();
  const output = zip.outputStream.pipe(new PassThrough());
  for (const [path, xml] of Object.entries(workbookParts(sheet.name)))
    zip.addBuffer(Buffer.from(PROLOGUE + xml), path);
  const worksheet = Readable.from(sheetXml(sheet), { objectMode: false });
  for (const source of [worksheet, zip]) source.on('error', (error: Error) => output.destroy(error));
  zip.addReadStream(worksheet, SHEET_PATH);
  zip.end();
  try {
    yield* output;
  } finally {
    worksheet.destroy();
  }
}

function refuseOversize({ rowCount, columns }: Sheet): void {
  const refuse = (problem: string): never => {
    throw new AppError(422, `${problem}. Export as CSV or JSON instead.`);
  };
  if (rowCount > XLSX_LIMITS.rows)
    refuse(`A sheet holds ${XLSX_LIMITS.rows} records, and there are ${rowCount}`);
  if (columns.length > XLSX_LIMITS.columns)
    refuse(`A sheet holds ${XLSX_LIMITS.columns} fields, and there are ${columns.length}`);
  for (const { name, longest } of columns) {
    if (longest.length <= XLSX_LIMITS.characters) continue;
    refuse(
      `A cell holds ${XLSX_LIMITS.characters} characters, and "${name}" has ${longest.length} in record ${longest.row}`,
    );
  }
}

async function* sheetXml({ columns, rows }: Sheet): AsyncGenerator<string> {
  const letters = columns.map((_, index) => lettersOf(index));
  const widths = columns.map(({ name, longest }, index) => {
    const width = Math.min(Math.max(name.length, longest.length, 6) + 2, 50);
    return `<col min="${index + 1}" max="${index + 1}" width="${width}" customWidth="1"/>`;
  });
  let number = 0;
  const row = (cells: (string | undefined)[]): string => {
    number++;
    const written = cells.map((cell, index) =>
      cell ? `<c r="${letters[index] ?? ''}${number}"${cell}</c>` : '',
    );
    return `<row r="${number}">${written.join('')}</row>`;
  };

  const frozenHeader = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>';
  yield `${PROLOGUE}<worksheet xmlns="${MAIN}"><sheetViews><sheetView workbookViewId="0">${frozenHeader}</sheetView></sheetViews>`;
  yield `<cols>${widths.join('')}</cols><sheetData>`;
  yield row(columns.map(({ name }) => textCell(guardFormula(name), STYLES.heading)));
  for await (const batch of rows()) {
    yield batch.map((cells) => row(columns.map((column, index) => cellXml(cells[index], column)))).join('');
  }
  yield '</sheetData></worksheet>';
}

/** The XML of a cell, from just after its `r` attribute. */
function cellXml(value: Json | undefined, column: SheetColumn): string | undefined {
  if (value === undefined) return undefined;
  if (typeof value === 'number') return `><v>${numberText(value)}</v>`;
  if (typeof value === 'boolean') return ` t="b"><v>${Number(value)}</v>`;
  if (typeof value === 'object') return textCell(JSON.stringify(value), STYLES.text);
  const { temporal } = fieldTypeOf(column);
  const time = temporal && SAFE_DATE.test(value) ? Date.parse(value) : NaN;
  if (Number.isNaN(time)) return textCell(guardJson(value), STYLES.text);
  const style = temporal === 'day' && time % DAY_MS === 0 ? STYLES.day : STYLES.instant;
  return ` s="${style}"><v>${time / DAY_MS + UNIX_EPOCH_DAY}</v>`;
}

function textCell(text: string, style: number): string {
  const coded = text.replace(
    /(?![\t\n])[\p{Cc}\ufffe\uffff]|_(?=x[\da-f]{4})/giu,
    (character) => `_x${character.charCodeAt(0).toString(16).padStart(4, '0').toUpperCase()}_`,
  );
  return ` s="${style}" t="inlineStr"><is><t xml:space="preserve">${escape(coded)}</t></is>`;
}

function lettersOf(index: number): string {
  return (index >= 26 ? lettersOf(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26));
}

import { finished } from 'node:stream/promises';
import { CsvError, parse } from 'csv-parse';
import { parse as parseWhole } from 'csv-parse/sync';
import { SourceError } from '../../errors.ts';
import { limitError } from '../../limits.ts';
import { isFilled, textOf, type ImportFile, type Row, type Table } from '../table.ts';
import { createRowReader, parserOptions, type Dialect, type ParsedRecord } from './csv-rows.ts';
import type { TextFile } from './encoding.ts';
import { findHeader, isExportHeader, SAMPLE_ROWS } from './header.ts';

const DELIMITERS = [',', ';', '\t', '|'];

/** Reads CSV and TSV as spreadsheets save them, and skips any lines above the header. */
export function openCsv(file: ImportFile, text: TextFile): Table {
  const [sepLine = '', declared] = /^"?sep=([\t -~])"?[^\w\r\n]*(?:\r\n?|\n)/i.exec(text.sample) ?? [];
  const sampleBy = (delimiter: string): Row[] => sampleRows(text, sepLine, delimiter, file);
  const delimiter = file.options.delimiter ?? declared ?? likeliestDelimiter(sampleBy, file);
  const { header, notes } = findHeader(sampleBy(delimiter), file);

  // The parser is many times slower on rows that differ in length from its first, so it starts at the header.
  const linesAbove = new RegExp(`^(?:[^\\r\\n]*(?:\\r\\n?|\\n)){${(header?.line ?? 1) - 1}}`);
  const start = linesAbove.exec(text.sample)?.[0].length ?? 0;
  const isExport = isExportHeader(header?.headings ?? []) && text.sample[start] !== '"';
  return {
    header,
    delimiter,
    marksColumns: !isExport,
    notes: [...text.notes, ...notes],
    rows: () => rowsOf(file, after(start, text.chunks()), { delimiter, isExport }, header),
  };
}

async function* rowsOf(
  { name, limits }: ImportFile,
  chunks: AsyncIterable<string>,
  dialect: Dialect,
  header: Table['header'],
): AsyncGenerator<Row[]> {
  const first = { row: header?.row ?? 1, line: header?.line ?? 1 };
  const reader = createRowReader(dialect, first);
  const records: ParsedRecord[] = [];
  const parser = parse({ ...parserOptions(dialect.delimiter), max_record_size: limits.bodyBytes });
  parser.on('data', (record: ParsedRecord) => records.push(record));
  const ended = finished(parser);
  ended.catch(() => undefined);
  const take = (): Row[] =>
    records
      .splice(0)
      .map(reader.read)
      .filter((row) => row.row !== header?.row && isFilled(row));

  try {
    for await (const chunk of chunks) {
      await new Promise((resolve, reject) =>
        parser.write(chunk, (error) => (error ? reject(error) : resolve(0))),
      );
      yield take();
    }
    parser.end();
    await ended;
    yield take();
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    take();
    throw new SourceError(name, reader.next.line, reasonOf(error, limits));
  } finally {
    parser.destroy();
  }
}

function reasonOf({ code, message }: CsvError, limits: ImportFile['limits']): string {
  if (code === 'CSV_QUOTE_NOT_CLOSED') return 'Not valid CSV: a quote opens in this row and never closes.';
  if (code !== 'CSV_MAX_RECORD_SIZE') return `Not valid CSV: ${message}.`;
  return `${limitError(413, 'This row', 'bodyBytes', limits).message} Is a quote left open?`;
}

async function* after(start: number, chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let left = start;
  for await (const chunk of chunks) {
    yield chunk.slice(left);
    left = Math.max(0, left - chunk.length);
  }
}

function sampleRows(text: TextFile, sepLine: string, delimiter: string, { options }: ImportFile): Row[] {
  const first = sepLine ? 2 : 1;
  const reader = createRowReader({ delimiter, isExport: false }, { row: first, line: first });
  // The sample may end inside a quoted cell. A real syntax error is reported when the rows are read.
  const records = parseWhole(text.sample.slice(sepLine.length), {
    ...parserOptions(delimiter),
    to: SAMPLE_ROWS + (options.headerRow ?? 0),
    skip_records_with_error: true,
  }) as unknown as ParsedRecord[];
  return records.map(reader.read).filter(isFilled);
}

/**
 * Picks the delimiter that yields known fields, or else the most rows of equal width. A file with a single column may
 * contain any of them.
 */
function likeliestDelimiter(sampleBy: (delimiter: string) => Row[], file: ImportFile): string {
  const usual = file.options.format === 'tsv' ? '\t' : ',';
  const scored = [usual, ...DELIMITERS.filter((other) => other !== usual)].map((delimiter) => {
    const rows = sampleBy(delimiter);
    const fields = Math.max(0, ...rows.map(({ cells }) => cells.map(textOf).filter(file.isField).length));
    const rowsByWidth = new Map<number, Row[]>();
    for (const row of rows)
      rowsByWidth.set(row.cells.length, [...(rowsByWidth.get(row.cells.length) ?? []), row]);
    const fits = [...rowsByWidth].map(([width, alike]) => {
      const opensWithWords = alike[0]?.cells.every((cell) => !/^-?\d+([.,]\d+)?$/.test(textOf(cell)));
      const isWhole = alike[0] === rows[0];
      const isPlausible = width > 1 && (isWhole || (opensWithWords && alike.length > 1));
      return isPlausible ? alike.length * 1000 + (opensWithWords ? 500 : 0) + width : 0;
    });
    return { delimiter, score: (fields > 1 ? fields * 1e6 : 0) + Math.max(0, ...fits) };
  });
  return scored.reduce((best, next) => (next.score > best.score ? next : best)).delimiter;
}

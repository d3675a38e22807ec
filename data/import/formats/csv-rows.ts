import type { Options } from 'csv-parse';
import { isJsonText, unguardFormula, unguardJson } from '../../pure/formula-guard.ts';
import type { Cell, Place, Row } from '../table.ts';

export interface ParsedRecord {
  record: string[];
  raw: string;
}

export interface Dialect {
  delimiter: string;
  /** In our own exports, quotes mark a cell as text. */
  isExport: boolean;
}

export function parserOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    ltrim: true,
    raw: true,
  };
}

/** Turns the parser's records into rows, and counts rows and lines from `first`. */
export function createRowReader(
  { delimiter, isExport }: Dialect,
  first: Place,
): { next: Place; read: (parsed: ParsedRecord) => Row } {
  const stop = `\\x${delimiter.charCodeAt(0).toString(16).padStart(2, '0')}`;
  // The parser does not say which cells were quoted, unless asked in a way that is several times slower.
  const spelling = new RegExp(`[^\\S${stop}]*("[^"]*(?:""[^"]*)*")?([^${stop}]*)${stop}?`, 'y');
  const next = { ...first };

  function quotedCell(quoted: string, after: string, parsed: string): Cell {
    if (after.trim() !== '') {
      const isInnocent = !/[\r\n]|\\"$/.test(quoted) && !quoted.includes(delimiter);
      return isInnocent
        ? bareCell(quoted + after)
        : { fault: 'A quote closes in mid-cell. Write " as "" within quotes.' };
    }
    const text = /^[\r\n]*$/.test(after) ? parsed : quoted.slice(1, -1).replaceAll('""', '"');
    if (isExport) return isJsonText(text) ? text : { value: unguardJson(unguardFormula(text)) };
    return text.trim() === '' ? '' : markedCell(text.replace(/\r+\n?/g, '\n'));
  }

  function read({ record, raw }: ParsedRecord): Row {
    const place = { row: next.row++, line: next.line++ };
    if (!raw.includes('"')) return { ...place, cells: record.map(bareCell) };
    spelling.lastIndex = 0;
    const cells = record.map((parsed) => {
      const [, quoted, after = ''] = spelling.exec(raw) ?? [];
      if (quoted === undefined) return bareCell(parsed);
      next.line += quoted.match(/\r\n?|\n/g)?.length ?? 0;
      return quotedCell(quoted, after, parsed);
    });
    return { ...place, cells };
  }
  return { next, read };
}

function bareCell(text: string): Cell {
  // Old programs end a file with Ctrl-Z, and pad a cell with NUL.
  if (text === '\x1a') return '';
  return markedCell((text.includes('\0') ? text.replaceAll('\0', '') : text).trim());
}

/** `="0150"` and `'=1+1` are how other programs keep a spreadsheet from reading text as something else. */
function markedCell(text: string): Cell {
  if (text.startsWith('=')) return /^="[^"]*"$/.test(text) ? { value: text.slice(2, -1) } : text;
  if (!text.startsWith("'")) return text;
  return /^'\d+$/.test(text) || unguardFormula(text) !== text ? { value: text.slice(1) } : text;
}

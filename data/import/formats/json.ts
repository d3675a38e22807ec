import JSON5 from 'json5';
import { messageOf, SourceError } from '../../errors.ts';
import { isJsonObject, type Json } from '../../json.ts';
import type { ImportFile, Row, Table } from '../table.ts';
import type { TextFile } from './encoding.ts';
import { arrayMembers, lineMembers, NOT_AN_ARRAY, type Member } from './json-members.ts';

/** Reads an array of records or JSON Lines, whichever the file holds: their extensions are often mixed up. */
export function openJson(file: ImportFile, text: TextFile): Table {
  const opening = text.sample.replace(/^(?:\s|\/\/.*|\/\*[^]*?\*\/)*/, '');
  const isLines = opening.startsWith('{') || (opening === '' && file.options.format === 'jsonl');
  // A lone object in a .json file is more likely a wrapper around the records than a record.
  const isLoneObject =
    file.options.format === 'json' && text.isWholeSample && !/\}\s*[\r\n]\s*\{/.test(opening);
  if (isLines && (isLoneObject || /^\{\s*[\r\n]/.test(opening)))
    throw new SourceError(file.name, 1, NOT_AN_ARRAY);

  return {
    notes: text.notes,
    async *rows() {
      let position = 0;
      for await (const members of (isLines ? lineMembers : arrayMembers)(text.chunks(), file)) {
        yield members.map((member) => rowOf(member, isLines ? member.line : ++position));
      }
    },
  };
}

function rowOf({ text, line }: Member, row: number): Row {
  let record: Json;
  try {
    record = parseJson(text);
  } catch (error) {
    const { lineNumber = 1 } = error as { lineNumber?: number };
    const reason = messageOf(error).replace(/^JSON5: | at \d+:\d+$/g, '');
    return { row, line: line + lineNumber - 1, cells: [], fault: `Not valid JSON: ${reason}.` };
  }
  if (!isJsonObject(record)) {
    return { row, line, cells: [], fault: `A record is a JSON object, not ${text.trim().slice(0, 40)}.` };
  }
  return {
    row,
    line,
    headings: Object.keys(record),
    cells: Object.values(record).map((value) => ({ value })),
  };
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|'[^'\\]*(?:\\.[^'\\]*)*'|[\w.+-]+/g;

/** Parses JSON leniently. An integer that would lose precision becomes a string, and `{"$oid": id}` becomes its id. */
export function parseJson(text: string): Json {
  const exact = /(^|[:,[])\s*-?\d{16}/.test(text) ? text.replace(STRING_OR_NUMBER, quoteIfInexact) : text;
  const revive = exact.includes('"$oid"') ? unwrapId : undefined;
  try {
    return JSON.parse(exact, revive) as Json;
  } catch {
    return JSON5.parse<Json>(exact, revive);
  }
}

function quoteIfInexact(token: string): string {
  return /^-?\d{16,}$/.test(token) && String(Number(token)) !== token ? `"${token}"` : token;
}

function unwrapId(_key: string, value: unknown): unknown {
  return isJsonObject(value) && typeof value.$oid === 'string' ? value.$oid : value;
}

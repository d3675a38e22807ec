import JSON5 from 'json5';
import { SourceError } from '../../errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { jsonSyntaxError } from '../../text/json-syntax.ts';
import { parseExactJson, quoteNumbers } from '../../text/numbers.ts';
import type { Cell, ImportFile, Row, Table } from '../table.ts';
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
    const { line: within, reason } = jsonSyntaxError(error, text);
    return { row, line: line + within - 1, cells: [], fault: reason };
  }
  if (!isJsonObject(record)) {
    return { row, line, cells: [], fault: `A record is a JSON object, not ${text.trim().slice(0, 40)}.` };
  }
  return {
    row,
    line,
    headings: Object.keys(record),
    cells: cellsOf(record, text),
  };
}

/** A number that JavaScript would write in another way: with a last zero, or with an exponent. */
const UNUSUAL_NUMBER = /:\s*-?\d+(?:\.\d*0(?!\d)|(?:\.\d+)?e)/i;

function cellsOf(record: JsonObject, text: string): Cell[] {
  if (!UNUSUAL_NUMBER.test(text)) return Object.values(record).map((value) => ({ value }));
  const written = parseLeniently(quoteNumbers(text, () => true)) as Record<string, string>;
  return Object.entries(record).map(([key, value]) =>
    typeof value === 'number' ? { value, written: written[key] } : { value },
  );
}

/** Parses JSON leniently. A number that would lose digits becomes a string, and `{"$oid": id}` becomes its id. */
export function parseJson(text: string): Json {
  return parseExactJson(text, parseLeniently);
}

function parseLeniently(text: string): Json {
  const revive = text.includes('"$oid"') ? unwrapId : undefined;
  try {
    return JSON.parse(text, revive) as Json;
  } catch {
    return JSON5.parse<Json>(text, revive);
  }
}

function unwrapId(_key: string, value: unknown): unknown {
  return isJsonObject(value) && typeof value.$oid === 'string' ? value.$oid : value;
}

import { messageOf, SourceError } from '../../../data/errors.ts';
import { limitError, type Limits } from '../../../data/limits.ts';
import { fieldsOf, type Fields } from '../text.ts';

export interface Row {
  table: string;
  line: number;
  fields: Fields;
}

export const NOT_GHOST =
  'This is not a Ghost export. Make one in Ghost under Settings, Import/Export, which gives a JSON file.';

/** The keys that lead to a table: with the `db` wrapper, without it, and as Ghost's API lists posts. */
const TABLE_PATH = /^(?:(?:db\/+)?data\/)?(\w+)$/;

/** Streams the rows of some of an export's tables. The others, such as its API keys, are never parsed. */
export async function* rowsOf(
  chunks: AsyncIterable<string>,
  tables: readonly string[],
  { file, limits }: { file: string; limits: Limits },
): AsyncGenerator<Row> {
  /** The open objects and arrays, each with the key that it is the value of. */
  const open: { closer: string; key: string }[] = [];
  let row: { table: string; line: number; depth: number; text: string } | undefined;
  let [line, key, isInString, isEscaped, hasBegun] = [1, '', false, false, false];
  const refuse = (reason: string, at = line): never => {
    throw new SourceError(file, at, reason);
  };
  function tableHere(): string | undefined {
    if (open.at(-1)?.closer !== ']' || open.length > 6) return undefined;
    const path = open.map((container) => container.key).join('/');
    return tables.find((table) => table === TABLE_PATH.exec(path.replace(/^\/+/, ''))?.[1]);
  }
  function parse(text: string, at: number): Fields {
    try {
      return fieldsOf(JSON.parse(text));
    } catch (error) {
      // The parser's message may quote the text, and a user's row holds a password hash.
      const reason = messageOf(error).replace(/, (\.\.\.)?".*/s, '');
      return refuse(`The record that begins here is not valid JSON: ${reason}.`, at);
    }
  }

  for await (const chunk of chunks) {
    let rowStart = 0;
    for (let at = 0; at < chunk.length; at++) {
      const character = chunk.charAt(at);
      if (isInString) {
        if (character === '\n') refuse('Not valid JSON: a string is not closed on its line.');
        if (character === '"' && !isEscaped) isInString = false;
        else if (!row && key.length < 100) key += character;
        isEscaped = !isEscaped && character === '\\';
      } else if (character === '\n') line++;
      else if (character === '{' || character === '[') {
        const table = row || character === '[' ? undefined : tableHere();
        if (table) [row, rowStart] = [{ table, line, depth: open.length, text: '' }, at];
        const isMember = open.at(-1)?.closer === '}';
        if (
          open.push({ closer: character === '{' ? '}' : ']', key: isMember ? key : '' }) > limits.nestingDepth
        )
          refuse(limitError(413, 'The JSON', 'nestingDepth', limits).message);
        hasBegun = true;
      } else if (character === '}' || character === ']') {
        if (open.pop()?.closer !== character) refuse(`Not valid JSON: this "${character}" closes nothing.`);
        if (row?.depth !== open.length) continue;
        yield {
          table: row.table,
          line: row.line,
          fields: parse(row.text + chunk.slice(rowStart, at + 1), row.line),
        };
        row = undefined;
      } else if (open.length === 0 && character > ' ')
        refuse(hasBegun ? 'Not valid JSON: there is more after its end.' : NOT_GHOST);
      else if (character === '"') [isInString, key] = [true, ''];
    }
    if (row && (row.text += chunk.slice(rowStart)).length > limits.bodyBytes)
      refuse(limitError(413, 'This record', 'bodyBytes', limits).message, row.line);
  }
  if (!hasBegun) refuse(NOT_GHOST);
  if (open.length > 0) refuse('The file is cut short: it ends before its JSON does. Export it again.');
}

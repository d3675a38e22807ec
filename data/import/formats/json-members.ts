import { SourceError } from '../../errors.ts';
import { limitError } from '../../limits.ts';
import type { ImportFile } from '../table.ts';

/** The text of one record, not yet parsed. */
export interface Member {
  text: string;
  line: number;
}

export const NOT_AN_ARRAY = 'The file must hold an array of records, or one record on each line.';

/** Splits a streamed JSON array into its elements. It accepts comments and single quotes, as JSON5 does. */
export async function* arrayMembers(
  chunks: AsyncIterable<string>,
  file: ImportFile,
): AsyncGenerator<Member[]> {
  let [line, depth] = [1, 0];
  let within: '' | '"' | "'" | '//' | '/*' = '';
  let previous = '';
  let isClosed = false as boolean;
  let member: Member | undefined;
  const refuse = (reason: string, at = line): never => {
    throw new SourceError(file.name, at, reason);
  };

  for await (const chunk of chunks) {
    const members: Member[] = [];
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      const character = chunk.charAt(at);
      const before = previous;
      previous = character;
      if (character === '\n' ? before !== '\r' : character === '\r') line++;

      if (within === '"' || within === "'") {
        if (before === '\\') previous = '';
        else if (character === within) within = '';
        else if (character === '\n') refuse('Not valid JSON: a string is not closed on its line.', line - 1);
      } else if (within === '//') {
        if (character === '\n' || character === '\r') within = '';
      } else if (within === '/*') {
        if (before === '*' && character === '/') [within, previous] = ['', ''];
      } else if (before === '/' && (character === '/' || character === '*')) {
        [within, previous] = [character === '/' ? '//' : '/*', ''];
      } else if (character <= ' ' || character === '/') continue;
      else if (depth === 0) {
        if (isClosed) refuse('Not valid JSON: there is more after the end of the array.');
        if (character !== '[') refuse(NOT_AN_ARRAY);
        depth = 1;
      } else if (depth === 1 && (character === ',' || character === ']')) {
        if (member) members.push({ line: member.line, text: member.text + chunk.slice(start, at) });
        else if (character === ',') refuse('Not valid JSON: a comma follows no record.');
        member = undefined;
        if (character === ']') [depth, isClosed] = [0, true];
      } else {
        if (!member) [member, start] = [{ line, text: '' }, at];
        if (character === '"' || character === "'") within = character;
        else if (character === '{' || character === '[') depth++;
        else if (character === '}' || character === ']') {
          if (--depth === 0) refuse('Not valid JSON: a brace closes nothing.');
        }
      }
    }
    if (member) checkSize((member.text += chunk.slice(start)), member.line, file);
    yield members;
  }
  if (!isClosed) refuse('Not valid JSON: the file ends before its array does.', member?.line);
}

/** Yields the non-empty lines of a JSON Lines file. */
export async function* lineMembers(
  chunks: AsyncIterable<string>,
  file: ImportFile,
): AsyncGenerator<Member[]> {
  let unfinished = '';
  let line = 0;
  let followsReturn = false;
  const membersOf = (lines: string[]): Member[] =>
    lines.map((text) => ({ text: text.trim(), line: ++line })).filter(({ text }) => !/^(\/\/|$)/.test(text));

  for await (const chunk of chunks) {
    const [first = '', ...others] = (followsReturn ? chunk.replace(/^\n/, '') : chunk).split(/\r\n?|\n/);
    followsReturn = chunk.endsWith('\r');
    const lines = [unfinished + first, ...others];
    unfinished = lines.pop() ?? '';
    yield membersOf(lines);
    checkSize(unfinished, line + 1, file);
  }
  yield membersOf([unfinished]);
}

function checkSize(text: string, line: number, { name, limits }: ImportFile): void {
  if (text.length <= limits.bodyBytes) return;
  throw new SourceError(name, line, limitError(413, 'This record', 'bodyBytes', limits).message);
}

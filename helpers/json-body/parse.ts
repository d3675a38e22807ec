import type { JsonScalar } from '../../data/json.ts';
import { ErrorOnLine } from '../kit/errors.ts';
import { splitAtSlots } from '../kit/slots.ts';

/** The author's text and the numbers of slots, in order. */
export type Pieces = readonly (string | number)[];

/** The structure of a JSON body. It is parsed before any value is inserted, so no value can change it. */
export type Shape =
  | { kind: 'constant'; value: JsonScalar }
  | { kind: 'quoted' | 'bare'; pieces: Pieces }
  | { kind: 'array'; members: Shape[] }
  | ObjectShape;

export interface ObjectShape {
  kind: 'object';
  members: { key: Pieces; value: Shape }[];
}

/** Tells the parser that the text after it begins on `line` of the file, whichever branches were taken. */
export const lineMark = (line: number): string => `\0@${line};`;

const LINE_MARK = /\0@(\d+);/g;
const TOKEN = /"(?:[^"\\\n]|\\.)*"?|[{}[\]:,]|[^\s{}[\]:,"]+/g;
const MAX_DEPTH = 200;

/** Parses one JSON object with slots in it. It tolerates trailing commas, and one extra `}` at the end. */
export function parseShape(marked: string, helper: string): ObjectShape {
  const text = marked.replace(LINE_MARK, '');
  const tokens = text.match(TOKEN) ?? [];
  let position = 0;

  function fail(expected: string): never {
    const token = tokens[position]?.replace(/\0\d+\0/g, '{{…}}').slice(0, 40);
    const offset = [...text.matchAll(TOKEN)][Math.min(position, tokens.length - 1)]?.index ?? 0;
    const reason = `#${helper} is not valid JSON: expected ${expected}, but found ${token ?? 'its end'}.`;
    throw new ErrorOnLine(lineAt(marked, offset), reason);
  }

  function take(token: string): boolean {
    if (tokens[position] !== token) return false;
    position++;
    return true;
  }

  function listUntil<T>(closer: string, readMember: () => T): T[] {
    const members: T[] = [];
    while (!take(closer)) {
      members.push(readMember());
      if (!take(',') && tokens[position] !== closer) fail(`a comma or ${closer}`);
    }
    return members;
  }

  function quoted(expected: string): Pieces {
    const token = tokens[position] ?? '';
    if (!/^".*"$/s.test(token)) fail(token.startsWith('"') ? 'a closing quote' : expected);
    const pieces = splitAtSlots(token.slice(1, -1)).map((piece) =>
      typeof piece === 'number' ? piece : ((scalarOf(`"${piece}"`) ?? fail('a valid string')) as string),
    );
    position++;
    return pieces;
  }

  function object(depth: number): ObjectShape {
    const members = listUntil('}', () => {
      const key = quoted('a key in double quotes');
      if (!take(':')) fail('a colon');
      return { key, value: value(depth + 1) };
    });
    return { kind: 'object', members };
  }

  function value(depth: number): Shape {
    if (depth > MAX_DEPTH) fail('less nesting');
    if (take('{')) return object(depth);
    if (take('[')) return { kind: 'array', members: listUntil(']', () => value(depth + 1)) };
    const token = tokens[position] ?? '';
    if (token.startsWith('"')) return { kind: 'quoted', pieces: quoted('a value') };
    const constant = token.includes('\0') ? null : scalarOf(token);
    if (constant === undefined) fail('a value');
    position++;
    return token.includes('\0')
      ? { kind: 'bare', pieces: splitAtSlots(token) }
      : { kind: 'constant', value: constant };
  }

  if (tokens.length === 0) return { kind: 'object', members: [] };
  if (!take('{')) fail('{');
  const shape = object(0);
  take('}');
  if (position < tokens.length) fail('nothing more');
  return shape;
}

function scalarOf(token: string): JsonScalar | undefined {
  try {
    return JSON.parse(token) as JsonScalar;
  } catch {
    return undefined;
  }
}

/** Finds the line of `offset`, which is an offset into the text without its line marks. */
function lineAt(marked: string, offset: number): number | undefined {
  let line: number | undefined;
  let remaining = offset;
  for (const [index, piece] of marked.split(LINE_MARK).entries()) {
    if (index % 2 === 1) line = Number(piece);
    else if (remaining >= piece.length) remaining -= piece.length;
    else return line && line + piece.slice(0, remaining).split('\n').length - 1;
  }
  return line;
}

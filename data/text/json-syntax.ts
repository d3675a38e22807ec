import { messageOf } from '../errors.ts';

/** Explains why JSON5 refused `text`. For the commonest slip, a missing comma, its own message blames what follows. */
export function jsonSyntaxError(error: unknown, text: string): { line: number; reason: string } {
  const { lineNumber: line = 1, columnNumber = 1 } = error as { lineNumber?: number; columnNumber?: number };
  const lines = text.split('\n', line);
  const last = lines.pop() ?? '';
  const [before, after] = [last.slice(0, columnNumber - 1), last.slice(columnNumber - 1)];
  const previous = [...lines, before].findLast((each) => each.trim() !== '')?.trimEnd() ?? '';
  const [next] = /^(?:"[^"]{0,40}"|["{[])/.exec(after) ?? [];
  // Within a line, a colon may be what is missing, unless the string is itself a key.
  const beginsMember = next && (before.trim() === '' || after.startsWith(':', next.length));
  const cause =
    beginsMember && /(?:["}\]\d]|true|false|null)$/.test(previous)
      ? `a comma is missing before ${next}`
      : messageOf(error).replace(/^JSON5: | at \d+:\d+$/g, '');
  return { line, reason: `Not valid JSON: ${cause}.` };
}

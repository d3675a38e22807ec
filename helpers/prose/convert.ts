// Markdown to HTML, in bounded memory. Its time is bounded by the caller.

import type { Token, Tokens } from 'marked';
import type { IOptions } from 'sanitize-html';
import type { Limits } from '../../data/limits.ts';
import { loadMarked, loadSanitizer } from '../kit/libraries.ts';

/** Characters that may each become a token. Real texts have about one in twenty. */
const MARK = /[*_~`[<>|\\\n\r\t&@]| {2}/g;
const BYTES_PER_MARK = 8;
/** Within one paragraph, the parser may search the rest of it from each of them. */
const MARKS_PER_PARAGRAPH = 20_000;
/** The parser copies a text at each level of nesting, and a link's address at each reference to it. */
const COPIES = 16;

/** Counts the marks in a text, and stops as soon as the count exceeds `max`. */
export function countMarks(text: string, max: number): number {
  const marks = new RegExp(MARK);
  let count = 0;
  while (count <= max && marks.test(text)) count++;
  return count;
}

/** Returns undefined for a text that is too long, too dense or too deeply nested. */
export function convert(text: string, isTrusted: boolean, limits: Limits): string | undefined {
  const maxMarks = limits.markdownBytes / BYTES_PER_MARK;
  if (text.length > maxMarks && countMarks(text, maxMarks) > maxMarks) return undefined;
  if (countTableCells(text) > Math.max(maxMarks, text.length)) return undefined;
  try {
    const html = loadMarked().parser(tokensOf(text, limits));
    return isTrusted ? html : sanitize(html);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** A short row is filled up to the width of the header, so a table can have far more cells than characters. */
function countTableCells(text: string): number {
  if (!text.includes('|')) return 0;
  let cells = 0;
  let columns = 0;
  for (const line of text.split(/\r\n?|\n/)) {
    if (/^[ \t]*$/.test(line)) columns = 0;
    else if (/^[\s>|:-]*$/.test(line)) columns = Math.max(columns, line.split('|').length - 1);
    cells += columns;
  }
  return cells;
}

/** Fails with a `RangeError`, as the parser does when it runs out of stack. */
function tokensOf(text: string, { markdownBytes, nestingDepth }: Limits): Token[] {
  const lexer = new (loadMarked().Lexer)();
  let copied = 0;
  let depth = 0;

  function charge(characters: number): void {
    copied += characters;
    if (copied > markdownBytes * COPIES || depth > nestingDepth)
      throw new RangeError('The text is too costly.');
  }

  function nested<T>(source: string, read: () => T): T {
    depth++;
    charge(source.length);
    const tokens = read();
    depth--;
    return tokens;
  }

  const blockTokens = lexer.blockTokens.bind(lexer);
  const inlineTokens = lexer.inlineTokens.bind(lexer);
  lexer.blockTokens = ((...args: Parameters<typeof blockTokens>) =>
    nested(args[0], () => blockTokens(...args))) as typeof blockTokens;
  lexer.inlineTokens = (source, into) => {
    const isDense =
      source.length > MARKS_PER_PARAGRAPH && countMarks(source, MARKS_PER_PARAGRAPH) > MARKS_PER_PARAGRAPH;
    if (isDense) charge(Infinity);
    const tokens = nested(source, () => inlineTokens(source, into));
    for (const token of tokens) if ('href' in token) charge(lengthOfLink(token as Tokens.Link));
    return tokens;
  };
  return lexer.lex(text);
}

/** Encoding can make an address nine times as long. */
function lengthOfLink({ href, title }: Tokens.Link): number {
  return 9 * (href.length + (title?.length ?? 0));
}

const ATTRIBUTES: IOptions['allowedAttributes'] = {
  a: ['href', 'title'],
  img: ['src', 'alt', 'title', 'width', 'height'],
  input: ['type', 'checked', 'disabled'],
  ol: ['start'],
  td: ['align', 'colspan', 'rowspan'],
  th: ['align', 'colspan', 'rowspan'],
};

function sanitize(html: string): string {
  const sanitizeHtml = loadSanitizer();
  return sanitizeHtml(html, {
    allowedTags: [...sanitizeHtml.defaults.allowedTags, 'img', 'del', 'ins', 'details', 'summary', 'input'],
    allowedAttributes: ATTRIBUTES,
    allowedClasses: { code: ['language-*'] },
    // The boxes of a task list are the only inputs that Markdown makes.
    exclusiveFilter: ({ tag, attribs }) => tag === 'input' && attribs.type !== 'checkbox',
  });
}

// Markdown to HTML, in bounded memory. Its time is bounded by the caller.

import type { Lexer, Token, Tokens } from 'marked';
import type { Limits } from '../../data/limits.ts';
import { loadMarked } from '../kit/libraries.ts';
import { footnotes, headingIds, withoutFootnoteHeading } from './extensions.ts';
import { sanitize } from './sanitize.ts';

export interface MarkdownOptions {
  /** Keeps all the HTML of the text. */
  unsafe: boolean;
  /** Gives headings ids. */
  anchors: boolean;
}

/** Characters that may each become a token. Real texts have about one in twenty. */
const MARK = /[*_~`[<>|\\\n\r\t&@]| {2}/g;
const BYTES_PER_MARK = 8;
/** Within one paragraph, the parser may search the rest of it from each of them. */
const MARKS_PER_PARAGRAPH = 20_000;
/** The parser copies a text at each level of nesting, and a link's address at each reference to it. */
const COPIES = 16;
/** Encoding can make an address this many times as long. */
const ENCODING_GROWTH = 9;
/** The links to a footnote and back take this many characters, and four copies of its label. */
const FOOTNOTE_MARKUP = 300;

/** Counts the marks in a text, and stops as soon as the count exceeds `max`. */
export function countMarks(text: string, max: number): number {
  const marks = new RegExp(MARK);
  let count = 0;
  while (count <= max && marks.test(text)) count++;
  return count;
}

/** Returns undefined for a text that is too long, too dense or too deeply nested. */
export function convert(text: string, options: MarkdownOptions, limits: Limits): string | undefined {
  const maxMarks = limits.markdownBytes / BYTES_PER_MARK;
  if (text.length > maxMarks && countMarks(text, maxMarks) > maxMarks) return undefined;
  if (countTableCells(text) > Math.max(maxMarks, text.length)) return undefined;
  try {
    const html = htmlOf(text, options, limits);
    return options.unsafe ? html : sanitize(html);
  } catch (error) {
    // A URIError comes from a footnote whose label has half of a surrogate pair.
    if (error instanceof RangeError || error instanceof URIError) return undefined;
    throw error;
  }
}

function htmlOf(text: string, { anchors }: MarkdownOptions, limits: Limits): string {
  const { Lexer, Marked } = loadMarked();
  const hasNotes = text.includes('[^') && text.includes(']:');
  const marked = new Marked(...(hasNotes ? [footnotes(text)] : []), ...(anchors ? [headingIds()] : []));
  const tokens = tokensOf(text, new Lexer(marked.defaults), limits);
  if (!hasNotes) return marked.parser(tokens);
  return withoutFootnoteHeading(marked.parser([...tokens.slice(1), ...tokens.slice(0, 1)]));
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
function tokensOf(text: string, lexer: Lexer, { markdownBytes, nestingDepth }: Limits): Token[] {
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
    for (const token of tokens) {
      if ('href' in token) charge(lengthOfLink(token as Tokens.Link));
      if (token.type === 'footnoteRef') charge(FOOTNOTE_MARKUP + 4 * ENCODING_GROWTH * token.raw.length);
    }
    return tokens;
  };
  return lexer.lex(text);
}

function lengthOfLink({ href, title }: Tokens.Link): number {
  return ENCODING_GROWTH * (href.length + (title?.length ?? 0));
}

// Reduces markup to the text that a reader sees. Every write of a searched field runs this, so it takes linear time on
// any input, which neither an HTML tree builder nor a Markdown parser promises.
import { Tokenizer } from 'htmlparser2';
import escape from 'lodash/escape.js';

/** These may stand inside a word. Any other tag separates words. */
const INLINE_TAGS = new Set(
  'a abbr b bdi cite code del em font i ins kbd mark q ruby s small span strong sub sup time u wbr'.split(
    ' ',
  ),
);
const UNSEEN_TAGS = new Set(['script', 'style', 'template', 'rt', 'rp']);

export function textOfHtml(html: string): string {
  if (!/[<&]/.test(html)) return html;
  let text = '';
  let unseenTag: string | undefined;

  function add(piece: string): void {
    if (unseenTag === undefined) text += piece;
  }
  function noteTag(start: number, end: number, isOpening: boolean): void {
    const name = html.slice(start, end).toLowerCase();
    if (UNSEEN_TAGS.has(name)) unseenTag = isOpening ? name : undefined;
    else if (name === 'ruby' && unseenTag !== 'template') unseenTag = undefined;
    else if (!INLINE_TAGS.has(name)) add(' ');
  }

  const ignore = (): void => undefined;
  const tokenizer = new Tokenizer(
    {},
    {
      ontext: (start, end) => add(html.slice(start, end)),
      ontextentity: (codePoint) => add(String.fromCodePoint(codePoint)),
      onopentagname: (start, end) => noteTag(start, end, true),
      onclosetag: (start, end) => noteTag(start, end, false),
      ...{ onattribdata: ignore, onattribentity: ignore, onattribend: ignore, onattribname: ignore },
      ...{ oncdata: ignore, oncomment: ignore, ondeclaration: ignore, onprocessinginstruction: ignore },
      ...{ onopentagend: ignore, onselfclosingtag: ignore, onend: ignore },
    },
  );
  tokenizer.write(html);
  tokenizer.end();
  return text;
}

const FENCE = /^ {0,3}(?:```|~~~)/;
/** A link's definition, a rule, a heading's underline, or the line below a table's head. */
const SILENT_LINE = /^ {0,3}\[(?!\^)[^\]]+\]:\s*\S+(?:\s+["'(].*)?$|^[\s|:=*_-]*$/;
const LINE_MARKERS = /^(?:[\s>]|(?:#{1,6}|[-+*]|\d{1,9}[.)]|\[[ xX]\]|\[\^[^\]]{1,99}\]:)\s){1,20}/;
const CODE_SPAN = /`+([^`]*)`*/;
const LINK_TARGET = String.raw`(?:\([^()]*(?:\([^()]*\)[^()]*){0,9}\)|\[[^[\]]*\])`;
/** An image and a footnote's mark show no text, and a link shows only its own. */
const IMAGE_OR_NOTE = new RegExp(String.raw`!\[[^[\]]*\]${LINK_TARGET}|\[\^[^[\]]*\]`, 'g');
const LINK = new RegExp(String.raw`\[([^[\]]*)\]${LINK_TARGET}`, 'g');
const AUTOLINK = /<((?:https?:\/\/|[\w.+-]+@)[^\s<>]+)>/g;
const ESCAPE_OR_EMPHASIS =
  /\\([!-/:-@[-`{-~])|(?<=\s)[*_](?=\s)|(\*+|~~|(?<![\p{L}\p{N}_])_+|(?<!_)_+(?![\p{L}\p{N}_]))/gu;

export function textOfMarkdown(markdown: string): string {
  let isCode = false;
  const lines = markdown.split(/\r?\n/).map((line) => {
    if (FENCE.test(line)) {
      isCode = !isCode;
      return '';
    }
    if (isCode) return escape(line);
    if (SILENT_LINE.test(line)) return '';
    return line
      .replace(LINE_MARKERS, '')
      .split(CODE_SPAN)
      .map((piece, index) => (index % 2 === 1 ? escape(piece) : piece))
      .join('');
  });
  return textOfHtml(withoutInlineMarkup(lines.join('\n')));
}

function withoutInlineMarkup(text: string): string {
  return text
    .replace(IMAGE_OR_NOTE, '')
    .replace(LINK, '$1')
    .replace(AUTOLINK, '$1')
    .replace(ESCAPE_OR_EMPHASIS, (found, escaped?: string, emphasis?: string) =>
      emphasis ? '' : escape(escaped ?? found),
    )
    .replaceAll('|', ' ');
}

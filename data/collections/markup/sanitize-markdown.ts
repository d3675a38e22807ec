// Markdown may hold HTML, which `{{markdown text unsafe=true}}` and API clients print as it is. Sanitizing the source as
// HTML would ruin its code blocks and quotes. So only its raw tags and its links are edited, and the result is verified.
import { Marked, type Token } from 'marked';
import footnote from 'marked-footnote';
import { EMBED, sanitize, type Sanitized } from './sanitize-html.ts';

const TAG = /<\/?[a-z][^\s/>]*(?:[^>"']|"[^"]*"|'[^']*')*>/gi;
/** Every HTML parser reads these in the same way, so the sanitizer's verdict on them holds for a browser. */
const PLAIN_TAG =
  /<\/?[a-z][a-z\d]*(?:[ \t\n]+[a-z-]+(?:=(?:"[^"<>]*"|'[^'<>]*'|[\w%#.-]+))?)*[ \t\n]*\/?>/gi;
const PLAIN_COMMENT = /<!--[^<>]*-->/g;
const SCRIPT_OR_STYLE = /<(script|style)\b.*?<\/\1\s*>/gis;
/** What Markdown itself makes of a task list, and is no input of the author's. */
const TASK_BOX = /<input (?:checked="" )?disabled="" type="checkbox">/g;
const FOOTNOTE_ATTRIBUTE = / data-footnote(?:s|-ref|-backref)(?=[ >])/g;

/**
 * Returns undefined if the text would still be unsafe after the edits that are tried. A script or a frame that is a
 * block of its own in `trusted` is kept.
 */
export function sanitizeMarkdown(source: string, trusted: readonly string[]): Sanitized | undefined {
  const blocks = trusted.flatMap((text) => new Marked().lexer(text)).filter(({ type }) => type === 'html');
  const known = new Set(blocks.map(({ raw }) => raw.trim()));
  // The placeholder is a tag, so that an embed inside an attribute or a comment fails the check.
  const withoutKnown = (html: string): string =>
    html.replace(EMBED, (embed) => (known.has(embed) ? '<wbr>' : embed));
  // A footnote's text is a link definition or a code block to a parser that knows no footnotes.
  const parsers = (): Marked[] => [new Marked(), new Marked(footnote())];
  const isSafe = (text: string): boolean =>
    parsers().every((parser) => isSafeHtml(withoutKnown(parser.parse(text, { async: false }))));
  if (isSafe(source)) return { text: source, removed: [] };

  const removed: string[] = [];
  const text = parsers().reduce((edited, parser) => edit(edited, parser, known, removed), source);
  return isSafe(text) ? { text, removed } : undefined;
}

function isSafeHtml(converted: string): boolean {
  const html = converted.replace(PLAIN_COMMENT, '').replace(TASK_BOX, '').replace(FOOTNOTE_ATTRIBUTE, '');
  return !/<[a-z!?/]/i.test(html.replace(PLAIN_TAG, ' ')) && sanitize(html).removed.length === 0;
}

/** Tokens do not say where they are, so each is found by searching on from the one before. */
function edit(source: string, parser: Marked, known: ReadonlySet<string>, removed: string[]): string {
  let text = source;
  let position = 0;
  function replace(raw: string, replacement: string): void {
    const start = text.indexOf(raw, position);
    if (start === -1) return;
    if (raw !== replacement) text = text.slice(0, start) + replacement + text.slice(start + raw.length);
    position = start + replacement.length;
  }

  void parser.walkTokens(parser.lexer(source), (token: Token) => {
    const raw = token.raw.trim();
    if (token.type === 'code' || token.type === 'codespan') replace(raw, raw);
    else if (token.type === 'html') replace(raw, known.has(raw) ? raw : cleanTags(raw, removed));
    else if ((token.type === 'link' || token.type === 'image') && !isSafeAddress(token.href as string)) {
      removed.push(`a link to ${(token.href as string).replace(/:.*/s, ':')}`);
      replace(raw, token.type === 'link' && token.text !== token.href ? (token.text as string) : '');
    }
  });
  return text;
}

function isSafeAddress(href: string): boolean {
  return sanitize(`<a href="${href.replaceAll('"', '%22')}">`).removed.length === 0;
}

/** Cleans each tag by itself, since an element may open in one token and close in another. */
function cleanTags(html: string, removed: string[]): string {
  const withoutCode = html.replace(SCRIPT_OR_STYLE, (_element, name: string) => {
    removed.push(`<${name.toLowerCase()}>`);
    return '';
  });
  return withoutCode.replace(TAG, (tag) => {
    // Whether an end tag stays depends on its name alone.
    if (tag.startsWith('</'))
      return /^<\/(iframe|img)>$/i.test(tag) || sanitize(tag.replace('/', '')).text ? tag : '';
    const cleaned = sanitize(tag);
    removed.push(...cleaned.removed);
    return cleaned.removed.length === 0 ? tag : (/^<[^>]*>/.exec(cleaned.text)?.[0] ?? '');
  });
}

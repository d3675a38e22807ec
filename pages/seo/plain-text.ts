import type { MarkupLanguage } from '../../data/collections/fields/field-type.ts';
import { createInterrupter, isInterruption } from '../../data/threads/interrupter.ts';
import { loadMarked } from '../../helpers/kit/libraries.ts';

/** A description needs only the start of a text. HTML is quick to read, and may begin with a long tag. */
const MAX_READ = { html: 50_000, markdown: 4000, plain: 4000 };
const MARKDOWN_MS = 500;

const INLINE = /^(a|abbr|b|cite|code|del|em|i|ins|kbd|mark|q|s|small|span|strong|sub|sup|time|u)$/;
const UNREAD = /^(script|style|template|noscript|iframe|svg|figcaption)$/;

/** The start of a text on one line, without its markup. */
export async function plainTextOf(whole: string, markup: MarkupLanguage | undefined): Promise<string> {
  const text = whole.slice(0, MAX_READ[markup ?? 'plain']);
  if (!markup) return oneLine(text);
  return oneLine(await textOfHtml(markup === 'markdown' ? htmlOfMarkdown(text) : text));
}

export function oneLine(text: string): string {
  return text.replace(/[\s\p{Cc}\p{Cs}]+/gu, ' ').trim();
}

/** Shortens a text at the end of a word, or of a character in a language without spaces. */
export function shorten(text: string, max: number): string {
  if (text.length <= max) return text;
  const start = text.slice(0, max).replace(/\p{Cs}$/u, '');
  const space = start.lastIndexOf(' ');
  const kept = space > max / 2 ? start.slice(0, space) : start.replace(/\P{M}\p{M}*$/u, '');
  return `${kept.replace(/[\s,;:.]+$/, '')}…`;
}

/** A text that is too costly to convert gives nothing. */
function htmlOfMarkdown(text: string): string {
  const { marked } = loadMarked();
  const source = text.replace(/\[\^[^\]\s]{1,50}\]:?/g, '');
  try {
    return createInterrupter()(() => marked.parse(source, { async: false }), MARKDOWN_MS);
  } catch (error) {
    if (isInterruption(error) || error instanceof RangeError) return '';
    throw error;
  }
}

async function textOfHtml(html: string): Promise<string> {
  const { Parser } = await import('htmlparser2');
  let text = '';
  let unreadDepth = 0;
  const onTag = (step: number) => (name: string) => {
    if (UNREAD.test(name)) unreadDepth += step;
    if (!INLINE.test(name)) text += ' ';
  };
  new Parser({
    onopentagname: onTag(1),
    onclosetag: onTag(-1),
    ontext(part) {
      if (unreadDepth === 0) text += part;
    },
  }).end(html);
  return text;
}

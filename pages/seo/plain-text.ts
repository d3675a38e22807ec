import type { MarkupLanguage } from '../../data/collections/fields/field-type.ts';

/** A description needs only the start of a text, but that may follow a long tag. */
const MAX_READ_LENGTH = 20_000;

/** The start of a text on one line, without its markup. */
export async function plainTextOf(whole: string, markup: MarkupLanguage | undefined): Promise<string> {
  const text = whole.slice(0, MAX_READ_LENGTH);
  if (!markup) return oneLine(text);
  const { textOfHtml, textOfMarkdown } = await import('../../data/search/plain-text.ts');
  return oneLine(markup === 'markdown' ? textOfMarkdown(text) : textOfHtml(text));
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

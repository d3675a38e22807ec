import type { MarkupLanguage } from '../fields/field-type.ts';
import type { Sanitized } from './sanitize-html.ts';

interface MarkupInput {
  language: MarkupLanguage;
  text: string;
  /** What the field held before this write. */
  trusted: string[];
  /** The text of an HTML field was given as Markdown. */
  fromMarkdown: boolean;
}

/** Runs on a worker thread, since some texts take a parser quadratic time. Undefined refuses the text. */
export async function sanitizeMarkup({
  language,
  text,
  trusted,
  fromMarkdown,
}: MarkupInput): Promise<Sanitized | undefined> {
  if (language === 'markdown')
    return (await import('./sanitize-markdown.ts')).sanitizeMarkdown(text, trusted);
  const html = fromMarkdown ? (await import('marked')).parse(text, { async: false }).trimEnd() : text;
  return (await import('./sanitize-html.ts')).sanitizeAround(html, trusted);
}

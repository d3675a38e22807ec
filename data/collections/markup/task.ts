import type { MarkupLanguage } from '../fields/field-type.ts';
import type { Sanitized } from './sanitize-html.ts';

interface MarkupInput {
  language: MarkupLanguage;
  text: string;
  /** What the field held before this write. */
  trusted: string[];
  /** The text of an HTML field is converted from Markdown, unless all of it is inside elements. */
  mayBeMarkdown: boolean;
}

/** Runs on a worker thread, since some texts take a parser quadratic time. Undefined refuses the text. */
export async function sanitizeMarkup({
  language,
  text,
  trusted,
  mayBeMarkdown,
}: MarkupInput): Promise<Sanitized | undefined> {
  if (language === 'markdown')
    return (await import('./sanitize-markdown.ts')).sanitizeMarkdown(text, trusted);
  const { isAllElements, sanitizeAround } = await import('./sanitize-html.ts');
  const isMarkdown = mayBeMarkdown && !isAllElements(text);
  const html = isMarkdown ? (await import('marked')).parse(text, { async: false }).trimEnd() : text;
  return sanitizeAround(html, trusted);
}

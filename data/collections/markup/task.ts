import type { MarkupLanguage } from '../fields/field-type.ts';
import type { Sanitized } from './sanitize-html.ts';

interface MarkupInput {
  language: MarkupLanguage;
  text: string;
  /** What the field held before this write. */
  trusted: string[];
}

/** Runs on a worker thread, since some texts take a parser quadratic time. Undefined refuses the text. */
export async function sanitizeMarkup({
  language,
  text,
  trusted,
}: MarkupInput): Promise<Sanitized | undefined> {
  return language === 'html'
    ? (await import('./sanitize-html.ts')).sanitizeAround(text, trusted)
    : (await import('./sanitize-markdown.ts')).sanitizeMarkdown(text, trusted);
}

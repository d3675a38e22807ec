import type { IncomingMessage } from 'node:http';
import { createTranslator, type Values } from '../../data/locales/translate.ts';
import { contextOf } from '../http/request-context.ts';
import { localeOf } from './request-locale.ts';

/** Gives one of the server's own texts as the site's strings word it, or else in English. The result is plain text. */
export type Translator = (key: string, values: Values, english: string) => string;

export async function translatorFor(
  request: IncomingMessage,
  locale = localeOf(request),
): Promise<Translator> {
  const { site, config } = contextOf(request);
  const translate = createTranslator((await site.strings.current()).catalog, config.locales, locale);
  return (key, values, english) => translate(key, values, english) ?? english;
}

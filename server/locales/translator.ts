import type { IncomingMessage } from 'node:http';
import { AppError, type FieldProblem } from '../../data/errors.ts';
import { BUILT_IN_TEXTS, recognize, type BuiltInKey } from '../../data/locales/built-in.ts';
import type { Locales } from '../../data/locales/locales.ts';
import { createTranslator, type Catalog, type Values } from '../../data/locales/translate.ts';
import { contextOf } from '../http/request-context.ts';
import { localeOf } from './request-locale.ts';

/** Gives one of the server's own texts as the site's strings word it, or else in English. The result is plain text. */
export interface Translator {
  (key: BuiltInKey, values?: Values): string;
  (key: string, values: Values, english: string): string;
  readonly locale: string;
}

export async function translatorFor(
  request: IncomingMessage,
  locale = localeOf(request),
): Promise<Translator> {
  const { site, config } = contextOf(request);
  return translatorOf((await site.strings.current()).catalog, config.locales, locale);
}

/** For a failure in which the site's strings cannot be read. */
export function inEnglish(): Translator {
  return translatorOf(new Map(), ['en'], 'en');
}

function translatorOf(catalog: Catalog, locales: Locales, locale: string): Translator {
  const translate = createTranslator(catalog, locales, locale);
  const text = (key: string, values?: Values, english = BUILT_IN_TEXTS[key as BuiltInKey].english): string =>
    translate(key, values, english) ?? english;
  return Object.assign(text, { locale });
}

/** The codes of the mistakes that validation finds. Any other is a hook's own. */
const INVALID = ['TYPE', 'SCHEMA', 'MANY', 'REFERENCE', 'UNSAFE'];

/** The error in the visitor's language. What the site's strings do not cover keeps its wording. */
export function translateError(error: AppError, t: Translator): AppError {
  function translated(sentence: string, otherwise?: BuiltInKey): string {
    // A hook may refuse a write with the key of one of the site's own strings.
    const { key = otherwise ?? sentence, values = {} } = recognize(sentence) ?? {};
    return t(key, values, sentence);
  }
  const { status, name, headers, detail, cause } = error;
  const list = error.list?.map(({ field, message: [text, code] }): FieldProblem => ({
    field,
    message: [translated(text, INVALID.includes(code) ? 'pagehook.field.invalid' : undefined), code],
  }));
  const general =
    status >= 500 ? 'pagehook.error.server' : status === 413 ? 'pagehook.error.tooLarge' : undefined;
  return new AppError(status, translated(error.message, general), { name, list, headers, detail, cause });
}

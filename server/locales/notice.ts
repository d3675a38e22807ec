import type { BuiltInKey } from '../../data/locales/built-in.ts';
import { noticePage } from '../http/notice-page.ts';
import { inEnglish, type Translator } from './translator.ts';

/** The built-in page for a confirmation, in the visitor's language if the site has translated it. */
export function translatedNotice(t: Translator, title: BuiltInKey, message: BuiltInKey): string {
  const locale = t(message) === inEnglish()(message) ? 'en' : t.locale;
  return noticePage({ title: t(title), message: t(message), locale });
}

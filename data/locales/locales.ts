// A site's languages, and the prefixes that they give its paths. The default language has none.
import * as z from 'zod';

/** A site's languages, with the default one first. */
export type Locales = readonly [string, ...string[]];

const MAX_LOCALES = 50;

/** The server's own paths, which have one address for all languages. */
export const SERVER_PATH = /^\/((rest|cloud|static|media)\/|(admin|realtime|healthz|sitemap\.xml)([/?#]|$))/;

export function isLanguageCode(code: string): boolean {
  return /^[a-z]{2,3}(-[A-Za-z]{4})?(-([A-Za-z]{2}|\d{3}))?(-[a-z]{5,8})?$/.test(code);
}

/** Validates the `locales` of site.json. */
export const localesSchema = z
  .array(z.string().refine(isLanguageCode, 'Not a language code, such as en or pt-BR'))
  .min(1, 'List at least one language, or leave "locales" out')
  .max(MAX_LOCALES)
  .refine((codes) => new Set(codes.map((code) => code.toLowerCase())).size === codes.length, {
    error: 'A language is listed twice',
  });

/** What site.json says about languages. */
export interface DeclaredLocales {
  locale: string;
  locales?: string[] | undefined;
}

/** A `locale` such as `en-GB` refines the default language `en`. One of another language gives way to it. */
export function resolveLocales({ locale, locales = [] }: DeclaredLocales): {
  locale: string;
  locales: Locales;
} {
  const [first, ...others] = locales;
  if (first === undefined) return { locale, locales: [locale.replaceAll('_', '-')] };
  const isRefined = first === languageOf(locale);
  return { locale: isRefined ? locale : first, locales: [first, ...others] };
}

/** Returns `pt` for `pt-BR`. */
export function languageOf(locale: string): string {
  return locale.replace(/[-_].*/s, '').toLowerCase();
}

/** Takes the prefix of a language other than the default off a path. The path may have a query or a fragment. */
export function splitLocale(locales: readonly string[], path: string): { locale: string; path: string } {
  const first = locales.length > 1 ? /^\/([^/?#]+)/.exec(path)?.[1] : undefined;
  if (first === undefined || !locales.includes(first, 1)) return { locale: locales[0] ?? 'en', path };
  const rest = path.slice(first.length + 1);
  return { locale: first, path: rest.startsWith('/') ? rest : `/${rest}` };
}

/** Puts a language's prefix on a path that has none. The default language, or one that the site lacks, adds nothing. */
export function withLocalePrefix(locales: readonly string[], locale: string, path: string): string {
  return locales.includes(locale, 1) ? `/${locale}${path}` : path;
}

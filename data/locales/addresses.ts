// What a link or a redirect to a path of the site becomes in a language.
import { unescape } from 'node:querystring';
import { withoutFingerprint } from '../sites/fingerprint.ts';
import { SERVER_PATH, withLocalePrefix, type Locales } from './locales.ts';

const ROUTE = /^\/cloud\/routes\/[^?#]+$/;

/** Whether an address is a path of this site. `//host` is not. */
export function isLocalPath(address: string): boolean {
  return /^\/(?![/\\])/.test(address);
}

/** Removes the prefix of any of the site's languages, that of the default one included. */
export function withoutLocalePrefix(locales: Locales, path: string): string {
  const first = /^\/([^/?#]+)/.exec(path)?.[1];
  if (first === undefined || !locales.includes(first)) return path;
  return `/${path.slice(first.length + 1).replace(/^[/\\]+/, '')}`;
}

/** Gives a path a language's prefix, unless it has one. The server's own paths take none, so a route or a form gets `?locale=`. */
export function pathInLocale(locales: Locales, locale: string, path: string): string {
  if (locale === locales[0] || withoutLocalePrefix(locales, path) !== path) return path;
  if (ROUTE.test(path)) return `${path}?locale=${locale}`;
  return SERVER_PATH.test(path) ? path : withLocalePrefix(locales, locale, path);
}

/** The static files that a path may lead to. A file has one address for all languages. */
export function staticNamesAt(path: string): string[] {
  const name = unescape(path.replace(/[?#].*/s, ''))
    .replace(/^\/|\/$/g, '')
    .normalize();
  return name === '' ? [] : [...new Set([name, withoutFingerprint(name), `${name}/index.html`])];
}

import type { IncomingMessage, ServerResponse } from 'node:http';
import { parse, serialize } from 'cookie';
import { splitLocale } from '../../data/locales/locales.ts';
import { contextOf } from '../http/request-context.ts';

const COOKIE = 'pagehook_locale';
/** The routes that forms are posted to, which have one address for all languages. */
const ACTION = /^\/(cloud|auth)\//;

/**
 * The visitor's language. That of a page comes from its path alone, so the page cache needs no other key. A form's post
 * takes it from `?locale=`, or else from the page that it was sent from.
 */
export function localeOf(request: IncomingMessage): string {
  const { config, path, search, locale: chosen } = contextOf(request);
  const { locales } = config;
  if (chosen !== undefined) return chosen;
  if (locales.length === 1 || !ACTION.test(path)) return splitLocale(locales, path).locale;

  const isRead = request.method === 'GET' || request.method === 'HEAD';
  if (isRead && !path.startsWith('/cloud/')) return locales[0];
  const candidates = [
    new URLSearchParams(search).get('locale'),
    ...(isRead ? [] : referringLocales(request)),
  ];
  return candidates.find((code): code is string => locales.includes(code ?? '')) ?? locales[0];
}

function referringLocales(request: IncomingMessage): (string | null | undefined)[] {
  const { referer = '', cookie = '' } = request.headers;
  const from = URL.parse(referer);
  if (!from) return [];
  if (!ACTION.test(from.pathname))
    return [splitLocale(contextOf(request).config.locales, from.pathname).locale];
  return [from.searchParams.get('locale'), parse(cookie)[COOKIE]];
}

/** Lets a value that the visitor sent, such as a form's `_locale`, decide the language, if the site has that one. */
export function chooseLocale(request: IncomingMessage, code: unknown): void {
  const context = contextOf(request);
  if (typeof code === 'string' && context.config.locales.includes(code)) context.locale = code;
}

/** A refused post is shown at the form's own address, so a cookie for that address tells the next attempt's language. */
export function rememberLocale(request: IncomingMessage, response: ServerResponse): void {
  const { config, path, isSecure } = contextOf(request);
  if (config.locales.length === 1 || request.method !== 'POST' || !ACTION.test(path)) return;
  const options = {
    path: path.replaceAll(';', '%3B'),
    httpOnly: true,
    sameSite: 'lax',
    secure: isSecure,
  } as const;
  response.appendHeader('Set-Cookie', serialize(COOKIE, localeOf(request), options));
}

/** Only a site that lists its languages sends the header. */
export function setContentLanguage(response: ServerResponse): void {
  if (contextOf(response.req).config.declaredLocales.locales)
    response.setHeader('Content-Language', localeOf(response.req));
}

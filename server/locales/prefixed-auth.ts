import type { RequestHandler } from 'express';
import { splitLocale } from '../../data/locales/locales.ts';
import { contextOf } from '../http/request-context.ts';
import { hasRouteBelow } from './own-routes.ts';

export const PREFIXED_AUTH = /^\/[\w-]+\/auth\/(signup|login|logout|reset)(\?|$)/;

/** Hands `/fr/auth/login` and its like to the routes below `/auth`, in that language, unless the site has its own. */
export const routePrefixedAuth: RequestHandler = async (request, _response, next) => {
  const context = contextOf(request);
  const { site, config, path: whole } = context;
  const { locale, path } = splitLocale(config.locales, whole);
  // Any other GET is for a page, such as the site's sign-in form.
  const isBuiltIn = request.method === 'POST' || path === '/auth/reset';
  if (path !== whole && isBuiltIn) {
    const isOwn =
      (await site.pages.currentSet()).find(whole) ??
      (await hasRouteBelow(site.hooks, locale, request.method, whole));
    if (!isOwn) {
      context.locale = locale;
      request.url = request.url.slice(locale.length + 1);
    }
  }
  next();
};

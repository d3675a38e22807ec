import type { IncomingMessage } from 'node:http';
import { isLocalPath, pathInLocale, staticNamesAt } from '../../data/locales/addresses.ts';
import { contextOf } from '../http/request-context.ts';
import { splitTarget } from '../http/target.ts';
import { localeOf } from './request-locale.ts';

/**
 * Where a redirect leads in the visitor's language. An address that names a language, another site, a static file or a
 * hook's route is left as it is.
 */
export async function keepLocale(request: IncomingMessage, address: string): Promise<string> {
  const { site, config } = contextOf(request);
  const localized = isLocalPath(address) ? pathInLocale(config.locales, localeOf(request), address) : address;
  if (localized === address) return address;

  const { path } = splitTarget(address.replace(/#.*/s, ''));
  if (path !== '/' && !(await site.pages.currentSet()).find(path)) {
    const files = await site.files.current();
    if (staticNamesAt(path).some((name) => files.has(name))) return address;
    if (await site.hooks.claims('root', 'GET', path)) return address;
  }
  return localized;
}

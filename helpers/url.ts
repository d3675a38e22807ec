import { isJsonObject } from '../data/json.ts';
import { isLocalPath, pathInLocale, staticNamesAt, withoutLocalePrefix } from '../data/locales/addresses.ts';
import { BadValue } from './kit/errors.ts';
import type { Helper } from './kit/helper.ts';
import { originOf } from './kit/origin.ts';
import type { Pass, Render } from './kit/rendering.ts';
import { PENDING, textOf, type Pending } from './kit/values.ts';

/**
 * `{{url post}}` gives a record's address, by its collection's `url`, and `{{url "/contact"}}` that of a path, both in
 * the request's language or in `locale`. `absolute=true` adds the scheme and the host. An empty lookup, or a record
 * that has no address, gives nothing. With `fallback=false`, so does a record that lacks that translation.
 */
export const url: Helper = ({ args: [given], hash, pass }) => {
  const { render } = pass;
  const target: unknown = Array.isArray(given) ? given[0] : given;
  if (target === undefined || target === null || target === '') return '';
  const asked = askedLocale(hash.locale, render);
  const path =
    typeof target === 'string'
      ? addressOfPath(target, asked, pass)
      : addressOfRecord(target, asked ?? render.request.locale, textOf(hash.fallback) !== 'false', render);
  if (path === PENDING || textOf(hash.absolute) !== 'true' || !/^\/(?!\/)/.test(path)) return path;
  return originOf(render) + path;
};

function askedLocale(value: unknown, { config: { locales, declaredLocales } }: Render): string | undefined {
  const code = textOf(value);
  if (code === '' || !declaredLocales.locales) return undefined;
  const locale = locales.find((each) => each.toLowerCase() === code.toLowerCase());
  if (locale !== undefined) return locale;
  throw new BadValue(value, `url takes one of the site's languages (${locales.join(', ')})`);
}

/** A path that already names a language keeps it, unless another is asked for. */
function addressOfPath(written: string, asked: string | undefined, pass: Pass): string | Pending {
  const { config, request, tasks } = pass.render;
  const given = /^([a-z][a-z\d+.-]*:|[/?#])/i.test(written) ? written : `/${written}`;
  if (!isLocalPath(given)) return given;
  const path = asked === undefined ? given : withoutLocalePrefix(config.locales, given);
  const localized = pathInLocale(config.locales, asked ?? request.locale, path);
  if (localized === path || pass.hasPage(path)) return localized;

  const files = staticNamesAt(path).map((name) => tasks.result({ kind: 'asset', id: name, input: name }));
  if (files.includes(PENDING)) return PENDING;
  return files.some(Boolean) ? path : localized;
}

function addressOfRecord(
  record: unknown,
  locale: string,
  fallsBack: boolean,
  { config, tasks }: Render,
): string | Pending {
  if (!isJsonObject(record) || typeof record._id !== 'string')
    throw new BadValue(record, 'url takes a record or a path');
  const { _id: id, _url: own, _locale: language = locale } = record;
  if (own === null) return '';
  if (typeof own === 'string' && (language === locale || config.locales.length === 1))
    return pathInLocale(config.locales, locale, own);
  // A record from a hook, or one that is only an id, does not bring its address, and no record its translations'.
  const found = tasks.result({ kind: 'address', id: `${locale} ${id}`, input: { id, locale } });
  if (found === PENDING) return found;
  return found && (fallsBack || found.isInLocale) ? found.path : '';
}

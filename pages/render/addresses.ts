// The tasks of `{{url}}` and `request.locales`.
import { unescape } from 'node:querystring';
import type { Actor } from '../../data/collections/actor.ts';
import type { Collection } from '../../data/collections/definition.ts';
import { localeOf } from '../../data/collections/locales/labels.ts';
import { pathInLocale, withoutLocalePrefix } from '../../data/locales/addresses.ts';
import { SERVER_PATH } from '../../data/locales/locales.ts';
import { allOf, among } from '../../data/query/tree.ts';
import type { Sources } from '../../helpers/kit/rendering.ts';
import type { LocalAddress } from '../../helpers/kit/tasks.ts';
import type { PageSet } from '../page-set.ts';
import { parametersFor } from '../routes.ts';
import { findAddressed, readAddresses, type Addressable } from './record-addresses.ts';

/** A slug is unique in its language, so few records match a path. */
const MAX_MATCHES = 100;

export async function findAddress(
  id: string,
  locale: string,
  sources: Sources,
): Promise<LocalAddress | undefined> {
  const {
    config,
    data: { collections },
    reads,
  } = sources;
  for (const collection of (await collections.catalog.current()).values()) {
    if (collection.url === undefined) continue;
    const selected = await collections.select(
      actorOf(sources),
      collection.name,
      { query: { _id: id } },
      { reads, lookups: 'ids' },
    );
    const record = (await selected.records()).find(({ _id }) => _id === id);
    if (!record) continue;
    if (collection.localized)
      return (await readAddresses([id], addressable(collection, sources)))(id, locale);
    if (typeof record._url !== 'string') return undefined;
    return { locale, path: pathInLocale(config.locales, locale, record._url), isInLocale: true };
  }
  return undefined;
}

/** The page of a localized record is found at its translations' addresses, and any other page at the same path. */
export async function findAlternates(
  whole: string,
  pages: PageSet,
  sources: Sources,
): Promise<LocalAddress[]> {
  const {
    config: { locales },
    request,
  } = sources;
  const path = withoutLocalePrefix(locales, whole).replace(/^[/\\]+/, '/');
  const segments = path.split('/').slice(1).map(unescape);
  if (segments.at(-1) === '') segments.pop();
  const routes = request.root === '' ? pages.publicRoutes : () => true;
  const translationIn = locales.length > 1 ? await findTranslations(segments, sources) : undefined;

  function sharedIn(locale: string): LocalAddress | undefined {
    const isServed = segments.length === 0 || (routes(segments) ?? pages.find(`/${locale}${path}`));
    if (!isServed || SERVER_PATH.test(path)) return undefined;
    return { locale, path: pathInLocale(locales, locale, path), isInLocale: true };
  }
  return locales.map((locale) => {
    const address = (translationIn ?? sharedIn)(locale);
    return address?.isInLocale
      ? address
      : { locale, path: pathInLocale(locales, locale, '/'), isInLocale: false };
  });
}

/** Undefined unless the path is the address of a localized record in the request's language. */
async function findTranslations(
  segments: string[],
  sources: Sources,
): Promise<((locale: string) => LocalAddress | undefined) | undefined> {
  const { config, data, request } = sources;
  for (const collection of (await data.collections.catalog.current()).values()) {
    const parameters = collection.localized && parametersFor(collection.url ?? '', segments);
    if (!parameters) continue;
    const filter = allOf(
      ...Object.entries(parameters).map(([name, text]) =>
        among(name, /^\d{1,15}$/.test(text) ? [text, Number(text)] : [text]),
      ),
    );
    const source = addressable(collection, sources);
    const matches = await findAddressed(filter, source, MAX_MATCHES);
    const id = matches.find((record) => localeOf(record, config.locales) === request.locale)?._id;
    if (typeof id !== 'string') continue;
    const addressOf = await readAddresses([id], source);
    return (locale) => addressOf(id, locale);
  }
  return undefined;
}

function actorOf({ request }: Sources): Actor {
  return { kind: 'page', member: request.member as Actor['member'], cause: request.cause };
}

function addressable(collection: Collection, sources: Sources): Addressable {
  const { config, data, reads } = sources;
  return {
    collection,
    config,
    find: (query) =>
      data.collections.find(actorOf(sources), collection.name, query, { reads, lookups: 'ids' }),
  };
}

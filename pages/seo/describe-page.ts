// The task of `{{seo}}`.
import { unescape } from 'node:querystring';
import { addressOf } from '../../data/collections/address.ts';
import type { Collection } from '../../data/collections/definition.ts';
import { ID_PATTERN } from '../../data/ids.ts';
import type { JsonObject } from '../../data/json.ts';
import { splitLocale, withLocalePrefix } from '../../data/locales/locales.ts';
import { variantAddressOf } from '../../data/media/variant-address.ts';
import { parseRecordQuery } from '../../data/query/record-query.ts';
import { equals } from '../../data/query/tree.ts';
import type { MetaInput, PageMeta } from '../../helpers/kit/page-meta.ts';
import type { Sources } from '../../helpers/kit/rendering.ts';
import type { PageSet } from '../page-set.ts';
import { addressOf as nameOf, type Page } from '../page.ts';
import {
  alternatesOf,
  encodePath,
  linkFieldsOf,
  pathOfPage,
  pathOfRecord,
  readAlternates,
} from './addresses.ts';
import { oneLine } from './plain-text.ts';
import { articleOf, withoutHiddenValues } from './record-summary.ts';
import { readSiteDefaults } from './site-defaults.ts';
import { makeSnippet } from './snippet.ts';
import { asksForMember, sourcesOf } from './templates.ts';

/** Social networks ask for at least 1,200 pixels. */
const IMAGE_WIDTH = 1280;
const PAGINATION = ['page', 'skip'];

type Location = Pick<PageMeta, 'path' | 'locale' | 'alternates'>;

export async function describePage(
  input: MetaInput,
  { page, pages }: { page: Page; pages: PageSet },
  sources: Sources,
): Promise<PageMeta> {
  const { config, data, request, reads } = sources;
  const found = input.record && (await findRecord(input.record, sources));
  const collection = found?.collection ?? { name: '' };
  const record = input.record ?? {};
  // A page that asks who the visitor is may show the text only to members.
  const subject = { collection, record, usesBody: !asksForMember(page) };
  const stored = await readSiteDefaults(config, data.collections, { reads, locale: request.locale });
  const defaults = { ...stored, ...input.defaults };
  const { images, ...snippet } = await makeSnippet(config, subject, { ...input, defaults });

  const isNotFound = page === pages.find('404');
  const noindex = snippet.noindex || isNotFound;
  const location: Location = isNotFound
    ? { path: undefined, locale: request.locale, alternates: [] }
    : ((found && (await locateRecord(found, sources))) ?? locatePage(page, pages, sources));
  const templates = sourcesOf(page, pages);
  return {
    ...snippet,
    ...location,
    noindex,
    alternates: noindex ? [] : location.alternates,
    pagination: PAGINATION.filter((name) =>
      templates.some((source) => source.includes(`params.${name}`) || source.includes(`query.${name}`)),
    ),
    image: await firstImage(images, sources),
    article: articleOf(withoutHiddenValues(collection, record)),
  };
}

interface Found {
  collection: Collection;
  /** Its address and its language, which the page's own query may have left out. */
  stored: JsonObject;
}

/** A record does not name its collection. Those whose `url` gives its address are tried first. */
async function findRecord(record: JsonObject, { data, config, reads }: Sources): Promise<Found | undefined> {
  const { collections } = data;
  const { _id = '', _url } = record;
  function rankOf(collection: Collection): number {
    const path = addressOf(collection, record);
    if (typeof _url !== 'string') return collection.url === undefined ? 0 : 1;
    return path !== undefined && _url.endsWith(path) ? 0 : 1;
  }
  const candidates = [...(await collections.catalog.current()).values()].sort(
    (a, b) => rankOf(a) - rankOf(b),
  );
  for (const collection of candidates) {
    const { fields } = parseRecordQuery({}, { $fields: linkFieldsOf(collection) }, config);
    const query = { filter: equals('_id', _id), fields, max: 1 };
    const [stored] = await collections.find({ kind: 'page' }, collection.name, query, {
      reads,
      lookups: 'ids',
    });
    if (stored) return { collection, stored };
  }
  return undefined;
}

async function locateRecord({ collection, stored }: Found, sources: Sources): Promise<Location | undefined> {
  const { config, data, request, reads } = sources;
  const { locales } = config;
  const path = pathOfRecord(collection, stored, locales);
  if (path === undefined) return undefined;
  if (!collection.localized) {
    const pathIn = (locale: string): string => withLocalePrefix(locales, locale, path);
    return {
      path: pathIn(request.locale),
      locale: request.locale,
      alternates: alternatesOf(locales, pathIn),
    };
  }
  const alternates = await readAlternates({ collections: data.collections, collection, locales, reads }, [
    stored,
  ]);
  return { path, locale: splitLocale(locales, path).locale, alternates: alternates(stored) };
}

/** A page answers at several spellings of its path, which all get the same canonical one. */
function locatePage(page: Page, pages: PageSet, { config, request, reads }: Sources): Location {
  const { locales, home } = config;
  reads.note({ kind: 'path' });
  // A refused form is shown at its endpoint, which is no page's address and takes no language's prefix.
  if (request.path.startsWith('/cloud/')) return { path: undefined, locale: request.locale, alternates: [] };

  const asked = splitLocale(locales, request.path).path.slice(request.root.length);
  const segments = asked
    .split('/')
    .filter(Boolean)
    .map((segment) => unescape(segment).normalize());
  const spelled = `/${segments.map(encodeURIComponent).join('/')}`;
  const own = splitLocale(locales, pathOfPage(page, home)).path;
  // A pattern's page, or one that a hook renders, is not at the address that its name gives.
  const path = own === `${spelled}/` || segments.join('/') === nameOf(page.name) ? own : spelled;

  // A page whose name begins with a language's prefix exists only in that language.
  const hasPage = (...prefix: string[]): boolean =>
    pages.publicRoutes([...prefix, ...segments])?.kind === 'exact';
  const isShared = !locales.includes(nameOf(page.name).split('/')[0] ?? '', 1) || path === '/' || hasPage();
  const pathIn = (locale: string): string => withLocalePrefix(locales, locale, path);
  return {
    path: pathIn(request.locale),
    locale: request.locale,
    alternates: alternatesOf(locales, (locale) => (isShared || hasPage(locale) ? pathIn(locale) : undefined)),
  };
}

/** The first of these ids and addresses that names a public image. Social networks show no SVG. */
async function firstImage(names: string[], { data, reads }: Sources): Promise<PageMeta['image']> {
  for (const name of names) {
    const id = /\/media\/([\da-f]{24})\b/.exec(name)?.[1] ?? name;
    if (ID_PATTERN.test(id) && !/^https?:/i.test(name)) {
      const file = (await data.media.describe([id], reads)).get(id);
      if (file && !file.isPrivate && /^image\/(?!svg)/.test(file.mediatype))
        return { address: variantAddressOf(file, { width: IMAGE_WIDTH }), alt: oneLine(file.alt ?? '') };
    } else if (/^(https?:\/\/|\/(?![/\\]))/i.test(name)) return { address: encodePath(name), alt: '' };
  }
  return undefined;
}

// The one address by which search engines should know each page and record, in each language.
import type { DataReads } from '../../data/cache/reads.ts';
import { addressFieldsOf, localizedAddressOf } from '../../data/collections/address.ts';
import type { Collection } from '../../data/collections/definition.ts';
import { GROUP, groupOf, LOCALE, localeOf } from '../../data/collections/locales/labels.ts';
import type { CollectionReads } from '../../data/collections/reads.ts';
import type { JsonObject } from '../../data/json.ts';
import type { Locales } from '../../data/locales/locales.ts';
import type { Alternate } from '../../helpers/kit/page-meta.ts';
import { addressOf as nameOf, type Page } from '../page.ts';
import { folderOfIndex } from '../routes.ts';
import { overridesFieldOf, overridesOf } from './record-summary.ts';

/** Percent-encodes what a URL cannot hold, and drops a fragment. */
export function encodePath(path: string): string {
  return path
    .replace(/#.*/s, '')
    .replace(/\p{Cs}/gu, '\uFFFD')
    .replace(/[^\w.~!$&'()*+,;=:@/?%-]+|%(?![\da-fA-F]{2})/g, encodeURIComponent);
}

/** The path of a page that has no parameters. */
export function pathOfPage({ name }: Page, home: string): string {
  const folder = nameOf(name) === nameOf(home) ? '' : folderOfIndex(name);
  const path = nameOf(folder ?? name)
    .split('/')
    .map(encodeURIComponent)
    .join('/');
  return folder === undefined || path === '' ? `/${path}` : `/${path}/`;
}

/** The record's path, with the prefix of its language if it has one of its own. */
export function pathOfRecord(
  collection: Collection,
  record: JsonObject,
  locales: Locales,
): string | undefined {
  const path = localizedAddressOf(collection, record, locales);
  return path && encodePath(path);
}

/** A link for each language that has a path, and `x-default`. A page in one language has no alternates. */
export function alternatesOf(locales: Locales, pathIn: (locale: string) => string | undefined): Alternate[] {
  const links = locales.flatMap((hreflang) => {
    const path = pathIn(hreflang);
    return path === undefined ? [] : { hreflang, path };
  });
  const [first, second] = links;
  return first && second ? [...links, { ...first, hreflang: 'x-default' }] : [];
}

/** The `$fields` of a query whose records are only to be linked to. */
export function linkFieldsOf(collection: Collection): JsonObject {
  const overrides = overridesFieldOf(collection) ?? [];
  const names = ['_id', '_changed', LOCALE, GROUP, ...addressFieldsOf(collection), overrides].flat();
  return Object.fromEntries(names.map((name) => [name, 1]));
}

interface Source {
  collections: Pick<CollectionReads, 'select'>;
  collection: Collection;
  locales: Locales;
  reads: DataReads;
  /** What a translation must also match. */
  query?: JsonObject;
}

/** Reads the published translations of these records, and returns a function that gives each one's alternates. */
export async function readAlternates(
  { collections, collection, locales, reads, query = {} }: Source,
  records: readonly JsonObject[],
): Promise<(record: JsonObject) => Alternate[]> {
  async function readWhere(field: string, values: string[]): Promise<JsonObject[]> {
    if (locales.length === 1 || values.length === 0) return [];
    const input = {
      query: { $and: [query, { [field]: { $in: values } }] },
      hints: { $fields: linkFieldsOf(collection), $max: values.length * locales.length },
    };
    const view = { reads, lookups: 'ids' } as const;
    return (await collections.select({ kind: 'page' }, collection.name, input, view)).records();
  }

  const groups = [...new Set(records.map(groupOf))];
  const grouped = await readWhere(GROUP, groups);
  // An original from before its collection was localized may not have its `_group` yet.
  const ids = new Set(grouped.map(({ _id }) => _id));
  const originals = await readWhere(
    '_id',
    groups.filter((id) => !ids.has(id)),
  );
  const paths = new Map(
    [...grouped, ...originals]
      .filter((each) => overridesOf(collection, each).noindex !== true)
      .map((each) => [
        `${localeOf(each, locales)} ${groupOf(each)}`,
        pathOfRecord(collection, each, locales),
      ]),
  );
  return (record) => alternatesOf(locales, (locale) => paths.get(`${locale} ${groupOf(record)}`));
}

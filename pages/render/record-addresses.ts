import { addressFieldsOf, localizedAddressOf } from '../../data/collections/address.ts';
import type { Collection } from '../../data/collections/definition.ts';
import { GROUP, groupOf, LOCALE, localeOf, translationsOf } from '../../data/collections/locales/labels.ts';
import type { JsonObject } from '../../data/json.ts';
import { pathInLocale } from '../../data/locales/addresses.ts';
import { parseRecordQuery, type RecordQuery } from '../../data/query/record-query.ts';
import { among, type Filter } from '../../data/query/tree.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { LocalAddress } from '../../helpers/kit/tasks.ts';

/** A collection that has a `url`, and the way to read its published records. */
export interface Addressable {
  collection: Collection;
  config: SiteConfig;
  find: (query: RecordQuery) => Promise<JsonObject[]>;
}

/** Reads only what an address is made of. */
export function findAddressed(
  filter: Filter,
  { collection, config, find }: Addressable,
  max?: number,
): Promise<JsonObject[]> {
  const names = ['_id', ...addressFieldsOf(collection), ...(collection.localized ? [LOCALE, GROUP] : [])];
  const { fields } = parseRecordQuery(
    {},
    { $fields: Object.fromEntries(names.map((name) => [name, 1])) },
    config,
  );
  return find({ filter, fields, ...(max !== undefined && { max }) });
}

/**
 * Reads these records, and returns a function that gives the address of each in a language: that of its translation,
 * or else of the default language's, or else its own. One with nothing published has none.
 */
export async function readAddresses(
  ids: string[],
  source: Addressable,
): Promise<(id: string, locale: string) => LocalAddress | undefined> {
  const {
    collection,
    config: { locales },
  } = source;
  const found = await findAddressed(among('_id', ids), source);
  const byId = new Map(found.map((record) => [record._id, record]));
  // The translations of an original that is not published still bear its id as their group.
  const recordOf = (id: string): JsonObject => byId.get(id) ?? { _id: id };
  const translations = collection.localized
    ? await findAddressed(translationsOf(ids.map(recordOf)), source)
    : [];
  const byLanguage = new Map(
    translations.map((record) => [`${localeOf(record, locales)} ${groupOf(record)}`, record]),
  );

  return (id, locale) => {
    const group = groupOf(recordOf(id));
    for (const record of [
      byLanguage.get(`${locale} ${group}`),
      byLanguage.get(`${locales[0]} ${group}`),
      byId.get(id),
    ]) {
      const path = record && localizedAddressOf(collection, record, locales);
      if (!record || path === undefined) continue;
      return collection.localized
        ? { locale, path, isInLocale: localeOf(record, locales) === locale }
        : { locale, path: pathInLocale(locales, locale, path), isInLocale: true };
    }
    return undefined;
  };
}

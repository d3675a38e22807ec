// The sitemap's entries for a collection's records.
import type { DataReads } from '../../data/cache/reads.ts';
import type { Collection } from '../../data/collections/definition.ts';
import type { JsonObject } from '../../data/json.ts';
import { withLocalePrefix } from '../../data/locales/locales.ts';
import { alternatesOf, linkFieldsOf, pathOfRecord, readAlternates } from '../../pages/seo/addresses.ts';
import { overridesOf } from '../../pages/seo/record-summary.ts';
import type { Site } from '../sites/site.ts';
import type { Entry } from './xml.ts';

/** A range of the records that a query selects, in the order of their ids. */
export interface Range {
  collection: Collection;
  query: JsonObject;
  skip: number;
  max: number;
}

const BATCH = 500;

/** Streams the entries in batches. Each is a short query that starts after the last id, so none holds the store long. */
export async function* listRecords(site: Site, range: Range, reads: DataReads): AsyncIterable<Entry[]> {
  const { collection, query, skip, max } = range;
  const { collections } = site;
  const { locales } = await site.config();
  const $fields = linkFieldsOf(collection);
  let lastId: string | undefined;

  for (let left = max; left > 0; left -= BATCH) {
    const $max = Math.min(left, BATCH);
    const input = {
      query: lastId === undefined ? query : { $and: [query, { _id: { $gt: lastId } }] },
      hints: { $orderby: { _id: 1 }, $skip: lastId === undefined ? skip : 0, $max, $fields },
    };
    const selected = await collections.select({ kind: 'page' }, collection.name, input, {
      reads,
      lookups: 'ids',
    });
    const records = await selected.records();
    const translationsOf =
      collection.localized &&
      (await readAlternates({ collections, collection, locales, reads, query }, records));

    yield records.flatMap((record): Entry[] => {
      const path = pathOfRecord(collection, record, locales);
      if (path === undefined || overridesOf(collection, record).noindex === true) return [];
      const lastmod = record._changed;
      if (translationsOf) return [{ path, lastmod, alternates: translationsOf(record) }];
      const pathIn = (locale: string): string => withLocalePrefix(locales, locale, path);
      const alternates = alternatesOf(locales, pathIn);
      return locales.map((locale) => ({ path: pathIn(locale), lastmod, alternates }));
    });
    if (records.length < $max) return;
    lastId = records.at(-1)?._id;
  }
}

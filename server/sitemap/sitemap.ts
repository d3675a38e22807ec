import { hash } from 'node:crypto';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { Reads } from '../../helpers/kit/rendering.ts';
import type { Site } from '../sites/site.ts';
import { createFixedPathTest, listPages } from './pages.ts';
import { findPublicQuery } from './public-query.ts';
import { listRecords, type Range } from './records.ts';
import { createMemoizer } from './results.ts';
import { makeIndex, makeUrlSet, type Entry, type SitemapFile } from './xml.ts';

export const SITEMAP_PATH = '/sitemap.xml';

/** Gives the sitemap or its index, or with a name such as `posts.2` that part of it, if there is one. */
export type Sitemap = (part: string | null) => Promise<SitemapFile | undefined>;

/** The protocol's limits on one file. */
const MAX_URLS = 50_000;
const MAX_BYTES = 50 * 1024 * 1024;
/** Allows for a long address, with its markup. */
const BYTES_PER_LINK = 250;
const PAGES_PART = 'pages';

export function createSitemap(site: Site): Sitemap {
  const memoize = createMemoizer(site.changes);

  return async (part) => {
    const { resetAt } = site.changes;
    const [config, pages, catalog] = await Promise.all([
      site.config(),
      site.pages.currentSet(),
      site.collections.catalog.current(),
    ]);
    // What is made from settings or definitions that change meanwhile must not serve a later request.
    const cached: typeof memoize = (key, ...rest) => memoize(`${resetAt} ${key}`, ...rest);
    const isFixedPath = createFixedPathTest(pages, config);
    const maxUrls = maxUrlsOf(config);

    function makeFile(entries: Entry[], ranges: Range[]): Promise<SitemapFile> {
      async function* batches(reads: Reads): AsyncIterable<Entry[]> {
        yield entries;
        for (const range of ranges) {
          for await (const batch of listRecords(site, range, reads))
            yield batch.filter(({ path }) => !isFixedPath(path));
        }
      }
      const key = JSON.stringify([
        entries,
        ranges.map((range) => ({ ...range, collection: range.collection.name })),
      ]);
      return cached(
        `file ${hash('sha1', key)}`,
        (reads) => makeUrlSet(batches(reads)),
        ({ chunks }) => chunks.reduce((sum, { length }) => sum + length, 0),
      );
    }

    if (part === PAGES_PART) return makeFile(await listPages(site, config, pages, cached), []);

    const parts = new Map<string, Range>();
    let urls = 0;
    for (const collection of catalog.values()) {
      const { name, url, localized } = collection;
      if (url === undefined || (part !== null && !part.startsWith(`${name}.`))) continue;
      const query = await cached(`query ${name}`, (reads) =>
        findPublicQuery({ site, collection, isFixedPath, reads }),
      );
      if (!query) continue;
      const count = await cached(`count ${name} ${JSON.stringify(query)}`, async (reads) =>
        (await site.collections.select({ kind: 'page' }, name, { query }, { reads })).count(),
      );
      const urlsPerRecord = localized ? 1 : config.locales.length;
      const max = Math.max(1, Math.floor(maxUrls / urlsPerRecord));
      for (let skip = 0; skip < count; skip += max)
        parts.set(`${name}.${skip / max + 1}`, { collection, query, skip, max });
      urls += count * urlsPerRecord;
    }
    if (part !== null) {
      const range = parts.get(part);
      return range && makeFile([], [range]);
    }

    const entries = await listPages(site, config, pages, cached);
    if (entries.length + urls <= maxUrls) return makeFile(entries, [...parts.values()]);
    const names = [...(entries.length > 0 ? [PAGES_PART] : []), ...parts.keys()];
    return makeIndex(names.map((name) => `${SITEMAP_PATH}?part=${name}`));
  };
}

/** Each URL links to every language, so with many languages a file reaches its size limit first. */
function maxUrlsOf({ locales, limits }: SiteConfig): number {
  const links = locales.length > 1 ? locales.length + 2 : 1;
  return Math.min(limits.sitemapUrls, MAX_URLS, Math.floor(MAX_BYTES / (links * BYTES_PER_LINK)));
}

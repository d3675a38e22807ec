// Where a crawl starts, besides the pages that have a fixed address.
import { text as readText } from 'node:stream/consumers';
import type { Collection } from '../../data/collections/definition.ts';
import { isJsonObject } from '../../data/json.ts';
import { parseProjection } from '../../data/query/projection.ts';
import { everything } from '../../data/query/tree.ts';
import { addressOf, type Page } from '../../pages/page.ts';
import { linkFieldsOf, pathOfRecord } from '../../pages/seo/addresses.ts';
import type { Source } from './finding.ts';
import { linksIn, type Link } from './links.ts';
import type { Subject } from './subject.ts';
import { ORIGIN, visit } from './visits.ts';

const MAX_FILE_BYTES = 2 * 1024 * 1024;

export async function recordPathsOf(
  collection: Collection,
  { site, config, bounds }: Subject,
): Promise<string[]> {
  if (!collection.url) return [];
  const query = {
    filter: everything,
    max: bounds.maxPages,
    fields: parseProjection(linkFieldsOf(collection)),
  };
  const records = await site.collections.find({ kind: 'admin' }, collection.name, query, { lookups: 'ids' });
  return records.flatMap((record) => pathOfRecord(collection, record, config.locales) ?? []);
}

/** The links in each static HTML and CSS file. */
export async function* linksInStaticFiles(
  subject: Subject,
): AsyncIterable<{ source: Source; links: Link[]; base: URL }> {
  const { files } = subject.site;
  for (const [name, file] of await files.current()) {
    const type = /\.css$/i.test(name) ? 'text/css' : /\.html?$/i.test(name) && 'text/html';
    if (!type || !(await subject.mayGoOn())) continue;
    if (file.bytes > MAX_FILE_BYTES) {
      subject.incomplete.add(`The links in public/${name} were not checked, since it is larger than 2 MB.`);
      continue;
    }
    const text = await readText(files.read(file));
    const { links, base = '' } = await linksIn(text, type);
    const url = new URL(`${ORIGIN}/${name.split('/').map(encodeURIComponent).join('/')}`);
    // A script or an `include` puts a fragment into some page, to which its relative links are relative.
    const isFragment = type === 'text/html' && !/<(!doctype|html)\b/i.test(text);
    yield {
      source: { file: `public/${name}`, text },
      links: links.filter((link) => !link.url.includes('{{') && (!isFragment || link.url.startsWith('/'))),
      base: URL.parse(base, url.href) ?? url,
    };
  }
}

const PARAMETER = /:([a-z_]\w*)/gi;

/**
 * Finds an address for a page such as `/blog/:slug` that nothing links to. A trial render, with each parameter's own
 * name as its value, shows which field each is compared with, and a record supplies the real values.
 */
export async function sampleAddressOf(page: Page, subject: Subject): Promise<string | undefined> {
  const pathparams = Object.fromEntries(
    [...page.name.matchAll(PARAMETER)].map(([marker, name = '']) => [name, marker]),
  );
  const { queries } = await visit(subject, { page, pathparams }, new URL(ORIGIN));
  const values = new Map<unknown, string>();
  for (const { entry } of queries.filter(({ entry }) => subject.collections.has(entry.collection))) {
    const [record] = await subject.sampleOf(entry.collection);
    for (const [field, marker] of Object.entries(isJsonObject(entry.query) ? entry.query : {})) {
      const value = record?.[field];
      if (typeof value === 'string' && !values.has(marker)) values.set(marker, value);
    }
  }
  if (!Object.values(pathparams).every((marker) => values.has(marker))) return undefined;
  const path = addressOf(page.name).replace(PARAMETER, (marker) =>
    encodeURIComponent(values.get(marker) ?? ''),
  );
  return `/${path}`;
}

// A sitemap's XML. It is kept compressed and without its origin, so one copy serves every host and none can poison it.
import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { deflateRaw, inflateRaw } from 'node:zlib';
import { escaperFor } from '../../helpers/kit/escapers.ts';
import type { Alternate } from '../../helpers/kit/page-meta.ts';
import { ownCopyOf } from '../../pages/cache/cached-page.ts';

export interface Entry {
  /** Percent-encoded. */
  path: string;
  lastmod?: string | undefined;
  alternates: Alternate[];
}

export interface SitemapFile {
  chunks: Buffer[];
  digest: string;
}

/** Stands for the scheme and host. Escaping removes this character from any other text. */
const ORIGIN = '\0';
const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
const NAMESPACE = 'xmlns="http://www.sitemaps.org/schemas/sitemap/0.9"';
/** The protocol allows fewer than 2,048 characters in a URL, of which the origin takes some. */
const MAX_PATH_LENGTH = 1900;

const xml = escaperFor('application/xml');

/** Lists each address once. */
export function makeUrlSet(batches: AsyncIterable<Entry[]>): Promise<SitemapFile> {
  async function* texts(): AsyncIterable<string> {
    const seen = new Set<string>();
    const isNew = ({ path }: Entry): boolean =>
      path.length <= MAX_PATH_LENGTH && seen.size < seen.add(path).size;
    yield `${DECLARATION}<urlset ${NAMESPACE} xmlns:xhtml="http://www.w3.org/1999/xhtml">\n`;
    for await (const entries of batches) yield entries.filter(isNew).map(urlElementOf).join('');
    yield '</urlset>\n';
  }
  return pack(texts());
}

export function makeIndex(paths: string[]): Promise<SitemapFile> {
  const elements = paths.map((path) => `<sitemap><loc>${urlOf(path)}</loc></sitemap>\n`);
  return pack([`${DECLARATION}<sitemapindex ${NAMESPACE}>\n${elements.join('')}</sitemapindex>\n`]);
}

/** Streams a file's text for one origin. */
export async function* unpack({ chunks }: SitemapFile, origin: string): AsyncIterable<string> {
  const escaped = xml.escaped(origin);
  for (const chunk of chunks)
    yield (await promisify(inflateRaw)(chunk)).toString().split(ORIGIN).join(escaped);
}

async function pack(texts: AsyncIterable<string> | string[]): Promise<SitemapFile> {
  const hash = createHash('sha1');
  const chunks: Buffer[] = [];
  for await (const text of texts) {
    hash.update(text);
    chunks.push(ownCopyOf(await promisify(deflateRaw)(text)));
  }
  return { chunks, digest: hash.digest('base64url') };
}

function urlElementOf({ path, lastmod, alternates }: Entry): string {
  const links = alternates.map(
    (link) =>
      `<xhtml:link rel="alternate" hreflang="${xml.escaped(link.hreflang)}" href="${urlOf(link.path)}"/>`,
  );
  const changed = lastmod ? `<lastmod>${xml.escaped(lastmod)}</lastmod>` : '';
  return `<url><loc>${urlOf(path)}</loc>${changed}${links.join('')}</url>\n`;
}

function urlOf(path: string): string {
  return ORIGIN + xml.escaped(path);
}

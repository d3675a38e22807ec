import { addressOf, localizedAddressOf } from '../../data/collections/address.ts';
import { localeOf } from '../../data/collections/locales/labels.ts';
import { lookupsTo } from '../../data/collections/referrers.ts';
import type { RecordPreview } from '../../data/collections/versions/previews.ts';
import { AppError } from '../../data/errors.ts';
import { withLocalePrefix } from '../../data/locales/locales.ts';
import { equals } from '../../data/query/tree.ts';
import type { PageSet } from '../../pages/page-set.ts';
import { addressOf as pathOfName, type Page } from '../../pages/page.ts';
import { hasMarkOf } from '../../pages/preview/marks.ts';
import { renderAt, type PreviewedSite } from './render.ts';

/** The most pages that are rendered in the search for one that shows a record. */
const MAX_TRIED = 8;

/** The record's own address if its collection has a `url`, or else a page that shows it, or else the home page. */
export async function findAddress(site: PreviewedSite, preview: RecordPreview): Promise<string> {
  const { collection, record } = preview;
  const { home, locales } = await site.config();
  const own = localizedAddressOf(collection, record, locales);
  if (own !== undefined) return own;
  const inLanguage = (path: string): string =>
    collection.localized ? withLocalePrefix(locales, localeOf(record, locales), path) : path;
  const pages = await site.pages.currentSet();
  const likely = [
    ...queryingAddresses(preview, pages, home),
    ...(await referringAddresses(site, preview)),
    '/',
  ];
  for (const address of [...new Set(likely)].slice(0, MAX_TRIED).map(inLanguage)) {
    if (await showsRecord(site, address, preview)) return address;
  }
  return inLanguage('/');
}

async function showsRecord(site: PreviewedSite, address: string, preview: RecordPreview): Promise<boolean> {
  const { collection, record } = preview;
  const collections = await site.collections.catalog.current();
  try {
    const response = await renderAt(site, address, preview, {
      kind: 'marking',
      collections,
      marked: [collection.name],
    });
    return response?.status === 200 && hasMarkOf(response.body, collection.name, record._id);
  } catch (error) {
    if (error instanceof AppError) return false;
    throw error;
  }
}

/** The pages that name the collection: those whose parameters the record fills, then the home page, then the rest. */
function queryingAddresses({ collection, record }: RecordPreview, pages: PageSet, home: string): string[] {
  const mentions = (page: Page | undefined): boolean =>
    page?.source.includes(`"${collection.name}"`) === true;
  const found = { filled: [] as string[], home: [] as string[], plain: [] as string[] };
  for (const page of pages.byName.values()) {
    if (!page.public || page.type !== 'text/html' || pages.roleOf(page) !== 'template') continue;
    const path = `/${pathOfName(page.name)}`;
    if (path.includes(':')) {
      const filled = mentions(page) && addressOf({ ...collection, url: path }, { id: record._id, ...record });
      if (filled) found.filled.push(filled);
    } else if (
      [page, ...pages.includesOf(page.outline).pages.map((name) => pages.find(name))].some(mentions)
    ) {
      if (page === pages.find(home)) found.home.push('/');
      else found.plain.push(path.split('/').map(encodeURIComponent).join('/'));
    }
  }
  return [...found.filled, ...found.home, ...found.plain];
}

/** For each lookup that points to the record, the page of one record that holds it. */
async function referringAddresses(
  { collections }: PreviewedSite,
  { collection, record, reads }: RecordPreview,
): Promise<string[]> {
  const known = await collections.catalog.current();
  const addresses: string[] = [];
  for (const { collection: name, field } of lookupsTo(known, collection.name)) {
    const referring = known.get(name);
    if (!referring?.url || referring.fields?.[field]?.hidden) continue;
    const query = { filter: equals(field, record._id), max: 1 };
    const found = await reads.find({ kind: 'page' }, name, query, { lookups: 'ids' });
    addresses.push(...found.flatMap((holder) => addressOf(referring, holder) ?? []));
  }
  return addresses;
}

// Every record's slug is settled before any is written, so that a link to a later post can be rewritten.
import { addressOf } from '../../data/collections/address.ts';
import { findFreeSlug } from '../../data/collections/slugs.ts';
import { SERVER_PATH } from '../../data/locales/locales.ts';
import { parseProjection } from '../../data/query/projection.ts';
import { everything } from '../../data/query/tree.ts';
import { segmentsOf } from '../../data/redirects/urls.ts';
import { slugFromTitle, slugify } from '../../data/text/slug.ts';
import { fitDate, type Collections } from './collections.ts';
import { placeOf, type Entry, type Kind } from './content.ts';
import type { OldSite, Target } from './old-site.ts';
import type { Run } from './run.ts';
import type { Survey } from './survey.ts';
import { percentDecoded, textOf } from './text.ts';

/** The ids of a collection's records and drafts, by slug. */
export async function readSlugs(
  { site: { collections }, actor, step }: Run,
  name: Kind,
): Promise<Map<string, string>> {
  const ids = new Map<string, string>();
  if (!(await collections.catalog.current()).has(name)) return ids;
  for await (const statuses of collections.drafts.list(actor, {
    collection: name,
    skip: 0,
    max: Number.MAX_SAFE_INTEGER,
  }))
    for (const { id, draft } of statuses) ids.set(textOf(draft?.slug), id);
  const query = { filter: everything, fields: parseProjection({ slug: 1 }) };
  for await (const texts of collections.stream(actor, name, query)) {
    for (const text of texts) {
      const { _id, slug } = JSON.parse(text) as { _id: string; slug: unknown };
      ids.set(textOf(slug), _id);
    }
    await step();
  }
  return ids;
}

/** Where two want one slug, a public post goes before a draft, and a top-level page before one below another. */
function rankOf({ kind, withheld, urls: [url = ''] }: Entry, oldSite: OldSite): number {
  if (withheld) return 2;
  return kind === 'pages' && parentOf(url, oldSite) !== undefined ? 1 : 0;
}

function parentOf(url: string, oldSite: OldSite): string | undefined {
  return oldSite.resolve(url)?.pathname.split('/').filter(Boolean).at(-2);
}

/** The server answers these top-level addresses itself, so no page could show a record there. */
function isReserved(address = ''): boolean {
  return address === '/views' || (address.lastIndexOf('/') === 0 && SERVER_PATH.test(`${address}/`));
}

/** Whether a template queries for one record by its slug, as a contact page does for the text beside its form. */
function asksFor(template: string, kind: Kind, slug: string): boolean {
  const text = template.replace(/\s+/g, '');
  return text.includes(`"collection":"${kind}"`) && text.includes(`"slug":"${slug}"`);
}

/** Returns each entry's target by its key, and tells `oldSite` of them. */
export async function planSlugs(
  run: Run,
  survey: Survey,
  collections: Collections,
  oldSite: OldSite,
): Promise<Map<string, Target>> {
  const taken = { posts: await readSlugs(run, 'posts'), pages: await readSlugs(run, 'pages') };
  const targets = new Map<string, Target>();

  const { publicRoutes } = await run.site.pages.currentSet();
  const unshown = new Set<Kind>();

  function checkAddress(entry: Entry, slug: string, address: string): void {
    const match = publicRoutes(segmentsOf(address));
    if (!match) unshown.add(entry.kind);
    else if (match.kind !== 'pattern' && !asksFor(match.page.source, entry.kind, slug))
      run.note(
        'This site already has a page at its address, which hides it.',
        `${placeOf(entry)}: ${address}`,
      );
  }

  async function chooseSlug(entry: Entry): Promise<string> {
    const slugs = taken[entry.kind];
    const wanted =
      slugify(entry.slug) ||
      slugFromTitle(entry.title) ||
      `untitled-${entry.number ?? entry.key.slice(0, 6)}`;
    const isTaken = (slug: string): boolean =>
      slugs.has(slug) || isReserved(addressOf(collections[entry.kind], { slug }));
    const parent = entry.kind === 'pages' && isTaken(wanted) && parentOf(entry.urls[0] ?? '', oldSite);
    const base = parent ? slugify(`${percentDecoded(parent)}-${wanted}`) : wanted;
    const slug = await findFreeSlug(base, (candidate) => Promise.resolve(isTaken(candidate)));
    if (slug !== wanted) run.note('Its slug was taken, so it has another.', `${placeOf(entry)}: ${slug}`);
    return slug;
  }

  for (const rank of [0, 1, 2]) {
    for await (const batch of survey.entries()) {
      const entries = batch.filter((entry) => rankOf(entry, oldSite) === rank);
      const receipts = entries.length > 0 ? await run.ledger.find(entries.map(({ key }) => key)) : undefined;
      for (const entry of entries) {
        const { kind, key, title, date, withheld } = entry;
        const collection = collections[kind];
        const slug = receipts?.get(key)?.slug ?? (await chooseSlug(entry));
        const fitted =
          date === undefined ? null : fitDate(collection.fields?.date, date, run.config.timezone);
        const target = {
          slug,
          address: addressOf(collection, { slug, title, date: fitted }),
          isWithheld: !!withheld,
        };
        if (target.address !== undefined) checkAddress(entry, slug, target.address);
        taken[kind].set(slug, key);
        targets.set(key, target);
        oldSite.add(target, entry);
      }
      await run.step();
    }
  }
  for (const kind of unshown)
    run.note(
      'No page of this site shows these records yet. Add one with this name.',
      `${kind}: ${collections[kind].url ?? ''}`,
    );
  return targets;
}

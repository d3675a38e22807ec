import { addressOf } from '../../data/collections/address.ts';
import type { Collection } from '../../data/collections/definition.ts';
import { AppError } from '../../data/errors.ts';
import type { FormerUrl } from '../../data/redirects/redirects.ts';
import { fitImage, recordFor, type StoredTerm } from './collections.ts';
import type { TermKind } from './content.ts';
import { PLANNED_ID, type Files } from './files.ts';
import { digestOf } from './ledger.ts';
import type { OldSite } from './old-site.ts';
import type { Run } from './run.ts';
import { readSlugs } from './slugs.ts';
import type { SurveyedTerm } from './survey.ts';
import { insertRecords, type NewRecord } from './write.ts';

const BATCH = 100;

/** Creates the authors or the tags that the site lacks. One that it has, by its slug, is used as it is. Returns all by slug. */
export async function bringTerms(
  run: Run,
  { collection, terms }: { collection: Collection; terms: Iterable<SurveyedTerm> },
  { oldSite, files }: { oldSite: OldSite; files: Files },
): Promise<Map<string, StoredTerm>> {
  const { site, actor, ledger, options, note } = run;
  const kind = collection.name as TermKind;
  const counts = run.report.counts[kind];
  const existing = await readSlugs(run, kind);
  const stored = new Map<string, StoredTerm>();
  const wanted = [...terms].filter(({ use, onlyIfUsed }) => use ?? !onlyIfUsed);
  const placeOf = ({ name }: SurveyedTerm): string => `${kind}: "${name}"`;

  async function newRecordOf(term: SurveyedTerm, key: string): Promise<NewRecord> {
    const { name, slug, bio } = term;
    const url = term.photo === undefined ? undefined : oldSite.resolve(term.photo);
    const photo = fitImage(collection.fields?.photo, url && (await files.bring(url, placeOf(term))));
    if (term.use === 'drafts')
      note('Only drafts have this author or tag, but its name is public.', placeOf(term));
    return {
      body: recordFor(collection, { name: name || slug, slug, bio, photo }),
      receipt: { _id: key, kind, slug },
    };
  }

  for (let start = 0; start < wanted.length; start += BATCH) {
    const batch = wanted
      .slice(start, start + BATCH)
      .map((term) => ({ term, key: digestOf(kind, term.slug) }));
    const receipts = await ledger.find(batch.map(({ key }) => key));
    const earlier = [...receipts.values()].map(({ record }) => record);
    const statuses = earlier.length > 0 ? await site.collections.drafts.statuses(actor, kind, earlier) : [];
    const fresh: (NewRecord & { term: SurveyedTerm })[] = [];
    for (const { term, key } of batch) {
      const receipt = receipts.get(key);
      // An editor may have renamed it, or deleted it.
      const id = statuses.find((status) => status.id === receipt?.record)?.id ?? existing.get(term.slug);
      if (id !== undefined) stored.set(term.slug, { id, name: term.name });
      if (id !== undefined || receipt) counts.unchanged++;
      else fresh.push({ ...(await newRecordOf(term, key)), term });
    }

    const ids = options.dryRun ? fresh.map(() => PLANNED_ID) : await insertRecords(run, kind, fresh);
    for (const [index, { term }] of fresh.entries()) {
      const id = ids[index] ?? '';
      counts[id instanceof AppError ? 'failed' : 'created']++;
      if (id instanceof AppError) note(`It could not be stored. ${id.message}`, placeOf(term));
      else stored.set(term.slug, { id, name: term.name });
    }

    const formerUrls = batch.flatMap(({ term: { slug, name, urls } }): FormerUrl[] => {
      const id = stored.get(slug)?.id;
      if (id === undefined) return [];
      const target = { address: addressOf(collection, { slug, name }), isWithheld: false };
      oldSite.add(target, { urls });
      return oldSite.pathsTo(target, urls).map((from) => ({ from, collection: kind, id }));
    });
    if (!options.dryRun) await site.redirects.remember(formerUrls);
    await run.step();
  }
  return stored;
}

// The last pass over the posts and pages: each batch is converted, linked and stored.
import { fieldTypeOf } from '../../data/collections/fields/registry.ts';
import type { RecordStatus } from '../../data/collections/versions/status.ts';
import { AppError } from '../../data/errors.ts';
import type { JsonObject } from '../../data/json.ts';
import { mapConcurrently } from './concurrently.ts';
import type { Converted } from './bodies/convert.ts';
import type { Converter } from './bodies/converter.ts';
import { fitDate, fitImage, fitSeo, fitTerms, missingFields, recordFor, seoFieldOf } from './collections.ts';
import type { Collections, StoredTerm } from './collections.ts';
import { placeOf, type Attachment, type Body, type Entry, type EntryKind, type TermKind } from './content.ts';
import { digestOf, type Receipt } from './ledger.ts';
import type { Links } from './links.ts';
import type { OldSite, Target } from './old-site.ts';
import type { Counts } from './report.ts';
import type { Run } from './run.ts';
import { slugOfTerm } from './survey.ts';
import {
  insertDraft,
  insertRecords,
  isPublicNow,
  isRefusal,
  reviseRecord,
  stateOf,
  type NewRecord,
} from './write.ts';

interface Parts {
  collections: Collections;
  converter: Converter;
  links: Links;
  oldSite: OldSite;
  targets: Map<string, Target>;
  terms: Record<TermKind, Map<string, StoredTerm>>;
  attachments: Attachment[];
}

interface Ready extends NewRecord {
  entry: Entry;
  /** Set once the record exists. */
  id?: string;
}

/** A changed export empties these, if it no longer has them. */
const OPTIONAL_FIELDS = ['summary', 'cover', 'body', 'author', 'tags'];

export function createEntryWriter(run: Run, parts: Parts): (batch: Entry[]) => Promise<void> {
  const { site, actor, ledger, options, note } = run;
  const { collections, converter, links, oldSite, targets, terms } = parts;

  function count({ kind }: Entry, outcome: keyof Counts): void {
    run.report.counts[kind][outcome]++;
  }

  function withGalleries({ body }: Entry): Body {
    if (!body.text.includes('[gallery')) return body;
    const numbers = new Set([body.number, ...(body.text.match(/\d+/g) ?? [])]);
    const attachments = parts.attachments.filter(
      ({ number, parent }) => numbers.has(number) || (parent !== '0' && numbers.has(parent)),
    );
    return { ...body, attachments };
  }

  async function prepare(entry: Entry, { parts: body, warnings }: Converted): Promise<Ready> {
    const { kind, key, date, withheld, expires } = entry;
    const collection = collections[kind];
    const { fields = {} } = collection;
    const { slug } = targets.get(key) as Target;
    const place = placeOf(entry);
    for (const [message, detail] of warnings) note(message, detail ? `${place}: ${detail}` : place);
    if (entry.title === '') note('It has no title, and is called "Untitled".', place);
    const termsOf = (termKind: TermKind): StoredTerm[] =>
      [...new Set(entry[termKind].map(slugOfTerm))].flatMap((name) => terms[termKind].get(name) ?? []);
    const [authors, cover] = [termsOf('authors'), await links.coverOf(entry)];
    if (authors.length > 1 && fields.author && !fields.author.many)
      note('It has several authors, and keeps the first.', place);
    const seoField = seoFieldOf(collection);
    // A summary that has no field of its own can still describe the record to search engines.
    const description = entry.seo.description || (fields.summary ? '' : entry.summary);
    if (entry.summary && !fields.summary && !(seoField && description === entry.summary))
      note('Its summary has no field here, and is left behind.', place);
    if (!seoField && fitSeo(entry.seo))
      note('Its settings for search engines need a field of the type seo, and are left behind.', place);
    if (entry.tags.length > 0 && !fields.tags)
      note('Its tags have no field here, and are left behind.', place);

    const record = recordFor(collection, {
      title: entry.title || 'Untitled',
      slug,
      date: date && fitDate(fields.date, date, run.config.timezone),
      summary: entry.summary,
      cover: fitImage(fields.cover, cover.id, cover.url),
      body: await links.rewrite(body, entry),
      author: fitTerms(fields.author, 'authors', authors),
      tags: fitTerms(fields.tags, 'tags', termsOf('tags')),
      ...(seoField && { [seoField]: fitSeo({ ...entry.seo, description }) }),
    });
    return {
      entry,
      body: record,
      receipt: { _id: key, kind, slug, digest: digestOf(record, !withheld, expires) },
    };
  }

  /** Lists sort by date, so a record that has none gets today's. */
  function withDate({ entry, body }: Ready): JsonObject {
    return {
      date: fitDate(collections[entry.kind].fields?.date, new Date().toISOString(), run.config.timezone),
      ...body,
    };
  }

  async function create(kind: EntryKind, fresh: Ready[]): Promise<void> {
    const direct = fresh.filter(({ entry }) => isPublicNow(entry) && !entry.expires);
    const outcomes = await insertRecords(
      run,
      kind,
      direct.map((ready) => ({ ...ready, body: withDate(ready) })),
    );
    const outcomeOf = new Map(direct.map((ready, index) => [ready, outcomes[index]]));
    for (const ready of fresh) {
      const outcome = outcomeOf.get(ready);
      if (typeof outcome === 'string') ready.id = outcome;
      else await createAsDraft(ready, outcome);
      count(ready.entry, ready.id === undefined ? 'failed' : 'created');
    }
  }

  /** A dry run cannot validate in full, since the collections, files and tags may not exist yet. */
  function foresee(ready: Ready): void {
    const { entry } = ready;
    const collection = collections[entry.kind];
    const missing = entry.withheld ? [] : missingFields(collection, withDate(ready));
    if (missing.length > 0)
      note(
        'It lacks a required field, so it cannot be published.',
        `${placeOf(entry)}: ${missing.join(', ')}`,
      );
    count(entry, missing.length > 0 && !collection.drafts ? 'failed' : 'created');
  }

  /** What the collection refuses to publish, as for a required field of its own, is kept as a draft. */
  async function createAsDraft(ready: Ready, refusal: AppError | undefined): Promise<void> {
    const { entry, receipt } = ready;
    await run.step();
    try {
      if (refusal && !collections[entry.kind].drafts) throw refusal;
      const unfinished = entry.withheld ? receipt : { ...receipt, digest: undefined };
      const status = await insertDraft(run, entry.kind, { body: withDate(ready), receipt: unfinished });
      ready.id = status.id;
      if (refusal) throw refusal;
      if (!entry.withheld) await reviseRecord(run, status, { receipt }, entry);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      const outcome =
        ready.id === undefined ? 'It could not be stored.' : 'It could not be published, and is a draft.';
      note(`${outcome} ${error.message}`, placeOf(entry));
    }
  }

  async function update(
    ready: Ready,
    earlier: Receipt,
    status: RecordStatus | undefined,
  ): Promise<keyof Counts> {
    const { entry, body, receipt } = ready;
    ready.id = earlier.record;
    if (!status) note('It has been deleted here, and stays deleted.', placeOf(entry));
    if (!status || earlier.digest === receipt.digest) return 'unchanged';
    if (stateOf(status) !== earlier.state) {
      const warning = entry.withheld && status.published ? ' It is public here, but not in the export.' : '';
      note(
        `It differs in the export, but has been changed here too, and stays as it is.${warning}`,
        placeOf(entry),
      );
      return 'unchanged';
    }
    const emptied = OPTIONAL_FIELDS.concat(seoFieldOf(collections[entry.kind]) ?? []).filter(
      (name) => (status.draft ?? status.published)?.[name] && !(name in body),
    );
    const changes =
      emptied.length > 0 ? { ...body, $unset: Object.fromEntries(emptied.map((name) => [name, ''])) } : body;
    try {
      await run.step();
      if (!options.dryRun) await reviseRecord(run, status, { body: changes, receipt }, entry);
      return 'updated';
    } catch (error) {
      if (!isRefusal(error)) throw error;
      note(`It could not be updated. ${error.message}`, placeOf(entry));
      return 'failed';
    }
  }

  return async (batch) => {
    const { kind } = batch[0] as Entry;
    const language = fieldTypeOf(collections[kind].fields?.body).markup ?? 'html';
    const conversions = await converter.convert(batch.map(withGalleries), language);
    const prepared = await mapConcurrently(batch, async (entry, index) => {
      const conversion = conversions[index] ?? { failure: '' };
      if ('parts' in conversion) return prepare(entry, conversion);
      count(entry, 'failed');
      note(`Its text cannot be converted, and it is left behind. ${conversion.failure}`, placeOf(entry));
      return undefined;
    });

    const all = prepared.filter((ready) => ready !== undefined);
    const receipts = await ledger.find(all.map(({ entry }) => entry.key));
    const ids = [...receipts.values()].map(({ record }) => record);
    const statuses = ids.length > 0 ? await site.collections.drafts.statuses(actor, kind, ids) : [];
    for (const ready of all) {
      const earlier = receipts.get(ready.entry.key);
      if (earlier)
        count(
          ready.entry,
          await update(
            ready,
            earlier,
            statuses.find(({ id }) => id === earlier.record),
          ),
        );
    }
    const fresh = all.filter(({ entry }) => !receipts.has(entry.key));
    if (options.dryRun) {
      for (const ready of fresh) foresee(ready);
      return;
    }
    await create(kind, fresh);
    await site.redirects.remember(
      all.flatMap(({ entry: { key, urls }, id }) =>
        id === undefined
          ? []
          : oldSite.pathsTo(targets.get(key) as Target, urls).map((from) => ({ from, collection: kind, id })),
      ),
    );
  };
}

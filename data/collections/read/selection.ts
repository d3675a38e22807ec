import { jsonChunks } from '../../text/json-text.ts';
import { AppError } from '../../errors.ts';
import type { Json } from '../../json.ts';
import type { ParsedQuery, RecordQuery } from '../../query/record-query.ts';
import { sizeOf } from '../../query/size.ts';
import { pathsOfSummary } from '../../query/summary.ts';
import { among } from '../../query/tree.ts';
import type { Collection } from '../definition.ts';
import { BY_POSITION } from '../positions.ts';
import { withoutMetaText, type StoredRecord } from '../record.ts';
import type { Hit } from '../search/ranking.ts';
import { startSearch, type Search } from '../search/search.ts';
import { PART_BYTES } from './bounds.ts';
import { collatedSort } from './collated-sort.ts';
import { authorizePaths, inOrder, sortsByDerived } from './derived.ts';
import { collectParts, presentInParts, type Part } from './in-parts.ts';
import { resolveFilter } from './match.ts';
import { showsAddresses, showsAsStored } from './present.ts';
import { countMatches, scanRecords, scanTexts, type Match, type Range } from './scan.ts';
import { summarize } from './summarize.ts';
import type { Reading } from './view.ts';

/** A query that has been authorized and validated, and can now be run in any of these ways. */
export interface Selected {
  collection: Collection;
  query: ParsedQuery;
  /** False when it asks for groups, aggregates or distinct values. */
  isPlain: boolean;
  /** The records as JSON text, in batches. */
  stream(): AsyncIterable<string[]>;
  /** All the records at once, within `answerBytes`. Each has only the fields that `query.fields` selects. */
  records(): Promise<StoredRecord[]>;
  /** Counts all the matches, ignoring `skip` and `max`. */
  count(): Promise<number>;
  /** The records, or the groups, aggregates or distinct values. */
  answer(): Promise<Json>;
  /** Set for a full-text search, so that its results can be merged with those of other collections. */
  ranked?: { search: Search; recordsOf(hits: readonly Hit[]): Promise<Map<string, StoredRecord>> };
}

/** Adds what the collection's definition asks of every query: its own order, and for a page, each record's address. */
function withDefaults({ opened }: Reading, query: ParsedQuery): ParsedQuery {
  const { sort = [], fields } = query;
  const sorted =
    opened.collection.sortable && sort.length === 0 && query.fullText === ''
      ? { ...query, sort: BY_POSITION }
      : query;
  if (fields?.mode !== 'only' || !showsAddresses(opened)) return sorted;
  return { ...sorted, fields: { mode: 'only', paths: [...fields.paths, ['_url']] } };
}

export async function selectionOf(reading: Reading, given: ParsedQuery): Promise<Selected> {
  const { context, opened, view } = reading;
  const asked = withDefaults(reading, given);
  const mayCollate = asked.sort?.some(
    ({ path }) => path.length > 1 || opened.schema.collated.includes(path[0] ?? ''),
  );
  const query = mayCollate ? { ...asked, sort: await collatedSort(reading, asked.sort ?? []) } : asked;
  const { sort = [], skip, summary } = query;
  const paths = [...sort.map(({ path }) => path), ...pathsOfSummary(summary)];
  if (paths.length > 0) await authorizePaths(reading, paths);

  const match = await resolveFilter(reading, query.filter, query.search);
  const range = { sort, skip, limit: query.hasMax || !view.unlimited ? query.max : undefined };
  if (query.fullText !== '') return searchSelectionOf({ reading, query, match, range });
  const isSortedInMemory = sortsByDerived(reading, sort);
  const isAsStored = !isSortedInMemory && showsAsStored(reading, query);
  if (opened.actor.kind === 'page') {
    await context.indexes.ensureFor(opened.name, {
      filter: match.filter,
      sort: isSortedInMemory ? [] : sort,
    });
  }

  const plan = { reading, query, match, range };
  const stream = (): AsyncIterable<string[]> => {
    if (!isAsStored) return textsOf(presented(plan));
    return view.metaFields === false ? textsWithoutMeta(plan) : scanTexts(reading, match, range);
  };
  const records = (): Promise<StoredRecord[]> =>
    collectParts(reading, isAsStored && view.metaFields !== false ? asStored(plan) : presented(plan));

  return {
    collection: opened.collection,
    query,
    isPlain: summary === undefined,
    stream,
    records,
    count: () => countMatches(reading, match),
    answer: () => (summary ? summarize(reading, match, query, summary) : records()),
  };
}

interface Plan {
  reading: Reading;
  query: ParsedQuery;
  match: Match;
  range: Range;
}

function presented({ reading, query, match, range }: Plan): AsyncIterable<Part> {
  return presentInParts(reading, inOrder(reading, match, range), query);
}

async function searchSelectionOf(plan: Plan): Promise<Selected> {
  const { reading, query, match, range } = plan;
  const { sort = [], summary } = query;
  const isByScore = sort.every(({ path, direction }) => path[0] === '_score' && direction === -1);
  if (!isByScore && sort.some(({ path }) => path[0] === '_score'))
    throw new AppError(400, 'A search is ordered either by descending _score, or by other fields.');
  const search = await startSearch(reading, query, match);
  const shown = (hits: readonly Hit[]): AsyncIterable<Part> =>
    search.annotate(presentInParts(reading, search.read(hits), query), hits);

  // Any other order, and any summary, is the store's work on all of the hits.
  const all = isByScore && !summary ? undefined : await search.top(Infinity);
  const amongAll = { filter: among('_id', all?.map(({ id }) => id) ?? []) };
  const { skip = 0, limit = Infinity } = range;
  async function parts(): Promise<AsyncIterable<Part>> {
    if (all) return search.annotate(presented({ ...plan, match: amongAll }), all);
    return shown((await search.top(skip + limit)).slice(skip));
  }
  const records = async (): Promise<StoredRecord[]> => collectParts(reading, await parts());

  return {
    collection: reading.opened.collection,
    query,
    isPlain: summary === undefined,
    stream: () => textsOf(parts()),
    records,
    count: () => search.count(),
    answer: () => (summary ? summarize(reading, amongAll, query, summary) : records()),
    ranked: { search, recordsOf: (hits) => collectById(reading, shown(hits)) },
  };
}

async function collectById(reading: Reading, parts: AsyncIterable<Part>): Promise<Map<string, StoredRecord>> {
  // `$fields` may have left out the id that a record shows.
  const ids: string[] = [];
  const records = await collectParts(reading, notingIds(parts, ids));
  return new Map(records.map((record, index) => [ids[index] ?? '', record]));
}

// These are defined outside `selectionOf`, since a generator function created per request survives until a full garbage
// collection.

async function* notingIds(parts: AsyncIterable<Part>, ids: string[]): AsyncIterable<Part> {
  for await (const part of parts) {
    ids.push(...part.stored.map(({ _id }) => _id));
    yield part;
  }
}

async function* asStored({ reading, match, range }: Plan): AsyncIterable<Omit<Part, 'stored'>> {
  for await (const shown of scanRecords(reading, match, range)) yield { shown, bytes: sizeOf(shown) };
}

async function* textsOf(parts: AsyncIterable<Part> | Promise<AsyncIterable<Part>>): AsyncIterable<string[]> {
  for await (const { shown, bytes } of await parts) {
    if (bytes <= 2 * PART_BYTES) yield shown.map((record) => JSON.stringify(record));
    else for (const record of shown) yield [await largeTextOf(record)];
  }
}

async function largeTextOf(record: StoredRecord): Promise<string> {
  let text = '';
  for await (const chunk of jsonChunks(record)) text += chunk;
  return text;
}

async function* textsWithoutMeta({ reading, match, range }: Plan): AsyncIterable<string[]> {
  for await (const batch of scanTexts(reading, match, range)) yield batch.map(withoutMetaText);
}

/** Fills in the defaults for a query that the server's own code built. It gets no default `max`. */
export function asParsed({ skip = 0, max, ...query }: RecordQuery): ParsedQuery {
  const plain = { search: '', fullText: '', summary: undefined, extras: new Set<never>(), usesClock: false };
  return { ...plain, ...query, skip, max: max ?? Number.MAX_SAFE_INTEGER, hasMax: max !== undefined };
}

import { jsonChunks } from '../../text/json-text.ts';
import type { Json } from '../../json.ts';
import type { ParsedQuery, RecordQuery } from '../../query/record-query.ts';
import { sizeOf } from '../../query/size.ts';
import { pathsOfSummary } from '../../query/summary.ts';
import type { Collection } from '../definition.ts';
import { BY_POSITION } from '../positions.ts';
import { withoutMetaText, type StoredRecord } from '../record.ts';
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
}

/** Adds what the collection's definition asks of every query: its own order, and for a page, each record's address. */
function withDefaults({ opened }: Reading, query: ParsedQuery): ParsedQuery {
  const { sort = [], fields } = query;
  const sorted = opened.collection.sortable && sort.length === 0 ? { ...query, sort: BY_POSITION } : query;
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
    if (!isAsStored) return presentedTexts(plan);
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

// These are defined outside `selectionOf`, since a generator function created per request survives until a full garbage
// collection.

async function* asStored({ reading, match, range }: Plan): AsyncIterable<Omit<Part, 'stored'>> {
  for await (const shown of scanRecords(reading, match, range)) yield { shown, bytes: sizeOf(shown) };
}

async function* presentedTexts(plan: Plan): AsyncIterable<string[]> {
  for await (const { shown, bytes } of presented(plan)) {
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
  const plain = { search: '', summary: undefined, extras: new Set<never>(), usesClock: false };
  return { ...plain, ...query, skip, max: max ?? Number.MAX_SAFE_INTEGER, hasMax: max !== undefined };
}

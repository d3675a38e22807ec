import { AppError } from '../../errors.ts';
import { keepsField, project, projectionBelow, type Projection } from '../../query/projection.ts';
import type { ParsedQuery } from '../../query/record-query.ts';
import { startDeadline } from '../read/bounds.ts';
import type { Part } from '../read/in-parts.ts';
import { collect, scanRecords, type Match } from '../read/scan.ts';
import { sharedBy, type Reading } from '../read/view.ts';
import type { StoredRecord } from '../record.ts';
import { analyze } from './analysis.ts';
import { findCandidates, type SearchPlan, type Statistics } from './candidates.ts';
import type { SearchIndex } from './indexes.ts';
import { amongIds, countHits, topHits, type Hit } from './ranking.ts';
import { sourceOf } from './settings.ts';

/** Records are read by id and then put in order, so this many are held at once. */
const RECORDS_A_READ = 20;

/** A full-text search of one collection, whose candidates have been found. */
export interface Search {
  /** Undefined where the actor may not read every record. */
  statistics: Statistics | undefined;
  count(): Promise<number>;
  /** The best hits. A search of several collections gives the statistics of them all. */
  top(wanted: number, statistics?: Statistics): Promise<Hit[]>;
  /** Streams the records of these hits as stored, in that order. */
  read(hits: readonly Hit[]): AsyncIterable<StoredRecord[]>;
  /** Adds `_score` and `_excerpt` to the records of these hits. */
  annotate(parts: AsyncIterable<Part>, hits: readonly Hit[]): AsyncIterable<Part>;
}

export async function startSearch(given: Reading, query: ParsedQuery, match: Match): Promise<Search> {
  const { context, opened, view } = given;
  const index = await context.search.current(opened.name);
  if (!index) {
    const fix = 'Name its fields under "search" in its definition, or use $filter.';
    throw new AppError(400, `The collection "${opened.name}" has no search index. ${fix}`);
  }
  await restartIfFailed(given, index);
  // Any write may change every score.
  view.reads?.table(opened.table);
  view.reads?.table(index.totals.table);

  const { languages } = index.settings;
  const plan: SearchPlan = {
    reading: { ...given, view: { ...view, reads: undefined }, shared: sharedBy(given) },
    index,
    words: (await context.queryResources.loadAnalyzer(languages)).parseSearch(query.fullText, languages),
    deadline: startDeadline(given),
    visible: hidesText(query.hook?.fields, index) ? query.hook?.fields : undefined,
    isRestricted: opened.accessScope !== 'all' || query.hook !== undefined,
  };
  const candidates = await findCandidates(plan);
  return {
    statistics: candidates.statistics,
    count: () => countHits(plan, candidates, match),
    top: (wanted, statistics = candidates.statistics) =>
      topHits(plan, candidates, { match, wanted, statistics }),
    read: (hits) => readHits(plan, match, hits),
    annotate: (parts, hits) => annotate(plan, query.fields, parts, hits),
  };
}

async function restartIfFailed({ context }: Reading, index: SearchIndex): Promise<void> {
  const { isComplete, generation } = index.state;
  if (!isComplete && (await context.scheduler.failuresOf([generation])).size > 0)
    await context.search.restart(index);
}

function hidesText(projection: Projection | undefined, { settings }: SearchIndex): boolean {
  return Object.keys(settings.fields).some(
    (name) => !keepsField(projection, name) || projectionBelow(projection, name),
  );
}

async function* readHits(
  { reading }: SearchPlan,
  match: Match,
  hits: readonly Hit[],
): AsyncIterable<StoredRecord[]> {
  for (let start = 0; start < hits.length; start += RECORDS_A_READ) {
    const ids = hits.slice(start, start + RECORDS_A_READ).map(({ id }) => id);
    // The filter is applied again, since a record may have changed hands.
    const found = await collect(scanRecords(reading, amongIds({ filter: match.filter }, ids)));
    if (found.length > 0) yield found.sort((a, b) => ids.indexOf(a._id) - ids.indexOf(b._id));
  }
}

async function* annotate(
  { reading, index, words, visible }: SearchPlan,
  fields: Projection | undefined,
  parts: AsyncIterable<Part>,
  hits: readonly Hit[],
): AsyncIterable<Part> {
  const scores = new Map(hits.map(({ id, score }) => [id, Number(score.toPrecision(6))]));
  const isShown = (name: string): boolean =>
    !reading.opened.schema.fields.has(name) && (fields?.mode !== 'without' || keepsField(fields, name));
  for await (const part of parts) {
    const sources = isShown('_excerpt')
      ? part.stored.map((record) => sourceOf(index.settings, visible ? project(record, visible) : record))
      : [];
    const excerpts = await analyze(
      reading.context,
      'searchExcerpts',
      { sources, words },
      reading.opened.limits,
    );
    for (const [at, record] of part.shown.entries()) {
      if (isShown('_score')) record._score = scores.get(part.stored[at]?._id ?? '') ?? 0;
      if (excerpts[at] !== undefined) record._excerpt = excerpts[at];
    }
    yield part;
  }
}

// The first step of a search: finding the records that hold all of its words, and how relevant each word is to each.
import { project, type Projection } from '../../query/projection.ts';
import { everything } from '../../query/tree.ts';
import { strengthOf, type SearchWord } from '../../search/analyzer.ts';
import { relevanceOf } from '../../search/bm25.ts';
import { parsePosting, rangesOf } from '../../search/postings.ts';
import type { Holders, TermRange, TermReader } from '../../store/contract.ts';
import { createTermReader } from '../../store/term-reader.ts';
import { MemoryAccount, pause, type Deadline } from '../read/bounds.ts';
import { asLimitError, scanRecords } from '../read/scan.ts';
import type { Reading } from '../read/view.ts';
import { analyze } from './analysis.ts';
import { sumOf, totalsOf, type StoredEntry, type Totals } from './index-tables.ts';
import type { SearchIndex } from './indexes.ts';
import { sourceOf } from './settings.ts';

/** What a key and a number cost in a `Map`. */
const CANDIDATE_BYTES = 24;
const SCANNED_TERM_BYTES = 100;

export interface SearchPlan {
  reading: Reading;
  index: SearchIndex;
  words: SearchWord[];
  deadline: Deadline;
  /** What a read hook leaves of each record, if that is less than is searched. */
  visible: Projection | undefined;
  /** The actor may not read every record, so nothing that is counted over all of them may enter a score. */
  isRestricted: boolean;
}

/** The counts from which a word's rarity follows. */
export interface Statistics {
  records: number;
  /** For each word, the number of records that hold it. */
  holders: number[];
}

/** The records that share a posting. */
interface Tie {
  relevance: number;
  holders: Holders;
}

export interface Candidates {
  reader: TermReader;
  count: number;
  /** For a search that matches one term, these stand in place of `relevances`. */
  ties: Tie[];
  /** For each word, its relevance by record. The last has only the records that hold every word. */
  relevances: Map<number, number>[];
  statistics: Statistics | undefined;
}

export async function findCandidates(plan: SearchPlan): Promise<Candidates> {
  const { reading, words, isRestricted } = plan;
  const memory = new MemoryAccount(reading, 'The number of records that hold one of these words');
  try {
    const { reader, totals } = await openPostings(plan, memory);
    const averageLength = isRestricted ? undefined : totals.words / totals.records;
    const relevances: Map<number, number>[] = [];
    const holders: number[] = [];
    const statistics = isRestricted ? undefined : { records: totals.records, holders };
    for (const word of words) {
      const found = await readWord(plan, { reader, word, averageLength, memory });
      if (Array.isArray(found)) {
        const count = found.reduce((sum, tie) => sum + tie.holders.count, 0);
        holders.push(count);
        return { reader, count, ties: found, relevances, statistics };
      }
      holders.push(found.size);
      const previous = relevances.at(-1);
      const common = previous ? await intersect(reading, found, previous) : found;
      memory.add((common.size - found.size) * CANDIDATE_BYTES);
      relevances.push(common);
    }
    return { reader, count: relevances.at(-1)?.size ?? 0, ties: [], relevances, statistics };
  } catch (error) {
    throw asLimitError(error, reading.opened.limits);
  } finally {
    memory.release();
  }
}

interface WordRead {
  reader: TermReader;
  word: SearchWord;
  averageLength: number | undefined;
  memory: MemoryAccount;
}

/** A record may hold several terms that match the word, and the best of them counts. */
async function readWord(
  { deadline, words }: SearchPlan,
  { reader, word, averageLength, memory }: WordRead,
): Promise<Map<number, number> | Tie[]> {
  const found = new Map<number, number>();
  // No record has two postings of one term. So while a search has met only one, it need not look at their keys.
  const ties: Tie[] = [];
  let isSingle = words.length === 1;
  let first: { range: TermRange; term: string } | undefined;
  let size = 0;
  for (const range of rangesOf(word)) {
    for await (const batch of reader.find(range)) {
      for (const holders of batch) {
        const { term, language, frequency, length } = parsePosting(holders.term);
        const relevance = strengthOf(word, term, language) * relevanceOf(frequency, length, averageLength);
        if (relevance === 0) continue;
        first ??= { range, term };
        isSingle &&= first.range === range && first.term === term;
        ties.push({ relevance, holders });
      }
      for (const { relevance, holders } of isSingle ? [] : ties.splice(0)) {
        for (const key of holders.keys) if (relevance > (found.get(key) ?? 0)) found.set(key, relevance);
        if (holders.count > 1000) await memory.wait();
      }
      const sizeBefore = size;
      size = isSingle ? size + batch.reduce((sum, { count }) => sum + count, 0) : found.size;
      memory.add((size - sizeBefore) * CANDIDATE_BYTES);
      await memory.wait();
      deadline.check();
    }
  }
  return isSingle ? ties : found;
}

async function intersect(
  reading: Reading,
  found: Map<number, number>,
  others: Map<number, number>,
): Promise<Map<number, number>> {
  const common = new Map<number, number>();
  let steps = 0;
  for (const key of (found.size < others.size ? found : others).keys()) {
    const relevance = found.get(key);
    if (relevance !== undefined && others.has(key)) common.set(key, relevance);
    if (++steps % 4096 === 0) await pause(reading);
  }
  return common;
}

async function openPostings(
  plan: SearchPlan,
  memory: MemoryAccount,
): Promise<{ reader: TermReader; totals: Totals }> {
  const { reading, index, visible, deadline } = plan;
  const { store, search } = reading.context;
  if (!index.state.isComplete || visible || store.isOverlaid?.(reading.opened.table))
    return scanPostings(plan, memory);
  const reader = store.readTerms(index.entries.table, { timeoutMs: Math.ceil(deadline.remainingMs()) });
  return { reader, totals: await search.readTotals(index) };
}

/**
 * Reads every record, and gives just what the index would. It serves while that is being built, and where the records
 * are not seen as they are stored: in a preview, and through a read hook that hides a searched field.
 */
async function scanPostings(
  { reading, index, words, visible, deadline }: SearchPlan,
  memory: MemoryAccount,
): Promise<{ reader: TermReader; totals: Totals }> {
  const batches: StoredEntry[][] = [];
  let totals = sumOf([]);
  for await (const records of scanRecords(reading, { filter: everything })) {
    const sources = records.map((record) =>
      sourceOf(index.settings, visible ? project(record, visible) : record),
    );
    const entries = await analyze(
      reading.context,
      'searchEntries',
      { sources, words },
      reading.opened.limits,
    );
    totals = sumOf([totals, totalsOf(entries.map(({ length }) => length))]);
    batches.push(
      entries.flatMap((entry, at) =>
        entry.terms.length > 0 ? { ...entry, _id: records[at]?._id ?? '' } : [],
      ),
    );
    memory.add(entries.reduce((sum, { terms }) => sum + terms.length * SCANNED_TERM_BYTES, 0));
    deadline.check();
  }
  // The entries hold only the terms that match some word, and `readWord` passes over those of the other words.
  const reader = createTermReader(() => batches);
  return { reader, totals };
}

// The second step of a search: ordering the candidates by score and then by id, and keeping those that the query allows.
import { checkHeld } from '../../query/size.ts';
import { allOf, among, conjuncts, noneOf } from '../../query/tree.ts';
import { rarityOf } from '../../search/bm25.ts';
import type { Holders } from '../../store/contract.ts';
import { pause } from '../read/bounds.ts';
import { countMatches, scanRecords, type Match } from '../read/scan.ts';
import type { Candidates, SearchPlan, Statistics } from './candidates.ts';

const MIN_CHUNK = 16;
const MAX_CHUNK = 1000;

export interface Hit {
  id: string;
  score: number;
}

type KeysByScore = Map<number, Pick<Holders, 'keys'>[]>;

export function byRank(a: Hit, b: Hit): number {
  return b.score - a.score || (a.id < b.id ? -1 : Number(a.id > b.id));
}

/** Restricts a match to some records. The double negation has the store go by their ids, and not by another index. */
export function amongIds({ filter, postFilter }: Match, ids: string[]): Match {
  const byId = among('_id', ids);
  return { filter: conjuncts(filter).length === 0 ? byId : allOf(byId, noneOf(noneOf(filter))), postFilter };
}

function matchesAll({ filter, postFilter }: Match): boolean {
  return !postFilter && conjuncts(filter).length === 0;
}

export async function countHits(
  { reading, deadline }: SearchPlan,
  candidates: Candidates,
  match: Match,
): Promise<number> {
  if (matchesAll(match)) return candidates.count;
  const { relevances, ties } = candidates;
  const keys = [...(relevances.at(-1)?.keys() ?? ties.flatMap(({ holders }) => holders.keys))];
  let count = 0;
  for (let start = 0; start < keys.length; start += MAX_CHUNK) {
    const ids = await candidates.reader.idsOf(keys.slice(start, start + MAX_CHUNK));
    count += await countMatches(
      reading,
      amongIds(
        match,
        ids.filter((id) => id !== undefined),
      ),
    );
    await pause(reading);
    deadline.check();
  }
  return count;
}

/** Gives the best `wanted` hits, and reads the ids and the records of as few others as it can. */
export async function topHits(
  plan: SearchPlan,
  candidates: Candidates,
  { match, wanted, statistics }: { match: Match; wanted: number; statistics: Statistics | undefined },
): Promise<Hit[]> {
  const queue = new CandidateQueue(await groupByScore(plan, candidates, statistics));
  let hits: Hit[] = [];
  // A hit is settled once no candidate that is still in the queue can rank above it.
  let settled = 0;
  let unsettled = 0;
  for (let size = Math.max(wanted, MIN_CHUNK); settled < wanted; size *= 2) {
    const chunk = queue.take(Math.min(size, MAX_CHUNK));
    if (chunk.length === 0) break;
    const ids = await allowedIds(plan, match, await candidates.reader.idsOf(chunk.map(({ key }) => key)));
    for (const [index, { score, settles }] of chunk.entries()) {
      const id = ids[index];
      if (id !== undefined) {
        hits.push({ id, score });
        if (settles === 'itself') settled++;
        else unsettled++;
      }
      if (settles === 'its tie') [settled, unsettled] = [settled + unsettled, 0];
    }
    if (hits.length > 2 * wanted + MAX_CHUNK) hits = hits.sort(byRank).slice(0, wanted);
    checkHeld(Math.min(hits.length, wanted), 'search results to sort, group or skip');
    await pause(plan.reading);
    plan.deadline.check();
  }
  return hits.sort(byRank).slice(0, wanted);
}

/** Replaces the id of each record that does not match with undefined. */
async function allowedIds(
  { reading }: SearchPlan,
  match: Match,
  ids: (string | undefined)[],
): Promise<(string | undefined)[]> {
  if (matchesAll(match)) return ids;
  const allowed = new Set<string | undefined>();
  for await (const records of scanRecords(
    reading,
    amongIds(
      match,
      ids.filter((id) => id !== undefined),
    ),
  ))
    for (const { _id } of records) allowed.add(_id);
  return ids.map((id) => (allowed.has(id) ? id : undefined));
}

/** Without statistics, all words count alike. */
async function groupByScore(
  { reading, words }: SearchPlan,
  candidates: Candidates,
  statistics: Statistics | undefined,
): Promise<KeysByScore> {
  const { relevances } = candidates;
  const rarities = words.map((_, at) =>
    statistics ? rarityOf(statistics.holders[at] ?? 0, statistics.records) : 1,
  );
  const lastRarity = rarities.pop() ?? 0;
  const ties: KeysByScore = new Map();
  function add(score: number, part: Pick<Holders, 'keys'>): void {
    const parts = ties.get(score) ?? [];
    parts.push(part);
    ties.set(score, parts);
  }

  for (const { relevance, holders } of candidates.ties) add(lastRarity * relevance, holders);
  let last = { score: NaN, keys: [] as number[] };
  let steps = 0;
  for (const [key, relevance] of relevances.at(-1) ?? []) {
    let score = lastRarity * relevance;
    for (let at = 0; at < rarities.length; at++)
      score += (rarities[at] ?? 0) * (relevances[at]?.get(key) ?? 0);
    // Candidates come a posting at a time, so most have the score of the one before.
    if (score !== last.score) {
      last = { score, keys: [] };
      add(score, last);
    }
    last.keys.push(key);
    if (++steps % 16_384 === 0) await pause(reading);
  }
  return ties;
}

interface Queued {
  key: number;
  score: number;
  /** What is sure to rank above all later candidates, once this one is taken. */
  settles: 'nothing' | 'itself' | 'its tie';
}

/** Hands out candidates by descending score. In a tie, those whose keys are in no order come first. */
class CandidateQueue {
  readonly #ties: KeysByScore;
  readonly #scores: Float64Array;
  #rank: number;
  #keys = new Float64Array(0);
  #taken = 0;

  constructor(ties: KeysByScore) {
    this.#ties = ties;
    this.#scores = Float64Array.from(ties.keys()).sort();
    this.#rank = ties.size;
  }

  take(count: number): Queued[] {
    const chunk: Queued[] = [];
    while (chunk.length < count) {
      if (this.#taken === this.#keys.length) {
        if (this.#rank === 0) break;
        const parts = this.#ties.get(this.#scores[--this.#rank] as number) ?? [];
        this.#keys = new Float64Array(parts.flatMap(({ keys }) => keys)).sort();
        this.#taken = 0;
        continue;
      }
      const key = this.#keys[this.#taken++] as number;
      const settles = this.#taken === this.#keys.length ? 'its tie' : key > 0 ? 'itself' : 'nothing';
      chunk.push({ key, score: this.#scores[this.#rank] as number, settles });
    }
    return chunk;
  }
}

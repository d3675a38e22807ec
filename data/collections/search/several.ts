import { AppError } from '../../errors.ts';
import type { Selected } from '../read/selection.ts';
import type { Statistics } from './candidates.ts';
import { byRank } from './ranking.ts';

/** Ranks the results of one search in several collections as one list, in which each has `_collection`. A search for no words finds nothing. */
export function mergeSearches(selections: readonly Selected[]): Omit<Selected, 'stream'> {
  if (
    selections.some(({ query, isPlain }) => !isPlain || query.sort?.some(({ path }) => path[0] !== '_score'))
  )
    throw new AppError(
      400,
      'A search of several collections is ordered by score, and cannot be sorted or grouped.',
    );
  const searches = selections.flatMap(({ collection, ranked }) =>
    ranked ? { name: collection.name, ranked } : [],
  );
  const { collection, query } = selections[0] as Selected;
  const { skip, max } = query;
  // A word has to be as rare in one collection as in another, or their scores could not be compared.
  const statistics = pooled(searches.flatMap(({ ranked }) => ranked.search.statistics ?? []));

  const merged: Omit<Selected, 'stream'> = {
    collection,
    query,
    isPlain: true,
    answer: () => merged.records(),
    async count() {
      let total = 0;
      for (const { ranked } of searches) total += await ranked.search.count();
      return total;
    },
    async records() {
      const best = await Promise.all(searches.map(({ ranked }) => ranked.search.top(skip + max, statistics)));
      const page = best
        .flatMap((hits, source) => hits.map((hit) => ({ ...hit, source })))
        .sort(byRank)
        .slice(skip, skip + max);
      const found = await Promise.all(
        searches.map(({ ranked }, at) => ranked.recordsOf(page.filter(({ source }) => source === at))),
      );
      return page.flatMap(({ id, source }) => {
        const record = found[source]?.get(id);
        return record ? Object.assign(record, { _collection: searches[source]?.name ?? '' }) : [];
      });
    },
  };
  return merged;
}

function pooled(all: Statistics[]): Statistics | undefined {
  if (all.length === 0) return undefined;
  return all.reduce((sum, { records, holders }) => ({
    records: sum.records + records,
    holders: holders.map((count, word) => count + (sum.holders[word] ?? 0)),
  }));
}

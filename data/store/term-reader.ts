import type { Holders, TermRange, TermReader } from './contract.ts';

type FindDocuments = (range: TermRange) => AsyncIterable<Found> | Iterable<Found>;
type Found = readonly { _id: string; terms: readonly string[] }[];

/** A reader over a source that knows documents by their ids. `find` gives them with just their terms in the range. */
export function createTermReader(find: FindDocuments): TermReader {
  const keysById = new Map<string, number>();
  const ids: string[] = [];

  function holdersIn(documents: Found): Holders[] {
    const byTerm = new Map<string, Holders>();
    for (const { _id, terms } of documents) {
      const key = keysById.get(_id) ?? -ids.push(_id);
      keysById.set(_id, key);
      for (const term of terms) {
        const holders = byTerm.get(term) ?? { term, count: 0, keys: [] };
        holders.count = holders.keys.push(key);
        byTerm.set(term, holders);
      }
    }
    return [...byTerm.values()];
  }

  return {
    find: (range) => mapBatches(find(range), holdersIn),
    idsOf: (keys) => Promise.resolve(keys.map((key) => ids[-key - 1])),
  };
}

async function* mapBatches<T, R>(
  batches: AsyncIterable<T> | Iterable<T>,
  map: (batch: T) => R,
): AsyncIterable<R> {
  for await (const batch of batches) yield map(batch);
}

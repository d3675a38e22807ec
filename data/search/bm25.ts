// Okapi BM25, with its usual parameters. A record's score is the sum of `rarity * relevance` over the search's words.

const K1 = 1.2;
const B = 0.75;

/** The inverse document frequency of a word that `holders` of the `records` hold. */
export function rarityOf(holders: number, records: number): number {
  return Math.log(1 + (Math.max(0, records - holders) + 0.5) / (holders + 0.5));
}

/** Without an `averageLength`, a record's length does not count. */
export function relevanceOf(frequency: number, length: number, averageLength: number | undefined): number {
  const relativeLength = averageLength ? length / averageLength : 1;
  return (frequency * (K1 + 1)) / (frequency + K1 * (1 - B + B * relativeLength));
}

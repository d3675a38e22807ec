// A posting says that a record holds a term, and carries all that ranking needs. It is stored as the text
// `term!language!frequency!length`, so a store only has to find the texts in a range, and records that share one tie.
import type { TermRange } from '../store/contract.ts';
import { prefilterOf, strengthOf, type Analyzer, type SearchWord, type Source } from './analyzer.ts';

/** A long novel has fewer. It bounds the time for which one record's write holds the store. */
const MAX_TERMS = 50_000;
const LENGTH_BITS = 6;

/** What the index holds of one record. */
export interface Entry {
  /** The number of its words. */
  length: number;
  terms: string[];
}

interface Posting {
  term: string;
  language: string;
  /** Each occurrence counts as much as its field's weight. */
  frequency: number;
  length: number;
}

/** With `words`, the entry holds only the postings that match one of them. */
export function entryOf(
  analyzer: Analyzer,
  { language, texts }: Source,
  words?: readonly SearchWord[],
): Entry {
  const frequencies = new Map<string, number>();
  const mayMatch = words && prefilterOf(words, language);
  let length = 0;
  for (const text of texts.toSorted((a, b) => b.weight - a.weight)) {
    analyzer.splitWords(analyzer.plainTextOf(text), (word) => {
      length++;
      if (mayMatch?.(word) === false) return;
      for (const term of analyzer.termsOf(word, language)) {
        const frequency = frequencies.get(term);
        if (frequency !== undefined || frequencies.size < MAX_TERMS)
          frequencies.set(term, (frequency ?? 0) + text.weight);
      }
    });
  }

  const terms: string[] = [];
  const rounded = roundLength(length);
  for (const [term, frequency] of frequencies) {
    if (words?.some((word) => strengthOf(word, term, language) > 0) ?? true)
      terms.push(`${term}!${language}!${Math.round(100 * frequency)}!${rounded}`);
  }
  return { length, terms };
}

/** Keeps the leading bits, so that records of nearly one length share their postings. */
function roundLength(length: number): number {
  const dropped = Math.max(0, 32 - Math.clz32(length) - LENGTH_BITS);
  return (length >> dropped) << dropped;
}

export function parsePosting(text: string): Posting {
  const [term = '', language = '', frequency, length] = text.split('!');
  return { term, language, frequency: Number(frequency) / 100, length: Number(length) };
}

/** The ranges that hold every posting that may match a word. `"` follows `!`, and precedes every letter and digit. */
export function rangesOf({ stems, prefix }: SearchWord): TermRange[] {
  const terms = new Set(Object.values(stems).flat());
  const exact = [...terms]
    .filter((term) => prefix === undefined || !term.startsWith(prefix))
    .map((term) => ({ from: `${term}!`, to: `${term}"` }));
  if (prefix === undefined) return exact;
  return [...exact, { from: prefix + (terms.has(prefix) ? '!' : '"'), to: `${prefix}\u{10ffff}` }];
}

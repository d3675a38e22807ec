import escape from 'lodash/escape.js';
import { prefilterOf, strengthOf, type Analyzer, type SearchWord, type Source } from './analyzer.ts';

/** In characters. */
const LENGTH = 200;
const LEAD = 60;
/** How far an excerpt's edge may move so as not to cut a word. */
const SLACK = 24;
/** Later matches in a text are not considered, so that a common word does not cost a pass over all of a long one. */
const MAX_MATCHES = 200;

interface Match {
  start: number;
  end: number;
  /** One bit for each of the search's words that it matches. */
  words: number;
}

interface Passage {
  text: string;
  matches: Match[];
  /** Where its first match starts. */
  start: number;
  wordCount: number;
}

/**
 * The passage that holds most of the search's words, as HTML with each match in `<mark>`. Of equal ones it takes that of
 * the longest text, since a title is shown beside the excerpt anyway.
 */
export function excerptOf(
  analyzer: Analyzer,
  { language, texts }: Source,
  words: readonly SearchWord[],
): string {
  let best: Passage = { text: '', matches: [], start: 0, wordCount: 0 };
  for (const source of texts.toSorted((a, b) => b.text.length - a.text.length)) {
    const text = analyzer
      .plainTextOf(source)
      .replace(/\s{2,}|[^\S ]/g, ' ')
      .trim();
    const matches = findMatches(analyzer, text, language, words);
    for (const [index, { start }] of matches.entries()) {
      const wordCount = countWords(matches.slice(index).filter(({ end }) => end <= start + LENGTH - LEAD));
      if (wordCount > best.wordCount) best = { text, matches, start, wordCount };
      if (wordCount === words.length) return htmlOf(best);
    }
  }
  return htmlOf(best);
}

function findMatches(
  analyzer: Analyzer,
  text: string,
  language: string,
  words: readonly SearchWord[],
): Match[] {
  const matches: Match[] = [];
  const mayMatch = prefilterOf(words, language);
  analyzer.splitWords(text, (found, start) => {
    let bits = 0;
    for (const term of mayMatch(found) ? analyzer.termsOf(found, language) : []) {
      for (let index = 0; index < words.length; index++)
        if (strengthOf(words[index] as SearchWord, term, language) > 0) bits |= 1 << index;
    }
    if (bits !== 0) matches.push({ start, end: start + Math.min(found.length, LENGTH - LEAD), words: bits });
    // For one word, the first passage is the best.
    if (words.length === 1 && start > (matches[0]?.start ?? Infinity) + LENGTH) return false;
    return matches.length < MAX_MATCHES;
  });
  return matches;
}

function countWords(matches: readonly Match[]): number {
  let count = 0;
  for (let bits = matches.reduce((all, { words }) => all | words, 0); bits !== 0; bits &= bits - 1) count++;
  return count;
}

function htmlOf({ text, matches, start }: Passage): string {
  let from = Math.max(0, Math.min(start - LEAD, text.length - LENGTH));
  let to = Math.min(text.length, from + LENGTH);
  if (from > 0) from += text.slice(from, from + SLACK).indexOf(' ') + 1;
  if (to < text.length) to += Math.max(0, text.slice(to, to + SLACK).indexOf(' '));

  let html = from > 0 ? '…' : '';
  let at = from;
  for (const match of matches.filter((each) => each.start >= from && each.end <= to)) {
    html += `${escape(text.slice(at, match.start))}<mark>${escape(text.slice(match.start, match.end))}</mark>`;
    at = match.end;
  }
  html += escape(text.slice(at, to)) + (to < text.length ? '…' : '');
  // An edge may have cut a surrogate pair.
  return html.replace(/\p{Surrogate}/gu, '');
}

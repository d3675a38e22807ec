// Text analysis: how a record's words and a search's words become the terms that are compared.
import { foldText } from '../text/fold.ts';
import { loadStemmer, type Stemmer } from './stemmers.ts';
import { createWordSplitter, isUnspaced, type WordSplitter } from './words.ts';

/** Raise this when a text's terms change, so that every index is rebuilt. */
export const ANALYZER_VERSION = 1;

const MAX_WORD_LENGTH = 64;
const MAX_CACHED_WORDS = 20_000;
/** In any other language, a word of ASCII letters has the initial of each of its terms. */
const STEMS_THE_START = ['ga', 'id'];
/** An elided article, as in `l'été`, or a possessive. */
const CLITIC = /^(?:[cdjlmnst]|[a-z]{0,4}qu|(?:d[ae]|a|ne|su)ll|un)'|'s$/;
/** These scripts join particles and other words to a word. */
const COMPOUNDING = /[\p{sc=Han}\p{sc=Hangul}]/u;

/** The searched text of one record. */
export interface Source {
  language: string;
  texts: SourceText[];
}

export interface SourceText {
  text: string;
  markup: 'html' | 'markdown' | undefined;
  weight: number;
}

/** One word of a search. It is plain data, so that it can be sent to a thread. */
export interface SearchWord {
  /** By language, the terms that are this word. */
  stems: Record<string, string[]>;
  /** A longer term that begins with this matches too. */
  prefix: string | undefined;
}

export interface Analyzer {
  splitWords: WordSplitter;
  plainTextOf: (text: SourceText) => string;
  /** The terms under which a record's word is found: its folded spellings, for prefixes, and their stems. */
  termsOf: (word: string, language: string) => readonly string[];
  parseSearch: (text: string, languages: readonly string[]) => SearchWord[];
}

/** Gives an analyzer that knows these languages. Their stemmers are loaded on first use. */
export type LoadAnalyzer = (languages: readonly string[]) => Promise<Analyzer>;

export function createAnalyzerLoader(): LoadAnalyzer {
  const stemmers = new Map<string, Stemmer>();
  let analyzer: Analyzer | undefined;
  return async (languages) => {
    for (const language of languages)
      if (!stemmers.has(language)) stemmers.set(language, await loadStemmer(language));
    return (analyzer ??= createAnalyzer(stemmers, await import('./plain-text.ts')));
  };
}

/** How well a record's term matches a search's word: 1 if it is that word, less for a completion, or else 0. */
export function strengthOf({ stems, prefix }: SearchWord, term: string, language: string): number {
  if (stems[language]?.includes(term)) return 1;
  return prefix !== undefined && term !== prefix && term.startsWith(prefix) ? 0.5 : 0;
}

/** Gives a test that rules out most of a text's words far faster than finding their terms would. */
export function prefilterOf(words: readonly SearchWord[], language: string): (word: string) => boolean {
  if (STEMS_THE_START.includes(language)) return () => true;
  const terms = words.flatMap(({ stems, prefix }) => [
    ...(stems[language] ?? []),
    ...(prefix ? [prefix] : []),
  ]);
  const initials = new Set(terms.map((term) => term.charAt(0)));
  return (word) => initials.has(word.charAt(0).toLowerCase()) || /\W/.test(word);
}

function createAnalyzer(
  stemmers: ReadonlyMap<string, Stemmer>,
  { textOfHtml, textOfMarkdown }: Record<'textOfHtml' | 'textOfMarkdown', (markup: string) => string>,
): Analyzer {
  const splitWords = createWordSplitter();
  const caches = new Map<string, Map<string, readonly string[]>>();

  /** A stemmer needs the accents, but people leave them out, so a word is stemmed both with and without them. */
  function stemsOf(spelling: string, language: string): string[] {
    const folded = fold(spelling);
    const stem = stemmers.get(language);
    if (!stem || /\d/.test(folded) || isUnspaced(folded)) return [folded];
    return [...new Set([spelling, folded])].map((form) => fold(stem(form)) || folded);
  }

  function analyze(word: string, language: string): string[] {
    const whole = normalized(word);
    const spellings = [...new Set([...spellingsOf(whole), ...whole.split("'"), ...endingsOf(whole)])];
    const terms = spellings.flatMap((spelling) => [fold(spelling), ...stemsOf(spelling, language)]);
    return [...new Set(terms)].filter((term) => term !== '');
  }

  return {
    splitWords,
    plainTextOf({ text, markup }) {
      if (markup === undefined) return text;
      return markup === 'html' ? textOfHtml(text) : textOfMarkdown(text);
    },
    termsOf(word, language) {
      if (word.length <= MAX_WORD_LENGTH && /^[a-z]*\d[a-z\d]*$/.test(word)) return [word];
      let cache = caches.get(language);
      if (!cache || cache.size >= MAX_CACHED_WORDS)
        caches.set(language, (cache = new Map<string, readonly string[]>()));
      let terms = cache.get(word);
      if (!terms) {
        // A word that is a slice of its text would keep all of that text in memory.
        const copy = Buffer.from(word).toString();
        cache.set(copy, (terms = analyze(copy, language)));
      }
      return terms;
    },
    parseSearch(text, languages) {
      const words: string[] = [];
      splitWords(text, (word) => words.push(normalized(word)));
      return [...new Set(words.filter((word) => fold(word) !== ''))].map((word) => {
        const spellings = spellingsOf(word).filter((spelling) => fold(spelling) !== '');
        const stems = languages.map((language): [string, string[]] => [
          language,
          [...new Set(spellings.flatMap((spelling) => stemsOf(spelling, language)))],
        ]);
        const isPrefix = word === words.at(-1) || COMPOUNDING.test(word);
        return {
          stems: Object.fromEntries(stems),
          prefix: isPrefix ? fold(spellings.at(-1) ?? word) : undefined,
        };
      });
    },
  };
}

function normalized(word: string): string {
  const plain = word.replace(/[`´‘’‛′ʹʻʼ]/g, "'").replace(/[\u00ad\u200c\u200d]/g, '');
  return plain.normalize('NFKC').toLowerCase().slice(0, MAX_WORD_LENGTH);
}

function fold(text: string): string {
  return foldText(text).replace(/[^\p{L}\p{N}\p{M}]/gu, '');
}

/** The word without its apostrophes, and then without its clitic. */
function spellingsOf(word: string): string[] {
  if (!word.includes("'")) return [word];
  return [word, word.replace(CLITIC, '')].map((spelling) => spelling.replaceAll("'", ''));
}

/** With these and a prefix match, any part of a Chinese or Japanese compound finds it. */
function endingsOf(word: string): string[] {
  if (!/^\p{sc=Han}{2,8}$/u.test(word)) return [];
  const characters = Array.from(word);
  return characters.map((_, start) => characters.slice(start).join(''));
}

import { LRUCache } from 'lru-cache';
import { readAlphabet, type Alphabet } from './alphabet.ts';

/** Keys of different versions cannot be compared. Raise the first number with any change to how a key is made. */
export const COLLATION_VERSION = `1_${(process.versions.icu ?? '').replaceAll('.', '_')}`;

/** Texts that agree in this many characters tie, which bounds the size of a key. */
const MAX_CHARACTERS = 200;
const MAX_CONTRACTION = 4;
/** The primary weight of a character that the alphabet lacks. Its code point follows. */
const UNLISTED = 0xffff;

/** Memoizes a pure function, so that no caller can observe it. */
const alphabets = new LRUCache<string, Alphabet>({ max: 32, memoMethod: readAlphabet });

/** The language whose order a locale such as `sv_SE` has. An unknown one gets English, and never the machine's. */
export function collationOf(locale = 'en'): string {
  const tag = locale.replaceAll('_', '-');
  try {
    return new Intl.Collator([tag, 'en']).resolvedOptions().locale;
  } catch {
    // The tag is malformed, but may begin with a language.
    return collationOf(/^[a-z]{2,3}(?=-)/i.exec(tag)?.[0]);
  }
}

/** Bytes whose order is alphabetical in a language from `collationOf`. No key is the start of another. */
export function collationKey(text: string, language: string): Buffer {
  const alphabet = alphabets.memo(language);
  const primary: number[] = [];
  const secondary: number[] = [];
  const tertiary: number[] = [];
  const addPrimary = (weight: number): unknown => primary.push(weight >> 8, weight & 0xff);

  function add(letter: string): void {
    const weights = alphabet.get(letter);
    if (!weights) {
      const decomposed = letter.normalize('NFKD');
      if (decomposed !== letter) return Array.from(decomposed).forEach(add);
      const codePoint = letter.codePointAt(0) ?? 0;
      [UNLISTED, codePoint >> 16, codePoint & 0xffff].forEach(addPrimary);
      return;
    }
    weights.primary.forEach(addPrimary);
    // Control characters, soft hyphens and the like have no weight at all.
    const count = weights.primary.length || Math.sign(weights.secondary);
    for (let index = 0; index < count; index++) {
      secondary.push(Math.min(weights.secondary + 1, 0xff));
      tertiary.push(Math.min(weights.tertiary + 1, 0xff));
    }
  }

  const characters = Array.from(text.slice(0, 4 * MAX_CHARACTERS).normalize()).slice(0, MAX_CHARACTERS);
  for (let at = 0; at < characters.length;) {
    let length = Math.min(MAX_CONTRACTION, characters.length - at);
    while (length > 1 && !alphabet.has(characters.slice(at, at + length).join(''))) length--;
    add(characters.slice(at, (at += length)).join(''));
  }
  return Buffer.from([...primary, 0, 0, ...secondary, 0, ...tertiary, 0]);
}

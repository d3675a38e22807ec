// Node's `Intl.Collator` compares two texts, but gives no sort keys, which an index needs. This reads the weights of the
// Unicode Collation Algorithm back from it, by sorting the characters themselves.

/** How one letter sorts: first by its place in the alphabet, then by accent, and last by case. */
interface Weights {
  /** Several for a letter that expands, as `ß` does to `ss`, and none for a mark that stands alone. */
  primary: readonly number[];
  secondary: number;
  tertiary: number;
}

/** The weights of each character, and of each contraction: a sequence that is one letter, as `ch` is in Czech. */
export type Alphabet = ReadonlyMap<string, Weights>;

/** Most scripts, punctuation, symbols, kana and emoji. */
const COMMON_RANGES = [
  [0x0000, 0x13ff],
  [0x1780, 0x17ff],
  [0x1e00, 0x27bf],
  [0x3000, 0x30ff],
  [0xfe00, 0xfe0f],
  [0x1f300, 0x1f6ff],
] as const;
/** Only these languages have an order of their own for Han characters. */
const USES_HAN = /^(zh|yue|ja|ko)\b/;
const HAN_RANGE = [0x4e00, 0x9fff] as const;

/** Has no weight, and keeps the letters on either side from contracting. */
const SEPARATOR = '\u034f';
/** Sorts after every letter. */
const HIGHEST = '\uffff';
const MAX_EXPANSION = 4;

export function readAlphabet(language: string): Alphabet {
  const [byLetter, byAccent, byCase] = (['base', 'accent', 'variant'] as const).map(
    (sensitivity) => new Intl.Collator(language, { sensitivity }).compare,
  ) as [Compare, Compare, Compare];
  const ranges = [...COMMON_RANGES, ...(USES_HAN.test(language) ? [HAN_RANGE] : [])];
  const units = [...ranges.flatMap(charactersIn), ...contractionsOf(byLetter)].sort(byCase);

  const letters: string[] = [];
  const expansions: { unit: string; primary: number[] }[] = [];
  const alphabet = new Map<string, Weights>();
  let previous = '';
  let weights: Weights = { primary: [], secondary: 0, tertiary: 0 };
  for (const unit of units) {
    if (byLetter(previous, unit) !== 0) {
      const last = letters.at(-1);
      const expands = last !== undefined && byLetter(unit, last + HIGHEST) < 0;
      const primary = expands ? [] : [letters.push(unit)];
      if (expands) expansions.push({ unit, primary });
      // An expansion comes just after the letters that it stands for.
      weights = { primary, secondary: Number(expands), tertiary: 0 };
    } else if (byAccent(previous, unit) !== 0) {
      weights = { ...weights, secondary: weights.secondary + 1, tertiary: 0 };
    } else if (byCase(previous, unit) !== 0) weights = { ...weights, tertiary: weights.tertiary + 1 };
    alphabet.set(unit, weights);
    previous = unit;
  }
  for (const { unit, primary } of expansions) primary.push(...spell(unit, letters, byLetter));
  return alphabet;
}

type Compare = (a: string, b: string) => number;

function charactersIn([first, last]: readonly [number, number]): string[] {
  return Array.from({ length: last - first + 1 }, (_, offset) => String.fromCodePoint(first + offset));
}

function contractionsOf(compare: Compare): string[] {
  const contracts = (text: string): boolean => compare(text, text.split('').join(SEPARATOR)) !== 0;
  const pairsOf = (firsts: string[], seconds: string[]): string[] =>
    firsts.flatMap((first) => seconds.map((second) => first + second));
  const latin = charactersIn([0x61, 0x7a]);
  // Thai writes some vowels before the consonant that they sort after.
  const thai = pairsOf(charactersIn([0xe40, 0xe44]), charactersIn([0xe01, 0xe2e]));
  const found = [...pairsOf(latin, [...latin, 'ž', 'ħ']), 'dzs', ...thai].filter(contracts);
  // Hungarian doubles a contraction by its first letter: `ssz` is `sz` twice.
  const doubled = found.flatMap((text) => {
    const long = text.charAt(0) + text;
    return compare(long, text + SEPARATOR + text) === 0 ? long : [];
  });
  return [...found, ...doubled].flatMap((text) => [
    text,
    text.charAt(0).toUpperCase() + text.slice(1),
    text.toUpperCase(),
  ]);
}

/** The places in `letters`, counted from 1, of those that `unit` expands to. Each is found by binary search. */
function spell(unit: string, letters: readonly string[], compare: Compare): number[] {
  const places: number[] = [];
  for (let spelled = ''; places.length < MAX_EXPANSION && compare(spelled, unit) < 0;) {
    let [low, high] = [0, letters.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (compare(spelled + (letters[middle] ?? ''), unit) <= 0) low = middle;
      else high = middle - 1;
    }
    places.push(low + 1);
    spelled += (letters[low] ?? '') + SEPARATOR;
  }
  return places;
}

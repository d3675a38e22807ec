/** The marks that people leave out when they type. Others, such as the vowel signs of Indic scripts, spell a word. */
const ACCENTS = /[\u0300-\u036f\u0591-\u05bd\u05c1\u05c2\u064b-\u065f]/g;
const APOSTROPHES = /[`´‘’‛′ʹʻʼ]/g;
/** Ligatures, and the full-width and half-width forms of East Asian text. */
const VARIANT_FORMS = /[ĳŀ\ufb00-\ufb06\uff01-\uffee]+/g;

/** Letters that Unicode does not decompose, as they are typed on a keyboard that lacks them. */
const PLAIN_SPELLINGS: Readonly<Record<string, string>> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  þ: 'th',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  ħ: 'h',
  ı: 'i',
  ł: 'l',
  ŧ: 't',
  ς: 'σ',
};
const SPECIAL_LETTERS = new RegExp(`[${Object.keys(PLAIN_SPELLINGS).join('')}]`, 'g');

/** Folds case, accents and apostrophes for searching: `Émile O’Neil` becomes `emile o'neil`. The length may change. */
export function foldText(text: string): string {
  const lower = text.toLowerCase();
  if (!/[`\u0080-\uffff]/.test(lower)) return lower;
  return lower
    .replace(VARIANT_FORMS, (forms) => forms.normalize('NFKC'))
    .normalize('NFD')
    .replace(ACCENTS, '')
    .replace(APOSTROPHES, "'")
    .replace(SPECIAL_LETTERS, (letter) => PLAIN_SPELLINGS[letter] ?? letter)
    .normalize();
}

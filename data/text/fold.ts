/** The marks that people leave out when they type. Others, such as the vowel signs of Indic scripts, spell a word. */
const ACCENTS = /[\u0300-\u036f\u0591-\u05bd\u05c1\u05c2\u064b-\u065f]/g;
const APOSTROPHES = /[`´‘’‛′ʹʻʼ]/g;
/** A word processor puts these in place of the hyphen that was typed. */
const DASHES = /[\u2010-\u2015\u2212]/g;
const SOFT_HYPHENS = /\u00ad/g;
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

function foldFully(text: string): string {
  return text
    .toLowerCase()
    .replace(VARIANT_FORMS, (forms) => forms.normalize('NFKC'))
    .normalize('NFD')
    .replace(ACCENTS, '')
    .replace(APOSTROPHES, "'")
    .replace(DASHES, '-')
    .replace(SOFT_HYPHENS, '')
    .replace(SPECIAL_LETTERS, (letter) => PLAIN_SPELLINGS[letter] ?? letter)
    .normalize();
}

/** What each Latin, Greek and Cyrillic character and each punctuation mark folds to, or 0 unless that is one character. */
const FOLDED = Uint16Array.from({ length: 0x2100 }, (_, code) => {
  const folded = code < 0x500 || code >= 0x1e00 ? foldFully(String.fromCharCode(code)) : '';
  return folded.length === 1 ? folded.charCodeAt(0) : 0;
});

/** Folds case, accents, apostrophes and dashes for searching: `Émile O’Neil` becomes `emile o'neil`. The length may change. */
export function foldText(text: string): string {
  if (!/[`\u0080-\uffff]/.test(text)) return text.toLowerCase();
  // A search folds every record that it reads, and the table is several times as fast as normalizing.
  const units = Buffer.allocUnsafe(2 * text.length);
  let isComplete = true;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    const folded = code < FOLDED.length ? (FOLDED[code] ?? 0) : 0;
    if (folded === 0) isComplete = false;
    const unit = folded === 0 ? code : folded;
    units[2 * index] = unit & 0xff;
    units[2 * index + 1] = unit >> 8;
  }
  const result = units.toString('utf16le');
  return isComplete ? result : foldFully(result);
}

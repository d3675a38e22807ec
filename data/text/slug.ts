/** In characters. It leaves room for a suffix in a path segment, however many bytes each character takes. */
const MAX_LENGTH = 200;

/** Lower-case words of any script, joined by hyphens. A slug is returned as it is. */
export function slugify(text: string): string {
  const words = text
    .slice(0, MAX_LENGTH * 10)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/['’\p{Default_Ignorable_Code_Point}]/gu, '')
    .match(/[\p{L}\p{N}_][\p{L}\p{N}\p{M}_]*/gu);
  return cut(words?.join('-') ?? '', MAX_LENGTH);
}

/** Latin letters that Unicode does not decompose into a plain letter and an accent. */
const PLAIN_LETTERS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ł: 'l',
  ı: 'i',
};

/** A short slug for a title. Latin letters lose their accents; in other scripts, marks are part of the spelling. */
export function slugFromTitle(title: string): string {
  const plain = slugify(title)
    .normalize('NFD')
    .replace(/(\p{Script=Latin})\p{M}+/gu, '$1')
    .replace(/[ßæœøđðþłı]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
  return cut(plain.normalize('NFC'), 80);
}

/** Cuts at the end of a word, if one is near. */
function cut(slug: string, length: number): string {
  const characters = Array.from(slug);
  if (characters.length <= length) return slug;
  const end = characters.lastIndexOf('-', length);
  return characters.slice(0, end > length / 2 ? end : length).join('');
}

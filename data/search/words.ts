/** Letters and digits, with the apostrophes between them. A longer run is cut, which bounds the work on each. */
const RUN = /[\p{L}\p{N}](?:[\p{L}\p{N}\p{M}\u00ad\u200c\u200d]|['`´‘’‛′](?=\p{L})){0,255}/gu;
/** The scripts that are written without spaces between words. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;

/** Calls `visit` with each word of a text and its offset, until that returns false. */
export type WordSplitter = (text: string, visit: (word: string, offset: number) => unknown) => void;

export function isUnspaced(text: string): boolean {
  return UNSPACED.test(text);
}

export function createWordSplitter(): WordSplitter {
  // Its dictionaries go by script, whatever the language. It is slow, so it sees only the runs that need it.
  const segmenter = new Intl.Segmenter('en', { granularity: 'word' });

  return (text, visit) => {
    const needsDictionary = isUnspaced(text);
    for (const { 0: run, index: offset } of text.matchAll(RUN)) {
      if (!needsDictionary || !isUnspaced(run)) {
        if (visit(run, offset) === false) return;
        continue;
      }
      for (const { segment, index } of segmenter.segment(run))
        if (/[\p{L}\p{N}]/u.test(segment) && visit(segment, offset + index) === false) return;
    }
  };
}

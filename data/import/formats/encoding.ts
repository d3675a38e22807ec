import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { AppError, SourceError } from '../../errors.ts';
import { utf16Of } from '../../text/decode.ts';
import { optionName } from '../options.ts';
import type { ImportFile } from '../table.ts';

type EncodedFile = Pick<ImportFile, 'name' | 'bytes' | 'options'>;

export interface TextFile {
  /** The start of the file, for detecting its layout. */
  sample: string;
  isWholeSample: boolean;
  notes: string[];
  chunks: () => AsyncGenerator<string>;
}

const SAMPLE_LENGTH = 60_000;
const ADVICE = `Save the file as UTF-8, or name its encoding with ${optionName('encoding')}.`;

/**
 * Mojibake: patterns that do not occur in Western European text, but are common when another code page is read as
 * Windows-1252.
 */
const NOT_WESTERN = new RegExp(
  [
    /[\ufffd¤]|[À-ÿ]{4}/u,
    // A symbol inside a word.
    /[a-z][‚ƒ„†‡ˆ‰‹ŠŒŽ˜Ÿ¡¢£¥¦§¨¬¯±³¶¸¹¼¾¿][a-z]|[a-z]{2}[‚ƒ†‡ˆŠŒŽŸ]/u,
    // The two bytes of each letter in Japanese and Korean.
    /[‚ƒ][^\p{ASCII}]|(?:[^\p{ASCII}\p{L}\s][À-ÿ]){2}|[À-ÿ][¦¨¬¯¶¸][^\p{ASCII}]/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'u',
);

/** In Windows-1252 the end of „Gruß“ is, by chance, a well-formed letter of UTF-8 too. */
const WORD_END = /^[Æ-ß][“”‘’«»…–—®™\u00a0]$/u;

/** Detects the encoding from the whole file, since its only non-ASCII character may be on the last line. */
export async function openText(
  file: EncodedFile,
  opening: Buffer,
  notText = 'This is neither text nor an xlsx workbook.',
): Promise<TextFile> {
  const given = file.options.encoding;
  if (given !== undefined && !iconv.encodingExists(given)) {
    throw new AppError(400, `"${String(given)}" is not a known encoding, such as utf-8 or windows-1250.`);
  }
  const encoding = markedEncoding(opening) ?? given ?? utf16Of(opening) ?? (await unmarkedEncoding(file));
  const isGuess = given === undefined && encoding === 'windows-1252';
  const chunks = (): AsyncGenerator<string> => decode(file, encoding, isGuess);

  let sample = '';
  for await (const chunk of chunks()) if ((sample += chunk).length >= SAMPLE_LENGTH) break;
  if (isBinary(sample.slice(0, 1000))) {
    throw new SourceError(file.name, undefined, notText);
  }
  const notes = isGuess ? ['The file is not UTF-8, and was read as Windows-1252.'] : [];
  return { sample, isWholeSample: sample.length < SAMPLE_LENGTH, notes, chunks };
}

/**
 * A few NULs may be padding. The file is binary if they are half of the text, or appear with other control characters.
 */
function isBinary(opening: string): boolean {
  const nuls = opening.split('\0').length - 1;
  return nuls > opening.length / 3 || (nuls > 0 && /[^\P{Cc}\0\s]/u.test(opening));
}

function markedEncoding(opening: Buffer): string | undefined {
  const hex = opening.toString('hex', 0, 4);
  if (hex === 'fffe0000' || hex === '0000feff') return 'utf-32';
  if (hex.startsWith('efbbbf')) return 'utf-8';
  return /^(fffe|feff)/.test(hex) ? utf16Of(opening) : undefined;
}

/**
 * One valid multi-byte UTF-8 character is enough: any invalid bytes are then corruption to report, not another code
 * page.
 */
async function unmarkedEncoding({ bytes }: EncodedFile): Promise<string> {
  const decoder = new TextDecoder();
  let isPlain = true;
  for await (const chunk of bytes.read()) {
    if (isPlain && isAscii(chunk)) continue;
    isPlain = false;
    for (const [letter] of decoder.decode(chunk, { stream: true }).matchAll(/[^\p{ASCII}\ufffd]/gu)) {
      if (!WORD_END.test(iconv.decode(Buffer.from(letter), 'windows-1252'))) return 'utf-8';
    }
  }
  return isPlain || (await everyChunkIsUtf8(bytes.read())) ? 'utf-8' : 'windows-1252';
}

async function everyChunkIsUtf8(chunks: AsyncIterable<Buffer> | Iterable<Buffer>): Promise<boolean> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for await (const chunk of chunks) decoder.decode(chunk, { stream: true });
    return decoder.decode() === '';
  } catch {
    return false;
  }
}

async function* decode(file: EncodedFile, encoding: string, isGuess: boolean): AsyncGenerator<string> {
  const isStandard = /^utf-(8|16[lb]e)$/i.test(encoding);
  const decoder = isStandard ? strictDecoder(encoding) : iconv.getDecoder(encoding);
  const suspect = isGuess ? NOT_WESTERN : /\ufffd/;
  let line = 1;
  const refuse = (before: string): never => {
    const what = isGuess
      ? 'neither UTF-8 nor, by the look of it, Windows-1252'
      : `not valid ${encoding.toUpperCase()}`;
    throw new SourceError(file.name, line + newlinesIn(before), `This is ${what}. ${ADVICE}`);
  };

  function decoded(chunk: Buffer | undefined): string {
    let text: string;
    try {
      text = (chunk ? decoder.write(chunk) : decoder.end()) ?? '';
    } catch {
      return refuse(chunk && /8/.test(encoding) ? linesBeforeDamage(chunk) : '');
    }
    const at = isStandard ? -1 : text.search(suspect);
    if (at >= 0) refuse(text.slice(0, at));
    line += newlinesIn(text);
    return text;
  }
  for await (const chunk of file.bytes.read()) yield decoded(chunk);
  yield decoded(undefined);
}

function strictDecoder(encoding: string): { write: (chunk: Buffer) => string; end: () => string } {
  const decoder = new TextDecoder(encoding, { fatal: true });
  return { write: (chunk) => decoder.decode(chunk, { stream: true }), end: () => decoder.decode() };
}

function linesBeforeDamage(chunk: Buffer): string {
  // The chunk may start in the middle of a character that the previous chunk began.
  const lines = chunk
    .toString('latin1')
    .replace(/^[\x80-\xbf]{1,3}/, '')
    .split('\n');
  return '\n'.repeat(
    Math.max(
      0,
      lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))),
    ),
  );
}

function newlinesIn(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

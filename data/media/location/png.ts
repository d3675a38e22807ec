// A PNG's chunks have checksums, and its text may be compressed, so it cannot simply be scanned.
import { promisify } from 'node:util';
import { crc32, inflate } from 'node:zlib';
import { sourceOf, type ByteSource } from '../../io/spool.ts';
import { MB } from '../../limits.ts';
import { applyPatches, readAt, type Patch, type Spend } from './patches.ts';
import { scanForLocation } from './scan.ts';

const METADATA_CHUNK = /^(eXIf|tEXt|zTXt|iTXt)$/i;
/** An ancillary, private type, which every decoder skips. */
const BLANK_CHUNK = 'blNk';
const MAX_INFLATED_BYTES = 2 * MB;
const READ_BYTES = 32 * 1024;

export async function pngPatches(source: ByteSource, spend: Spend): Promise<Patch[]> {
  const patches: Patch[] = [];
  // One read serves all the headers in it, since chunks may be tiny.
  let ahead: Patch = { at: 0, bytes: Buffer.alloc(0) };
  for (let at = 8; at + 12 <= source.size;) {
    if (at + 8 > ahead.at + ahead.bytes.length) ahead = { at, bytes: await readAt(source, at, READ_BYTES) };
    const length = ahead.bytes.readUInt32BE(at - ahead.at);
    const type = ahead.bytes.toString('latin1', at - ahead.at + 4, at - ahead.at + 8);
    if (METADATA_CHUNK.test(type) && at + 12 + length <= source.size) {
      spend(length);
      const chunk = await withoutLocation(type, await readAt(source, at + 8, length), spend);
      if (chunk) patches.push({ at: at + 4, bytes: chunk });
    }
    at += 12 + length;
  }
  return patches;
}

/** The chunk's new type, data and checksum, or undefined if it holds no position. */
async function withoutLocation(type: string, data: Buffer, spend: Spend): Promise<Buffer | undefined> {
  if (await hasEncodedLocation(type, data, spend)) return chunkOf(BLANK_CHUNK, Buffer.alloc(data.length));
  const patches = await scanForLocation(sourceOf(data), spend);
  return patches.length === 0 ? undefined : chunkOf(type, applyPatches(data, 0, patches));
}

/** Whether the chunk has a position that cannot be erased in place. Text that cannot be inflated may have one. */
async function hasEncodedLocation(type: string, data: Buffer, spend: Spend): Promise<boolean> {
  if (type.toLowerCase() === 'exif') return false;
  const keywordEnd = data.indexOf(0);
  const keyword = data.toString('latin1', 0, keywordEnd);
  if (/^(exif|xmp):gps/i.test(keyword)) return true;
  // ImageMagick and GIMP write EXIF and XMP in hexadecimal, after a name and a length.
  const isHex = /^Raw profile type (exif|app1|xmp|8bim)$/i.test(keyword);
  const isCompressed = type === 'zTXt' || (type === 'iTXt' && data[keywordEnd + 1] === 1);
  if (!isHex && !(isCompressed && keyword === 'XML:com.adobe.xmp')) return false;

  // In iTXt, two flags, a language and a translated keyword come before the text.
  const before = type === 'iTXt' ? data.indexOf(0, data.indexOf(0, keywordEnd + 3) + 1) : keywordEnd;
  const stored = data.subarray(before + (type === 'zTXt' ? 2 : 1));
  const text = isCompressed
    ? await promisify(inflate)(stored, { maxOutputLength: MAX_INFLATED_BYTES }).catch(() => undefined)
    : stored;
  if (!text || text.length > MAX_INFLATED_BYTES) return true;
  spend(text.length);
  const decoded = isHex
    ? Buffer.from(text.toString('latin1').trim().split(/\s+/).slice(2).join(''), 'hex')
    : text;
  return (await scanForLocation(sourceOf(decoded), spend)).length > 0;
}

function chunkOf(type: string, data: Buffer): Buffer {
  const chunk = Buffer.concat([Buffer.from(type), data], data.length + 8);
  chunk.writeUInt32BE(crc32(chunk.subarray(0, -4)), data.length + 4);
  return chunk;
}

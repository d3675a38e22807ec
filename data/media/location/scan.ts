// Finds metadata by its own signatures, whatever contains it. That serves JPEG, WebP, TIFF and HEIF alike, and also
// reaches the previews, gain maps and videos that cameras embed in a photo, which have positions of their own.
import type { ByteSource } from '../../io/spool.ts';
import { exifPatches } from './exif.ts';
import { readAt, type Patch, type Spend } from './patches.ts';

const WINDOW_BYTES = 128 * 1024;
/** More than the longest match, so that none is lost between two windows. */
const OVERLAP_BYTES = 4096;

/** The first directory's offset follows, so the header is matched only where that is not zero. */
const TIFF_HEADER = /II\*\0(?!\0{4})|MM\0\*(?!\0{4})|II\+\0.\0\0\0|MM\0\+\0.\0\0/gs;

/** Such as `exif:GPSLatitude`, and a drone's `drone-dji:Latitude`. */
const PROPERTY = String.raw`[\w-]{1,30}:(?:gps\w{0,30}|\w{0,20}(?:latitude|longitude|longtitude|altitude))`;
const POSITION_IN_TEXT = new RegExp(
  [
    // XMP has a property as an attribute or as an element. No match holds a zero byte, as a segment's header does.
    String.raw`(?<=\s)${PROPERTY}\s{0,9}=\s{0,9}(?:"[^"<\0]{0,500}"|'[^'<\0]{0,500}')`,
    String.raw`<(${PROPERTY})(?:\s[^<>\0]{0,200})?(?<!/)>[^\0]{0,500}?</\1>`,
    // ISO 6709, in the video of a motion photo.
    String.raw`[+-]\d\d\.\d{2,12}[+-]\d{3}\.\d{2,12}(?:[+-][\d.]{1,12})?/`,
  ].join('|'),
  'gi',
);

export async function scanForLocation(source: ByteSource, spend: Spend): Promise<Patch[]> {
  const patches: Patch[] = [];
  for (let offset = 0; offset < source.size; offset += WINDOW_BYTES) {
    const text = (await readAt(source, offset, WINDOW_BYTES + OVERLAP_BYTES)).toString('latin1');
    for (const { index } of text.matchAll(TIFF_HEADER)) {
      if (index >= WINDOW_BYTES) break;
      spend(0);
      patches.push(...(await exifPatches(source, offset + index, spend)));
    }
    for (const { index, 0: found } of text.matchAll(POSITION_IN_TEXT)) {
      spend(found.length);
      patches.push({ at: offset + index, bytes: Buffer.alloc(found.length, ' ') });
    }
  }
  return patches;
}

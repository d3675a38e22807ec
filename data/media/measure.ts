// Reads an image's shape from its header. No pixel is decoded, so a decompression bomb costs nothing here.
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { Metadata } from 'sharp';
import type { Rendition } from './record.ts';
import { withTemporaryFile } from './resizer.ts';
import type { Shape } from './shape.ts';
import { hasImageSignature, isPng } from './signature.ts';

/** Enough for the header of nearly every JPEG and PNG. */
const HEAD_BYTES = 256 * 1024;

/** Gives null for a file that is damaged, or in a format that we cannot read. */
export async function measure(
  { mediatype, size }: Rendition,
  read: (range?: { start: number; end: number }) => Readable,
): Promise<Shape | null> {
  if (size === 0) return null;
  const head = await buffer(read({ start: 0, end: Math.min(size, HEAD_BYTES) - 1 }));
  if (mediatype === 'image/svg+xml') return svgShapeOf(head.toString());
  if (!hasImageSignature(head)) return null;

  const { default: sharp } = await import('sharp');
  const headerOf = (input: Buffer | string): Promise<Metadata | undefined> =>
    sharp(input, { limitInputPixels: false })
      .metadata()
      .catch(() => undefined);
  // In the other formats, the frames or the orientation may come last.
  const isHeadEnough = size <= HEAD_BYTES || head[0] === 0xff || isPng(head);
  const metadata =
    (isHeadEnough ? await headerOf(head) : undefined) ?? (await withTemporaryFile(read, headerOf));
  if (!metadata) return null;

  const { format, hasAlpha, pages = 1, autoOrient: upright } = metadata;
  if (isUnsupportedAnimation(head)) return upright;
  if (pages > 1 && (format === 'gif' || format === 'webp'))
    return { ...upright, fallback: 'gif', isAnimated: true };
  if (format === 'png' || format === 'gif') return { ...upright, fallback: format };
  return { ...upright, fallback: hasAlpha ? 'png' : 'jpeg' };
}

/** sharp reads only the first frame of an animated PNG or AVIF, so such a file is served as it is. */
function isUnsupportedAnimation(head: Buffer): boolean {
  if (!isPng(head)) return head.toString('latin1', 4, 12) === 'ftypavis';
  const control = head.indexOf('\0\0\0\x08acTL', 0, 'latin1');
  return control >= 0 && !head.subarray(0, control).includes('IDAT');
}

function svgShapeOf(text: string): Shape | null {
  const tag = /<svg\s[^<>]*>/.exec(text)?.[0] ?? '';
  const attribute = (name: string): string =>
    new RegExp(`\\s${name}\\s*=\\s*["']([^"']{0,100})`).exec(tag)?.[1]?.trim() ?? '';
  const stated = ['width', 'height'].map((name) => Number(attribute(name).replace(/px$/, '')));
  const viewBox = attribute('viewBox')
    .split(/[\s,]+/)
    .slice(2)
    .map(Number);
  const isSize = (lengths: number[]): boolean => lengths.every((length) => length >= 1 && length < 1e6);
  const [width, height] = [stated, viewBox].find(isSize)?.map(Math.round) ?? [];
  return width && height ? { width, height } : null;
}

import { stat } from 'node:fs/promises';
import sharp, { type Metadata, type Sharp } from 'sharp';
import { limitError, type Limits } from '../limits.ts';
import { encode, isTimeout, type Encoding, type Resized, type Target } from './encode.ts';
import { requireHeicDecoder, resizeHeic } from './heic.ts';

/**
 * Formats are detected from the bytes, whatever the upload claimed. SVG is left out, since it can be very slow to
 * render.
 */
const OUTPUT_FORMATS: Partial<Record<string, Encoding['format']>> = {
  jpeg: 'jpeg',
  png: 'png',
  webp: 'webp',
  gif: 'gif',
  tiff: 'png',
  heif: 'webp',
};

/** The HEIC decoder holds the whole image three times over, and its file twice. */
const HEIC_BYTES_PER_PIXEL = 12;

// Each image is resized once, so a cache would only hold memory.
sharp.cache(false);

interface Resizing {
  /** About how much memory it takes. */
  decodedBytes: number;
  /** Returns the image upright, no wider than the width that was asked for, and without the camera's metadata. */
  run(): Promise<Resized>;
}

/** Reads the file's header, and refuses an image that exceeds a limit. */
export async function planResize(
  path: string,
  name: string,
  target: Target,
  limits: Limits,
): Promise<Resizing> {
  const open = (animated = false): Sharp =>
    sharp(path, { animated, autoOrient: true, failOn: 'error', limitInputPixels: false });
  const metadata = await open().metadata();
  const subject = `The image "${name}"`;
  const ownFormat = OUTPUT_FORMATS[metadata.format];
  if (!ownFormat) throw new Error('Not a raster image.');
  const isHeic = metadata.compression === 'hevc';
  if (isHeic) requireHeicDecoder(name);

  const pixels = metadata.width * metadata.height;
  if (pixels > limits.imagePixels) throw limitError(422, subject, 'imagePixels', limits);
  const { size } = await stat(path);
  const scale = Math.min((target.crop?.scaled.width ?? target.width) / metadata.autoOrient.width, 1);
  const scaledBytes = pixels * scale ** 2 * 4;
  // A variant may be far larger than a thumbnail, and is held whole to be turned or encoded.
  const decodedBytes = Math.max(
    isHeic ? pixels * HEIC_BYTES_PER_PIXEL + size * 2 : decodedBytesOf(metadata),
    target.format ? scaledBytes : 0,
  );
  if (decodedBytes > limits.decodedImageBytes) throw limitError(422, subject, 'decodedImageBytes', limits);

  const encoding = { ...target, format: target.format ?? ownFormat, timeoutMs: limits.resizeMs };
  const tooSlow = (): Error => limitError(422, `Resizing "${name}"`, 'resizeMs', limits);
  if (isHeic) {
    const input = { path, page: metadata.pagePrimary ?? 0, encoding };
    return {
      decodedBytes,
      run: () => resizeHeic(input, { owner: name, timeoutMs: limits.resizeMs, tooSlow }),
    };
  }

  const still = (timeoutMs: number): Promise<Resized> =>
    encode(open(), { ...encoding, timeoutMs }).catch((error: unknown) => {
      throw isTimeout(error) ? tooSlow() : error;
    });
  const frames = framesOf(metadata);
  // The file is held whole, and at worst so is every resized frame.
  const animatedBytes = decodedBytes + size + frames * scaledBytes;
  if (frames === 1 || frames * pixels > limits.imagePixels || animatedBytes > limits.decodedImageBytes) {
    return { decodedBytes, run: () => still(limits.resizeMs) };
  }
  return {
    decodedBytes: animatedBytes,
    // An animation that is too slow, or damaged further on, still has a first frame.
    run: () =>
      encode(open(true), { ...encoding, timeoutMs: limits.resizeMs * 0.8 }).catch(() =>
        still(limits.resizeMs * 0.2),
      ),
  };
}

/** The pages of a TIFF or a HEIF file are no animation. */
function framesOf({ format, pages = 1 }: Metadata): number {
  return format === 'gif' || format === 'webp' ? pages : 1;
}

/** The resizer holds about this many full rows at once, whatever the image's height. */
const ROWS_HELD = 2200;

/** The rows that the resizer holds, and the whole image where its format cannot be decoded row by row. */
function decodedBytesOf(metadata: Metadata): number {
  const { format, width, height, channels, depth, isProgressive, chromaSubsampling } = metadata;
  const pixels = width * height;
  const pixelBytes = channels * (SAMPLE_BYTES[depth] ?? 8);
  const rows = width * ROWS_HELD * Math.max(pixelBytes, 3);
  switch (format) {
    case 'jpeg': {
      // It is shrunk as it is decoded. One with several scans is first held whole, at two bytes for each sample.
      const samples = chromaSubsampling === '4:2:0' ? channels / 2 : channels;
      return rows / 8 + (isProgressive ? pixels * samples * 2 : 0);
    }
    case 'png':
      return rows + (isProgressive ? pixels * pixelBytes : 0);
    case 'webp':
      return pixels * 4;
    case 'gif':
      return rows + pixels * 5;
    case 'heif':
      return pixels * 18;
    default:
      // One strip or tile of a TIFF may be the whole image.
      return rows + pixels * pixelBytes;
  }
}

const SAMPLE_BYTES: Partial<Record<string, number>> = { char: 1, uchar: 1, short: 2, ushort: 2, float: 4 };

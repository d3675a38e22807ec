import sharp, { type Metadata } from 'sharp';
import { limitError, type Limits } from '../limits.ts';

/** WebP's limit, the lowest of the formats that we write. */
const MAX_HEIGHT = 16_383;

/**
 * Formats are detected from the bytes, whatever the upload claimed. SVG is left out, since it can be very slow to
 * render.
 */
const OUTPUT_FORMATS: Partial<Record<string, 'jpeg' | 'png' | 'webp' | 'gif'>> = {
  jpeg: 'jpeg',
  png: 'png',
  webp: 'webp',
  gif: 'gif',
  tiff: 'png',
  heif: 'webp',
};

// Each image is resized once, so a cache would only hold memory.
sharp.cache(false);

export interface Resized {
  bytes: Buffer;
  mediatype: string;
}

interface Image {
  /** About how much memory resizing it takes. */
  decodedBytes: number;
  /** Returns the image upright, no wider than `width`, and without the camera's metadata. */
  resize(width: number): Promise<Resized>;
}

/** Reads the file's header, and refuses an image that exceeds a limit. */
export async function openImage(path: string, name: string, limits: Limits): Promise<Image> {
  const image = sharp(path, { autoOrient: true, failOn: 'error', limitInputPixels: false });
  const metadata = await image.metadata();
  const subject = `The image "${name}"`;
  const format = OUTPUT_FORMATS[metadata.format];
  if (!format) throw new Error('Not a raster image.');
  if (metadata.width * metadata.height > limits.imagePixels)
    throw limitError(422, subject, 'imagePixels', limits);
  const decodedBytes = decodedBytesOf(metadata);
  if (decodedBytes > limits.decodedImageBytes) throw limitError(422, subject, 'decodedImageBytes', limits);

  return {
    decodedBytes,
    async resize(width) {
      const bytes = await image
        .resize({ width, height: MAX_HEIGHT, fit: 'inside', withoutEnlargement: true })
        .timeout({ seconds: Math.min(Math.ceil(limits.resizeMs / 1000), 3600) })
        .toFormat(format)
        .toBuffer()
        .catch((error: unknown) => {
          const isLate = error instanceof Error && error.message.includes('timeout');
          throw isLate ? limitError(422, `Resizing "${name}"`, 'resizeMs', limits) : error;
        });
      return { bytes, mediatype: `image/${format}` };
    },
  };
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

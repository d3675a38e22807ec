import type { Sharp } from 'sharp';
import type { Region, Size } from './shape.ts';

/** WebP's limit, the lowest of the formats that we write. */
const MAX_HEIGHT = 16_383;

/** The encoder's default effort takes several times as long, for a file that is a few percent smaller. */
const AVIF_OPTIONS = { effort: 2, chromaSubsampling: '4:2:0' };

type Format = 'jpeg' | 'png' | 'webp' | 'gif' | 'avif';

export interface Target {
  width: number;
  /** Without it, the format follows from the original's. */
  format?: Format | undefined;
  /** The size to scale the whole image to, and the region of that to keep. */
  crop?: { scaled: Size; region: Region };
}

export interface Encoding extends Target {
  format: Format;
  timeoutMs: number;
}

export interface Resized {
  bytes: Uint8Array;
  mediatype: string;
  frames: number;
}

/** Writes the image no wider than `width`. sharp leaves out all metadata, and with it the camera's position. */
export async function encode(image: Sharp, { format, width, crop, timeoutMs }: Encoding): Promise<Resized> {
  // Scaling comes before cropping, so that a JPEG can be shrunk as it is decoded.
  const resized = crop
    ? image.resize({ ...crop.scaled, fit: 'fill' }).extract(crop.region)
    : image.resize({ width, height: MAX_HEIGHT, fit: 'inside', withoutEnlargement: true });
  const { data, info } = await resized
    .timeout({ seconds: Math.min(Math.max(Math.ceil(timeoutMs / 1000), 1), 3600) })
    .toFormat(format, format === 'avif' ? AVIF_OPTIONS : {})
    .toBuffer({ resolveWithObject: true });
  return { bytes: data, mediatype: `image/${format}`, frames: info.pages ?? 1 };
}

export function isTimeout(error: unknown): boolean {
  return error instanceof Error && error.message.includes('timeout');
}

import type { Sharp } from 'sharp';

/** WebP's limit, the lowest of the formats that we write. */
const MAX_HEIGHT = 16_383;

export interface Encoding {
  format: 'jpeg' | 'png' | 'webp' | 'gif';
  width: number;
  timeoutMs: number;
}

export interface Resized {
  bytes: Uint8Array;
  mediatype: string;
  frames: number;
}

/** Writes the image no wider than `width`. sharp leaves out all metadata, and with it the camera's position. */
export async function encode(image: Sharp, { format, width, timeoutMs }: Encoding): Promise<Resized> {
  const { data, info } = await image
    .resize({ width, height: MAX_HEIGHT, fit: 'inside', withoutEnlargement: true })
    .timeout({ seconds: Math.min(Math.max(Math.ceil(timeoutMs / 1000), 1), 3600) })
    .toFormat(format)
    .toBuffer({ resolveWithObject: true });
  return { bytes: data, mediatype: `image/${format}`, frames: info.pages ?? 1 };
}

export function isTimeout(error: unknown): boolean {
  return error instanceof Error && error.message.includes('timeout');
}

import type { Details } from './record.ts';
import { quotientOf, thousandthsOf, type Ratio } from './variant-address.ts';

export interface Size {
  width: number;
  height: number;
}

export interface Region extends Size {
  left: number;
  top: number;
}

/** What an image's header says. The size is that of one frame, turned upright. */
export interface Shape extends Size {
  /** The format of the variants for a client that accepts neither WebP nor AVIF. An image without one has no variants. */
  fallback?: 'jpeg' | 'png' | 'gif';
  isAnimated?: boolean;
}

/** What a page needs in order to show an image of the library. */
export interface LibraryImage extends Pick<Details, 'alt' | 'focus'> {
  _id: string;
  mediatype: string;
  version?: number | undefined;
  /** Undefined if the header cannot be read. */
  shape: Shape | undefined;
}

/** The largest part of the image that has the ratio. */
export function croppedSizeOf({ width, height }: Size, ratio: Ratio | undefined): Size {
  if (!ratio) return { width, height };
  const quotient = quotientOf(ratio);
  return width / height > quotient
    ? { width: wholePixels(height * quotient), height }
    : { width, height: wholePixels(width / quotient) };
}

export function scaledTo(width: number, size: Size): Size {
  return { width, height: wholePixels((size.height * width) / size.width) };
}

/** The size to scale the whole image to, and the region to keep of that, centred as near the focal point as fits. */
export function cropOf(
  image: Size,
  ratio: Ratio,
  width: number,
  focus: Details['focus'],
): { scaled: Size; region: Region } {
  const cropped = croppedSizeOf(image, ratio);
  const scale = width / cropped.width;
  const height = Math.min(wholePixels(width / quotientOf(ratio)), cropped.height);
  const scaled = {
    width: Math.max(wholePixels(image.width * scale), width),
    height: Math.max(wholePixels(image.height * scale), height),
  };
  const [x = 500, y = 500] = thousandthsOf(focus);
  const offset = (thousandths: number, whole: number, part: number): number =>
    Math.min(Math.max(Math.round((whole * thousandths) / 1000 - part / 2), 0), whole - part);
  const [left, top] = [offset(x, scaled.width, width), offset(y, scaled.height, height)];
  return { scaled, region: { left, top, width, height } };
}

function wholePixels(length: number): number {
  return Math.max(Math.round(length), 1);
}

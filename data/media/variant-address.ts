// The addresses of an image's variants. Widths and ratios come from fixed lists, so visitors cannot fill the store.
import type { Details } from './record.ts';

/** The sizes of `?s=`. */
export const THUMBNAIL_SIZES = ['t', 'w', 'l'] as const;
export type ThumbnailSize = (typeof THUMBNAIL_SIZES)[number];
export const THUMBNAIL_WIDTHS: Record<ThumbnailSize, number> = { t: 128, w: 640, l: 1600 };

export const VARIANT_WIDTHS: readonly number[] = [160, 320, 480, 640, 960, 1280, 1600, 1920, 2560];
export const RATIOS = [
  '1:1',
  '5:4',
  '4:3',
  '3:2',
  '16:9',
  '2:1',
  '21:9',
  '3:1',
  '4:5',
  '3:4',
  '2:3',
  '9:16',
] as const;
export type Ratio = (typeof RATIOS)[number];

export interface VariantSize {
  width: number;
  /** Crops the image around its focal point. */
  ratio?: Ratio | undefined;
}

interface Addressable extends Pick<Details, 'focus'> {
  _id: string;
  version?: number | undefined;
}

/** The variant's path and query, which change when the file is replaced or its focal point moves. */
export function variantAddressOf(file: Addressable, { width, ratio }: VariantSize): string {
  return `/media/${file._id}?w=${listedWidthOf(width)}${ratio ? `&ratio=${ratio}` : ''}&v=${fingerprintOf(file)}`;
}

/** The next width up in the list, or else its largest. */
export function listedWidthOf(width: number): number {
  return VARIANT_WIDTHS.find((listed) => listed >= width) ?? Math.max(...VARIANT_WIDTHS);
}

export function fingerprintOf({ version = 1, focus }: Addressable): string {
  return [version, ...thousandthsOf(focus)].join('-');
}

/** The focal point as precisely as addresses name it and crops follow it. */
export function thousandthsOf(focus: Details['focus']): number[] {
  return focus ? [focus.x, focus.y].map((part) => Math.round(part * 1000)) : [];
}

/** The listed ratio that equals the text, which may be written as `16:9`, `16/9` or `32:18`. */
export function parseRatio(text: string): Ratio | undefined {
  const quotient = quotientOf(text);
  return RATIOS.find((ratio) => quotientOf(ratio) === quotient);
}

/** Width divided by height, or NaN if the text is no ratio. */
export function quotientOf(ratio: string): number {
  const [, width, height] = /^(\d{1,4}) ?[:/] ?(\d{1,4})$/.exec(ratio) ?? [];
  return Number(width) / Number(height);
}

import { croppedSizeOf, scaledTo, type LibraryImage } from '../../data/media/shape.ts';
import {
  listedWidthOf,
  variantAddressOf,
  VARIANT_WIDTHS,
  type Ratio,
} from '../../data/media/variant-address.ts';
import { htmlEscaper } from '../kit/escapers.ts';

/** An attribute whose value is undefined is left out. */
export type Attributes = Record<string, string | number | undefined>;

export interface Layout {
  ratio?: Ratio | undefined;
  /** The most CSS pixels that the image is shown at. */
  width?: number | undefined;
  sizes?: string | undefined;
}

/** The width of `src`, which only clients that ignore `srcset` load. */
const FALLBACK_WIDTH = 1280;
/** The densest screens have three pixels to a CSS pixel. */
const MAX_DENSITY = 3;

/** The attributes that say where an image is and how large. */
export function sourceAttributesOf(image: LibraryImage, { ratio, width: shown, sizes }: Layout): Attributes {
  const { _id, shape } = image;
  if (!shape?.fallback) {
    const size = shape && scaledTo(shown ?? shape.width, shape);
    return { src: `/media/${_id}`, width: shown, ...size };
  }

  const full = croppedSizeOf(shape, ratio);
  const size = scaledTo(Math.min(shown ?? Infinity, full.width), full);
  const widest = listedWidthOf(Math.min(size.width * MAX_DENSITY, full.width));
  const addressAt = (width: number): string => variantAddressOf(image, { width, ratio });
  // An image is never enlarged, so its last candidate may be narrower than the width in its address.
  const candidates = VARIANT_WIDTHS.filter((width) => width <= widest).map(
    (width) => `${addressAt(width)} ${Math.min(width, full.width)}w`,
  );
  return {
    src: addressAt(Math.min(size.width, FALLBACK_WIDTH)),
    srcset: candidates.join(', '),
    sizes: sizes ?? (shown ? `(max-width: ${size.width}px) 100vw, ${size.width}px` : '100vw'),
    ...size,
  };
}

/** Each attribute is preceded by a space. */
export function htmlOf(attributes: Attributes): string {
  return Object.entries(attributes)
    .map(([name, value]) => (value === undefined ? '' : ` ${name}="${escapeValue(String(value))}"`))
    .join('');
}

/** In double quotes an equals sign needs no escaping, and addresses are easier to read without. */
function escapeValue(value: string): string {
  return htmlEscaper.escaped(value).replaceAll('&#x3D;', '=');
}

/** The id and the query of an address in the media library. */
export function parseMediaAddress(address: string): { id: string; query: URLSearchParams } | undefined {
  const [, id, query] = /^\/media\/([0-9a-f]{24})(?:\.v\d+)?(?:\?(.*))?$/.exec(address) ?? [];
  return id === undefined ? undefined : { id, query: new URLSearchParams(query) };
}

export function parseWidth(text: string | null | undefined): number | undefined {
  return /^[1-9]\d{0,4}$/.test(text ?? '') ? Number(text) : undefined;
}

// An image's variants: its widths, crops and formats. Each is made when it is first asked for, and then stored.
import { createMutex } from '../async/mutex.ts';
import { among, equals } from '../query/tree.ts';
import type { Blobs } from '../store/contract.ts';
import type { Target } from './encode.ts';
import { measure } from './measure.ts';
import {
  blobIdOf,
  haveSameContents,
  type KeyedRendition,
  type StoredMedia,
  type Thumbnail,
} from './record.ts';
import { changedMeanwhile, unreadableImage, type Resizer } from './resizer.ts';
import { croppedSizeOf, cropOf, scaledTo, type LibraryImage, type Shape } from './shape.ts';
import type { StoredFiles, VariantIndex } from './stored-files.ts';
import { listedWidthOf, thousandthsOf, type VariantSize } from './variant-address.ts';

export interface VariantRequest extends VariantSize {
  /** Those that the client accepts, best first. */
  formats: readonly ('avif' | 'webp')[];
}

interface Variants {
  /** Leaves out the files that are not images. It makes one query, unless an image has yet to be measured. */
  imagesOf(files: StoredMedia[]): Promise<LibraryImage[]>;
  /** Undefined for a file that is the same in every size. */
  variantOf(file: StoredMedia, request: VariantRequest): Promise<KeyedRendition | undefined>;
  /** Deletes the crops that were made around another focal point. */
  removeStaleCrops(file: StoredMedia): Promise<void>;
}

/** Nothing can interrupt the AVIF encoder, so it is only given images that it finishes in a second or two. */
const MAX_AVIF_PIXELS = 1920 * 1440;

export function createVariants(stored: StoredFiles, blobs: Blobs, resizer: Resizer): Variants {
  const { files, variantIndexes: indexes, blobOf, deleteVariants } = stored;
  // It is not the resizer's queue, so that a page never waits for images to be resized.
  const measuring = createMutex();

  /** A file is measured when it is first shown, however and whenever it was stored. */
  const createIndex = (file: StoredMedia): Promise<VariantIndex> =>
    measuring.run(async () => {
      const _id = blobIdOf(file);
      const existing = await indexes.get(_id);
      if (existing) return existing;
      const shape = await measure(file, (range) => blobs.read(blobOf(file), range));
      const index = { _id, shape, variants: {} };
      await indexes.commit(indexes.upserting(_id, (current) => current ?? index));
      if (!haveSameContents(file, await files.get(file._id))) await deleteVariants(file);
      return index;
    });

  async function removeStaleCrops(file: StoredMedia): Promise<void> {
    const _id = blobIdOf(file);
    const keys = Object.keys((await indexes.get(_id))?.variants ?? {});
    const stale = keys.filter((key) => isStaleCrop(key, file));
    if (stale.length === 0) return;
    await indexes.commit(
      indexes.updating({ filter: equals('_id', _id) }, (index) => ({
        ...index,
        variants: Object.fromEntries(Object.entries(index.variants).filter(([key]) => !stale.includes(key))),
      })),
    );
    for (const key of stale) await blobs.delete(blobOf(file, key));
  }

  async function make(file: StoredMedia, key: string, target: Target): Promise<Thumbnail> {
    const _id = blobIdOf(file);
    const index = await indexes.get(_id);
    if (!index) throw changedMeanwhile(file.origname);
    const existing = index.variants[key];
    if (existing) return existing;

    const made = await resizer.resize(file, key, target);
    const { ids } = await indexes.commit(
      indexes.updating({ filter: equals('_id', _id) }, (current) => ({
        ...current,
        variants: { ...current.variants, [key]: made },
      })),
    );
    if (ids.length > 0) return made;
    await blobs.delete(blobOf(file, key));
    throw changedMeanwhile(file.origname);
  }

  return {
    removeStaleCrops,

    async imagesOf(candidates) {
      const known = await indexes.list({ filter: among('_id', candidates.map(blobIdOf)) });
      const byId = new Map(known.map((index) => [index._id, index]));
      const images: LibraryImage[] = [];
      for (const file of candidates) {
        const { _id, mediatype, version, alt, focus } = file;
        if (!mediatype.startsWith('image/') && !(await resizer.isRasterImage(file))) continue;
        const { shape } = byId.get(blobIdOf(file)) ?? (await createIndex(file));
        images.push({ _id, mediatype, version, alt, focus, shape: shape ?? undefined });
      }
      return images;
    },

    async variantOf(file, request) {
      if (!(await resizer.isRasterImage(file))) return undefined;
      const { shape, variants } = (await indexes.get(blobIdOf(file))) ?? (await createIndex(file));
      if (!shape) throw unreadableImage(file.origname);
      if (!shape.fallback) return undefined;
      const { key, target } = planVariant(file, shape, request);
      return { key, ...(variants[key] ?? (await resizer.enqueue(file, key, () => make(file, key, target)))) };
    },
  };
}

/** Requests that give the same image get the same key, such as all those for more than its own width. */
function planVariant(
  file: StoredMedia,
  shape: Shape,
  request: VariantRequest,
): { key: string; target: Target } {
  const { ratio, formats } = request;
  const cropped = croppedSizeOf(shape, ratio);
  const { width, height } = scaledTo(Math.min(listedWidthOf(request.width), cropped.width), cropped);
  const allowsAvif = !shape.isAnimated && width * height <= MAX_AVIF_PIXELS;
  const format = formats.find((each) => each !== 'avif' || allowsAvif) ?? shape.fallback;
  const key = `${width}-${format}`;
  if (!ratio || (cropped.width === shape.width && cropped.height === shape.height))
    return { key, target: { width, format } };
  const crop = cropOf(shape, ratio, width, file.focus);
  return { key: `${key}-${ratio.replace(':', 'x')}${focusSuffixOf(file)}`, target: { width, format, crop } };
}

function focusSuffixOf({ focus }: StoredMedia): string {
  return `@${thousandthsOf(focus).join('-')}`;
}

function isStaleCrop(key: string, file: StoredMedia): boolean {
  return key.includes('@') && !key.endsWith(focusSuffixOf(file));
}

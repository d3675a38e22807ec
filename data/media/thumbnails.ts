import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { LRUCache } from 'lru-cache';
import { createMutex } from '../async/mutex.ts';
import { AppError } from '../errors.ts';
import type { Limits } from '../limits.ts';
import { equals } from '../query/tree.ts';
import type { Semaphore } from '../async/semaphore.ts';
import type { Blobs } from '../store/contract.ts';
import type { Documents } from '../store/documents.ts';
import type { Resized } from './encode.ts';
import { slotWeightOf } from './image-slots.ts';
import { blobIdOf, type StoredMedia, type Thumbnail } from './record.ts';

export const THUMBNAIL_SIZES = ['t', 'w', 'l'] as const;
export type ThumbnailSize = (typeof THUMBNAIL_SIZES)[number];

const WIDTHS: Record<ThumbnailSize, number> = { t: 128, w: 640, l: 1600 };
/** The images that are the same in every size: browsers show them, sharp cannot, and no camera writes them. */
const UNRESIZED_IMAGE = /^image\/(svg\+xml|(x-(ms-)?)?bmp|x-icon|vnd\.microsoft\.icon)$/;
/** How JPEG, PNG, GIF, WebP, TIFF and HEIF files begin, read as Latin-1. */
const IMAGE_SIGNATURE =
  /^(\xff\xd8\xff|\x89PNG|GIF8|RIFF....WEBP|II\*\0|MM\0\*|....ftyp(hei[cx]|mif1|avif))/s;
const SIGNATURE_BYTES = 12;

interface Options {
  siteId: string;
  files: Documents<StoredMedia>;
  blobs: Blobs;
  blobOf: (file: StoredMedia, size?: ThumbnailSize) => string;
  config: () => Promise<{ limits: Limits }>;
  imageSlots: Semaphore;
}

/** Gives a file's thumbnail, which is made and stored when it is first asked for. Only a raster image has one. */
export function createThumbnails(
  options: Options,
): (file: StoredMedia, size: ThumbnailSize) => Promise<Thumbnail | undefined> {
  const { siteId, files, blobs, blobOf, config, imageSlots } = options;
  // Each site makes one thumbnail at a time, since a gallery's first visitor requests them all at once.
  const making = createMutex();
  // Anyone may request a thumbnail repeatedly, so a failure is cached rather than repeated.
  let failures: LRUCache<string, AppError> | undefined;

  async function resize(path: string, name: string, width: number, limits: Limits): Promise<Resized> {
    const { planResize } = await import('./resize.ts');
    try {
      const resizing = await planResize(path, name, width, limits);
      const release = await imageSlots.acquire({
        owner: siteId,
        weight: slotWeightOf(resizing.decodedBytes),
      });
      return await resizing.run().finally(release);
    } catch (cause) {
      if (cause instanceof AppError) throw cause;
      const reason = 'it is damaged, or not a JPEG, PNG, WebP, GIF, TIFF, AVIF or HEIC image';
      throw new AppError(422, `"${name}" cannot be resized: ${reason}.`, { cause });
    }
  }

  async function isRasterImage(file: StoredMedia): Promise<boolean> {
    const { mediatype, size } = file;
    if (mediatype.startsWith('image/')) return !UNRESIZED_IMAGE.test(mediatype);
    // A photo that was uploaded with no type and no extension must not be its own thumbnail either.
    if (mediatype !== 'application/octet-stream' || size < SIGNATURE_BYTES) return false;
    const start = await buffer(blobs.read(blobOf(file), { start: 0, end: SIGNATURE_BYTES - 1 }));
    return IMAGE_SIGNATURE.test(start.toString('latin1'));
  }

  async function make(file: StoredMedia, size: ThumbnailSize): Promise<Thumbnail> {
    const { _id, origname } = file;
    const isSameContent = (other: StoredMedia | undefined): other is StoredMedia =>
      other !== undefined && blobIdOf(other) === blobIdOf(file);
    const current = await files.get(_id);
    if (!isSameContent(current)) throw changedMeanwhile(origname);
    const existing = storedThumbnailOf(current, size);
    if (existing) return existing;

    const { limits } = await config();
    const attempt = [blobOf(file, size), limits.imagePixels, limits.decodedImageBytes, limits.resizeMs].join(
      ' ',
    );
    const failure = failures?.get(attempt);
    if (failure) throw failure;
    const { bytes, ...kind } = await withTemporaryFile(
      () => blobs.read(blobOf(file)),
      (path) => resize(path, origname, WIDTHS[size], limits),
    ).catch((error: unknown) => {
      if (error instanceof AppError && error.status === 422) {
        (failures ??= new LRUCache({ max: 1000, ttl: 10 * 60_000 })).set(attempt, error);
      }
      throw error;
    });

    const made = { ...kind, size: await blobs.put(blobOf(file, size), Readable.from([bytes])) };
    const { documents } = await files.commit(
      files.updating({ filter: equals('_id', _id) }, (stored) =>
        isSameContent(stored) ? { ...stored, thumbnails: { ...stored.thumbnails, [size]: made } } : stored,
      ),
    );
    if (isSameContent(documents[0])) return made;
    await blobs.delete(blobOf(file, size));
    throw changedMeanwhile(origname);
  }

  return async (file, size) =>
    storedThumbnailOf(file, size) ??
    ((await isRasterImage(file)) ? making.run(() => make(file, size)) : undefined);
}

function storedThumbnailOf(
  { thumbnails, mediatype }: StoredMedia,
  size: ThumbnailSize,
): Thumbnail | undefined {
  const thumbnail = thumbnails[size];
  const mayLackFrames = thumbnail?.frames === undefined && /^image\/(gif|webp)$/.test(mediatype);
  return mayLackFrames ? undefined : thumbnail;
}

function changedMeanwhile(name: string): AppError {
  return new AppError(409, `"${name}" was replaced or deleted while it was being resized.`);
}

/** The decoder reads from a file, so that the original, which may be very large, is never held in memory. */
async function withTemporaryFile<T>(read: () => Readable, use: (path: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'pagehook-image-'));
  try {
    const path = join(folder, 'original');
    await writeFile(path, read());
    return await use(path);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

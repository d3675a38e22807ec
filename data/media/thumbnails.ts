import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { LRUCache } from 'lru-cache';
import { createMutex } from '../async/mutex.ts';
import { AppError } from '../errors.ts';
import type { Limits } from '../limits.ts';
import { equals } from '../query/tree.ts';
import type { Semaphore } from '../async/semaphore.ts';
import type { Blobs } from '../store/contract.ts';
import type { Documents } from '../store/documents.ts';
import { slotWeightOf } from './image-slots.ts';
import type { Rendition, StoredMedia } from './record.ts';
import type { Resized } from './resize.ts';

export const THUMBNAIL_SIZES = ['t', 'w'] as const;
export type ThumbnailSize = (typeof THUMBNAIL_SIZES)[number];

const WIDTHS: Record<ThumbnailSize, number> = { t: 128, w: 640 };
const RASTER_IMAGE = /^image\/(p?jpe?g|png|webp|gif|tiff|avif)$/;

interface Options {
  siteId: string;
  files: Documents<StoredMedia>;
  blobs: Blobs;
  blobOf: (id: string, size?: ThumbnailSize) => string;
  config: () => Promise<{ limits: Limits }>;
  imageSlots: Semaphore;
}

/** Gives a file's thumbnail, which is made and stored when it is first asked for. Only a raster image has one. */
export function createThumbnails(
  options: Options,
): (file: StoredMedia, size: ThumbnailSize) => Promise<Rendition | undefined> {
  const { siteId, files, blobs, blobOf, config, imageSlots } = options;
  // Each site makes one thumbnail at a time, since a gallery's first visitor requests them all at once.
  const making = createMutex();
  // Anyone may request a thumbnail repeatedly, so a failure is cached rather than repeated.
  let failures: LRUCache<string, AppError> | undefined;

  async function resize(path: string, name: string, width: number, limits: Limits): Promise<Resized> {
    const { openImage } = await import('./resize.ts');
    try {
      const image = await openImage(path, name, limits);
      const release = await imageSlots.acquire({ owner: siteId, weight: slotWeightOf(image.decodedBytes) });
      return await image.resize(width).finally(release);
    } catch (cause) {
      if (cause instanceof AppError) throw cause;
      const reason = 'it is damaged, or not the image that it claims to be';
      throw new AppError(422, `"${name}" cannot be resized: ${reason}.`, { cause });
    }
  }

  async function make({ _id, origname }: StoredMedia, size: ThumbnailSize): Promise<Rendition | undefined> {
    const current = await files.get(_id);
    if (!current || current.thumbnails[size]) return current?.thumbnails[size];

    const { limits } = await config();
    const attempt = [_id, size, limits.imagePixels, limits.decodedImageBytes, limits.resizeMs].join(' ');
    const failure = failures?.get(attempt);
    if (failure) throw failure;
    const { bytes, mediatype } = await withTemporaryFile(
      () => blobs.read(blobOf(_id)),
      (path) => resize(path, origname, WIDTHS[size], limits),
    ).catch((error: unknown) => {
      if (error instanceof AppError && error.status === 422) {
        (failures ??= new LRUCache({ max: 1000, ttl: 10 * 60_000 })).set(attempt, error);
      }
      throw error;
    });

    const made = { mediatype, size: await blobs.put(blobOf(_id, size), Readable.from([bytes])) };
    const { ids } = await files.commit(
      files.updating({ filter: equals('_id', _id) }, (file) => ({
        ...file,
        thumbnails: { ...file.thumbnails, [size]: made },
      })),
    );
    const wasRemovedMeanwhile = ids.length === 0;
    if (wasRemovedMeanwhile) await blobs.delete(blobOf(_id, size));
    return made;
  }

  return async (file, size) => {
    if (file.thumbnails[size] || !RASTER_IMAGE.test(file.mediatype)) return file.thumbnails[size];
    return making.run(() => make(file, size));
  };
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

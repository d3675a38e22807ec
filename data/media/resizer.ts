import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { LRUCache } from 'lru-cache';
import { createMutex } from '../async/mutex.ts';
import type { Semaphore } from '../async/semaphore.ts';
import { createSingleFlight } from '../async/single-flight.ts';
import { AppError } from '../errors.ts';
import type { Limits } from '../limits.ts';
import type { Resized, Target } from './encode.ts';
import { slotWeightOf } from './image-slots.ts';
import type { StoredMedia, Thumbnail } from './record.ts';
import { hasImageSignature, SIGNATURE_BYTES } from './signature.ts';
import type { StoredFiles } from './stored-files.ts';
import type { Blobs } from '../store/contract.ts';

/** The images that are the same in every size: browsers show them, sharp cannot, and no camera writes them. */
const UNRESIZED_IMAGE = /^image\/(svg\+xml|(x-(ms-)?)?bmp|x-icon|vnd\.microsoft\.icon)$/;
const MAX_QUEUED = 500;

/** What a site's thumbnails and variants share. A rendition is named by its `key` among those of its file. */
export interface Resizer {
  isRasterImage: (file: StoredMedia) => Promise<boolean>;
  /** Runs `make` in its turn. Concurrent calls for one rendition share one run. */
  enqueue: (file: StoredMedia, key: string, make: () => Promise<Thumbnail>) => Promise<Thumbnail>;
  /** Resizes the file, and stores the result as a blob. */
  resize: (file: StoredMedia, key: string, target: Target) => Promise<Thumbnail>;
}

interface Options {
  siteId: string;
  blobs: Blobs;
  blobOf: StoredFiles['blobOf'];
  config: () => Promise<{ limits: Limits }>;
  imageSlots: Semaphore;
}

export function createResizer({ siteId, blobs, blobOf, config, imageSlots }: Options): Resizer {
  // Each site resizes one image at a time, since a gallery's first visitor requests them all at once.
  const making = createMutex();
  const inFlight = createSingleFlight<Promise<Thumbnail>>();
  let queued = 0;
  // Anyone may request an image repeatedly, so a failure is cached rather than repeated.
  let failures: LRUCache<string, AppError> | undefined;

  async function resizeFile(path: string, name: string, target: Target, limits: Limits): Promise<Resized> {
    const { planResize } = await import('./resize.ts');
    try {
      const resizing = await planResize(path, name, target, limits);
      const release = await imageSlots.acquire({
        owner: siteId,
        weight: slotWeightOf(resizing.decodedBytes),
      });
      return await resizing.run().finally(release);
    } catch (cause) {
      throw cause instanceof AppError ? cause : unreadableImage(name, cause);
    }
  }

  return {
    async isRasterImage(file) {
      const { mediatype, size } = file;
      if (mediatype.startsWith('image/')) return !UNRESIZED_IMAGE.test(mediatype);
      // A photo that was uploaded with no type and no extension must not be its own thumbnail either.
      if (mediatype !== 'application/octet-stream' || size < SIGNATURE_BYTES) return false;
      return hasImageSignature(
        await buffer(blobs.read(blobOf(file), { start: 0, end: SIGNATURE_BYTES - 1 })),
      );
    },

    async enqueue(file, key, make) {
      const blob = blobOf(file, key);
      const shared = inFlight.get(blob);
      if (shared) return shared;
      if (queued >= MAX_QUEUED) {
        throw new AppError(503, 'Too many images are waiting to be resized.', {
          headers: { 'Retry-After': '10' },
        });
      }
      queued++;
      const made = making.run(make);
      const end = inFlight.begin(blob, made);
      return made.finally(() => {
        queued--;
        end();
      });
    },

    async resize(file, key, target) {
      const { limits } = await config();
      const blob = blobOf(file, key);
      const attempt = [blob, limits.imagePixels, limits.decodedImageBytes, limits.resizeMs].join(' ');
      const failure = failures?.get(attempt);
      if (failure) throw failure;
      const { bytes, ...kind } = await withTemporaryFile(
        () => blobs.read(blobOf(file)),
        (path) => resizeFile(path, file.origname, target, limits),
      ).catch((error: unknown) => {
        if (error instanceof AppError && error.status === 422) {
          (failures ??= new LRUCache({ max: 1000, ttl: 10 * 60_000 })).set(attempt, error);
        }
        throw error;
      });
      return { ...kind, size: await blobs.put(blob, Readable.from([bytes]), { isDerived: true }) };
    },
  };
}

export function unreadableImage(name: string, cause?: unknown): AppError {
  const reason = 'it is damaged, or not a JPEG, PNG, WebP, GIF, TIFF, AVIF or HEIC image';
  return new AppError(422, `"${name}" cannot be resized: ${reason}.`, { cause });
}

export function changedMeanwhile(name: string): AppError {
  return new AppError(409, `"${name}" was changed or deleted while it was being resized.`);
}

/** The decoder reads from a file, so that the original, which may be very large, is never held in memory. */
export async function withTemporaryFile<T>(
  read: () => Readable,
  use: (path: string) => Promise<T>,
): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'pagehook-image-'));
  try {
    const path = join(folder, 'original');
    await writeFile(path, read());
    return await use(path);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

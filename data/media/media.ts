import type { Readable } from 'node:stream';
import { ID_PATTERN } from '../ids.ts';
import { limitError } from '../limits.ts';
import { allOf, among, containing, equals, everything, orderBy, where } from '../query/tree.ts';
import type { Semaphore } from '../async/semaphore.ts';
import type { SiteConfig } from '../sites/config.ts';
import type { Store, Write } from '../store/contract.ts';
import { withinBytes } from '../io/within-bytes.ts';
import { createFormQuota } from './form-quota.ts';
import { fileNameOf, mediaTypeOf } from './names.ts';
import { recordOf, type MediaRecord, type Rendition, type StoredMedia } from './record.ts';
import { storedFilesOf } from './stored-files.ts';
import { createThumbnails, type ThumbnailSize } from './thumbnails.ts';

export type { MediaRecord };

interface Upload {
  name: string;
  type: string;
  bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  /** A private file, such as one posted to a form, is served only to a full-access API key. */
  isPrivate?: boolean;
  /** Shared by the files of one request. */
  uploadId?: string;
  /** The form that the file is posted to, which subjects it to the limit `formStorageMb`. */
  form?: string;
}

interface MediaContent extends Rendition {
  read: (range?: { start: number; end: number }) => Readable;
}

interface MediaPage {
  skip: number;
  max: number;
  /** Part of a file name, in any case. */
  search?: string | undefined;
}

export interface Media {
  /** Streams the bytes into the store, up to the limit `uploadBytes`. */
  add(upload: Upload): Promise<MediaRecord>;
  /** The records of those ids that exist. */
  describe(ids: readonly string[]): Promise<Map<string, MediaRecord>>;
  /** Finds a file by id or name. A name finds the newest public file that has it. */
  find(idOrName: string): Promise<MediaRecord | undefined>;
  /** Newest first. */
  list(page: MediaPage): Promise<{ records: MediaRecord[]; total: number }>;
  /** A file that is not a raster image is the same in every size. */
  content(id: string, size?: ThumbnailSize): Promise<MediaContent | undefined>;
  /** The write that links form uploads to their submission, so that they are deleted with it. */
  linking(ids: readonly string[], submission: string): Write;
  remove(ids: string | readonly string[]): Promise<void>;
}

interface Options {
  store: Store;
  siteId: string;
  config: () => Promise<SiteConfig>;
  nextId: () => string;
  imageSlots: Semaphore;
}

export function createMedia({ store, siteId, config, nextId, imageSlots }: Options): Media {
  const storedFiles = storedFilesOf(store, siteId);
  const { files, blobOf } = storedFiles;
  const reserve = createFormQuota(storedFiles);
  const thumbnailOf = createThumbnails({ files, blobs: store.blobs, blobOf, siteId, config, imageSlots });
  const newestFirst = [orderBy('_id', -1)];

  async function named(name: string): Promise<StoredMedia | undefined> {
    const filter = allOf(equals('origname', name.normalize()), equals('isPrivate', false));
    return (await files.list({ filter, sort: newestFirst, limit: 1 }))[0];
  }

  return {
    async add({ name, type, bytes, isPrivate = false, uploadId, form }) {
      const { limits } = await config();
      const [_id, origname] = [nextId(), fileNameOf(name)];
      const tooLarge = (): Error => limitError(413, `The file "${origname}"`, 'uploadBytes', limits);
      await store.ensureIndex(files.table, { keys: [orderBy('origname')] });
      const chunks = withinBytes(bytes, limits.uploadBytes, tooLarge);
      const quota = form === undefined ? undefined : reserve(limits);
      try {
        const stored: StoredMedia = {
          _id,
          origname,
          mediatype: mediaTypeOf(type, origname),
          size: await store.blobs.put(blobOf(_id), quota?.meter(chunks) ?? chunks),
          uploadid: uploadId ?? _id,
          isPrivate,
          _created: new Date().toISOString(),
          thumbnails: {},
          ...(quota && { form }),
        };
        const writes = [files.inserting(stored), ...(quota ? [quota.charging()] : [])];
        await store.write(writes).catch(async (error: unknown) => {
          await store.blobs.delete(blobOf(_id));
          throw error;
        });
        return recordOf(stored);
      } finally {
        quota?.release();
      }
    },

    async describe(ids) {
      const found = await files.list({ filter: where('_id', { op: 'in', values: ids }) });
      return new Map(found.map((stored) => [stored._id, recordOf(stored)]));
    },

    async find(idOrName) {
      const byId = ID_PATTERN.test(idOrName) ? await files.get(idOrName) : undefined;
      const stored = byId ?? (await named(idOrName));
      return stored && recordOf(stored);
    },

    async list({ skip, max, search }) {
      const filter = search ? containing('origname', search.normalize()) : everything;
      const found = max === 0 ? [] : await files.list({ filter, sort: newestFirst, skip, limit: max });
      return { records: found.map(recordOf), total: await store.count(files.table, filter) };
    },

    async content(id, size) {
      const stored = await files.get(id);
      if (!stored) return undefined;
      const thumbnail = size && (await thumbnailOf(stored, size));
      const blob = blobOf(id, thumbnail && size);
      const shown = thumbnail ?? stored;
      return { mediatype: shown.mediatype, size: shown.size, read: (range) => store.blobs.read(blob, range) };
    },

    linking: (ids, submission) =>
      files.updating({ filter: among('_id', ids) }, (file) => ({ ...file, submission })),

    remove: async (ids) => {
      if (ids.length > 0) await storedFiles.remove(among('_id', [ids].flat()));
    },
  };
}

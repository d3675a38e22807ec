import type { Readable } from 'node:stream';
import type { Principal } from '../audit/entry.ts';
import { auditingMedia } from '../audit/media.ts';
import type { DataReads } from '../cache/reads.ts';
import { AppError } from '../errors.ts';
import { ID_PATTERN } from '../ids.ts';
import { allOf, among, anyOf, containing, equals, orderBy, type Filter } from '../query/tree.ts';
import type { Semaphore } from '../async/semaphore.ts';
import type { SiteConfig } from '../sites/config.ts';
import type { Store, Write } from '../store/contract.ts';
import { foldText } from '../text/fold.ts';
import { fileNameOf, mediaTypeOf } from './names.ts';
import { createReceiver, type Upload } from './receive.ts';
import {
  noSuchFile,
  recordOf,
  withWords,
  type Details,
  type MediaRecord,
  type Rendition,
  type StoredMedia,
} from './record.ts';
import { createReplacements, type Replacements } from './replacements.ts';
import { createResizer } from './resizer.ts';
import type { LibraryImage } from './shape.ts';
import { storedFilesOf } from './stored-files.ts';
import { createThumbnails } from './thumbnails.ts';
import { createMediaTrash, type MediaTrash } from './trash.ts';
import type { ThumbnailSize } from './variant-address.ts';
import { createVariants, type VariantRequest } from './variants.ts';

export type { MediaRecord };

/** A file whose bytes are stored, and which enters the library when `write` is committed. */
export interface StagedFile {
  id: string;
  write: Write;
  discardUnlessCommitted: () => Promise<void>;
}

export interface MediaContent extends Rendition {
  /** The file as it was when this content was chosen. */
  file: MediaRecord;
  /** Tells this content from the file's other sizes and formats. */
  key: string;
  read: (range?: { start: number; end: number }) => Readable;
}

interface MediaPage {
  skip: number;
  max: number;
  /** Words, or parts of words, with or without their accents and capitals. */
  search?: string | undefined;
  only?: { images?: boolean | undefined; public?: boolean | undefined } | undefined;
}

export interface Media {
  readonly trash: Pick<MediaTrash, 'add' | 'restore' | 'sweep'>;
  readonly replacements: Omit<Replacements, 'close'>;
  /** Streams the bytes into the store, up to the limit `uploadBytes`. */
  add(upload: Upload, principal?: Principal): Promise<MediaRecord>;
  /**
   * Adds all the files that `send` uploads, in one commit, or none if it fails. It leaves out an empty file without a
   * name, which is how a browser sends a file input that was left empty. Gives them in the order in which they were sent.
   */
  addAll(
    send: (upload: (file: Omit<Upload, 'form'>) => Promise<void>) => Promise<unknown>,
    principal: Principal,
  ): Promise<MediaRecord[]>;
  /** Like `add`, for a caller that commits the file together with other writes. */
  stage(upload: Omit<Upload, 'form'>, details: Details): Promise<StagedFile>;
  /** Gives a file new bytes under the same id. Swapping it with `previous` undoes that. */
  replace(
    id: string,
    upload: Pick<Upload, 'name' | 'type' | 'bytes' | 'removeLocation'>,
    principal?: Principal,
  ): Promise<{ previous: string }>;
  /** Sets all the details, so one that is left out or empty is removed. */
  setDetails(id: string, details: Details, principal?: Principal): Promise<MediaRecord>;
  /** The records of those ids that exist. */
  describe(ids: readonly string[], reads?: DataReads): Promise<Map<string, MediaRecord>>;
  /** Those of the ids that are public images, with their sizes. */
  images(ids: readonly string[], reads?: DataReads): Promise<Map<string, LibraryImage>>;
  /** Finds a file by id or name. A name finds the newest public file that has it, unless an author uploaded that. */
  find(idOrName: string): Promise<MediaRecord | undefined>;
  authorOf(id: string): Promise<string | undefined>;
  /** Newest first. */
  list(page: MediaPage): Promise<{ records: MediaRecord[]; total: number }>;
  /** A file that is not a raster image is the same in every size. */
  content(id: string, size?: ThumbnailSize | VariantRequest): Promise<MediaContent | undefined>;
  /** The write that links form uploads to their submission, so that they are deleted with it. */
  linking(ids: readonly string[], submission: string): Write;
  remove(ids: string | readonly string[], principal?: Principal): Promise<void>;
  close(): void;
}

interface Options {
  store: Store;
  siteId: string;
  config: () => Promise<SiteConfig>;
  nextId: () => string;
  imageSlots: Semaphore;
}

const MAX_SEARCH_WORDS = 20;

export function createMedia({ store, siteId, config, nextId, imageSlots }: Options): Media {
  const storedFiles = storedFilesOf(store, siteId);
  const { files, blobOf } = storedFiles;
  const receive = createReceiver({ store, storedFiles, config, nextId });
  const resizer = createResizer({ blobs: store.blobs, blobOf, siteId, config, imageSlots });
  const thumbnailOf = createThumbnails(storedFiles, store.blobs, resizer);
  const variants = createVariants(storedFiles, store.blobs, resizer);
  const trash = createMediaTrash(store, siteId, storedFiles);
  const replacements = createReplacements(store, siteId, { files, trashed: trash.files });
  const newestFirst = [orderBy('_id', -1)];

  function withIds(ids: readonly string[], reads: DataReads | undefined): Promise<StoredMedia[]> {
    const selection = { filter: among('_id', ids) };
    reads?.selection(files.table, selection);
    return files.list(selection);
  }

  /** The newest public file that has this name, or had it before it was replaced. */
  async function named(given: string): Promise<StoredMedia | undefined> {
    const name = given.normalize();
    const newest = async (filter: Filter): Promise<StoredMedia | undefined> =>
      (
        await files.list({
          filter: allOf(filter, equals('isPrivate', false), equals('author', null)),
          sort: newestFirst,
          limit: 1,
        })
      )[0];
    const found = await newest(equals('origname', name));
    const renamed = (await replacements.current()).idsByFormerName.get(name) ?? [];
    const newer = renamed.filter((id) => id > (found?._id ?? ''));
    return (newer.length > 0 ? await newest(among('_id', newer)) : undefined) ?? found;
  }

  const inserting = (added: StoredMedia[], principal: Principal | undefined): Write[] => [
    files.inserting(...added.map((file) => withWords(file))),
    ...auditingMedia(siteId, principal, 'media.upload', ...added.map(({ _id }) => _id)),
  ];

  return {
    trash,
    replacements,
    close: replacements.close,

    add: async (upload, principal) => recordOf(await receive(upload, (file) => inserting([file], principal))),

    async stage(upload, details) {
      const file = withWords({ ...(await receive(upload)), ...details });
      return {
        id: file._id,
        write: files.inserting(file),
        async discardUnlessCommitted() {
          if (!(await files.get(file._id))) await store.blobs.delete(blobOf(file));
        },
      };
    },

    async addAll(send, principal) {
      const received: StoredMedia[] = [];
      try {
        await send(async (upload) => {
          const file = await receive(upload);
          if (upload.name === '' && file.size === 0) await store.blobs.delete(blobOf(file));
          else received.push(file);
        });
        received.sort((a, b) => (a._id < b._id ? -1 : 1));
        if (received.length > 0) await store.write(inserting(received, principal));
      } catch (error) {
        for (const file of received) await store.blobs.delete(blobOf(file));
        throw error;
      }
      return received.map(recordOf);
    },

    async replace(id, upload, principal) {
      const file = await files.get(id);
      if (!file) throw noSuchFile(id);
      checkReplaceable(file, mediaTypeOf(upload.type, fileNameOf(upload.name)));
      const { _id: previous } = await receive(upload, (stored) => [
        trash.inserting({ ...stored, versionOf: id }),
      ]);
      await replacements.swap(id, previous, principal);
      return { previous };
    },

    async setDetails(id, { alt, caption, focus }, principal) {
      const details = Object.fromEntries(
        Object.entries({ alt, caption, focus }).filter(([, value]) => value),
      );
      const write = files.upserting(id, (current) => {
        if (!current) throw noSuchFile(id);
        const { alt, caption, focus, ...file } = current;
        return withWords({ ...file, ...details });
      });
      const [result] = await store.write([write, ...auditingMedia(siteId, principal, 'media.update', id)]);
      const changed = result?.documents[0] as StoredMedia;
      await variants.removeStaleCrops(changed);
      return recordOf(changed);
    },

    async describe(ids, reads) {
      return new Map((await withIds(ids, reads)).map((stored) => [stored._id, recordOf(stored)]));
    },

    async images(ids, reads) {
      const found = (await withIds(ids, reads)).filter(({ isPrivate }) => !isPrivate);
      return new Map((await variants.imagesOf(found)).map((image) => [image._id, image]));
    },

    async find(idOrName) {
      const byId = ID_PATTERN.test(idOrName) ? await files.get(idOrName) : undefined;
      const stored = byId ?? (await named(idOrName));
      return stored && recordOf(stored);
    },

    authorOf: async (id) => (await files.get(id))?.author,

    async list({ skip, max, search = '', only = {} }) {
      const filter = allOf(
        matching(search),
        ...(only.images ? [containing('mediatype', 'image/')] : []),
        ...(only.public ? [equals('isPrivate', false)] : []),
      );
      const found = max === 0 ? [] : await files.list({ filter, sort: newestFirst, skip, limit: max });
      return { records: found.map(recordOf), total: await store.count(files.table, filter) };
    },

    async content(id, size) {
      const stored = await files.get(id);
      if (!stored) return undefined;
      const resized = await (typeof size === 'string'
        ? thumbnailOf(stored, size)
        : size && variants.variantOf(stored, size));
      const shown = resized ?? stored;
      return {
        file: recordOf(stored),
        key: resized?.key ?? 'o',
        mediatype: shown.mediatype,
        size: shown.size,
        read: (range) => store.blobs.read(blobOf(stored, resized?.key), range),
      };
    },

    linking: (ids, submission) =>
      files.updating({ filter: among('_id', ids) }, (file) => ({ ...file, submission })),

    remove: async (ids, principal) => {
      if (ids.length === 0) return;
      await storedFiles.remove(among('_id', [ids].flat()), (found) =>
        auditingMedia(siteId, principal, 'media.erase', ...found),
      );
    },
  };
}

/** Each word must be in the file's name, its alt text or its caption. */
function matching(search: string): Filter {
  const words = search.normalize().split(/\s+/).filter(Boolean).slice(0, MAX_SEARCH_WORDS);
  return allOf(
    ...words.map((word) => anyOf(containing('words', foldText(word)), containing('origname', word))),
  );
}

function checkReplaceable({ origname, mediatype, form }: StoredMedia, newType: string): void {
  if (form !== undefined)
    throw new AppError(400, `"${origname}" was sent with a form, so it cannot be replaced.`);
  if (mediatype.startsWith('image/') && !newType.startsWith('image/')) {
    throw new AppError(400, `"${origname}" is an image, so only another image can replace it.`);
  }
}

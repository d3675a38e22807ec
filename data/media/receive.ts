import { withinBytes } from '../io/within-bytes.ts';
import { limitError } from '../limits.ts';
import { orderBy } from '../query/tree.ts';
import type { SiteConfig } from '../sites/config.ts';
import type { Store, Write } from '../store/contract.ts';
import { createFormQuota } from './form-quota.ts';
import { withoutLocation } from './location/remove.ts';
import { fileNameOf, mediaTypeOf } from './names.ts';
import type { StoredMedia } from './record.ts';
import type { StoredFiles } from './stored-files.ts';

export interface Upload {
  name: string;
  type: string;
  bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  /** A private file, such as one posted to a form, is served only to a full-access API key. */
  isPrivate?: boolean;
  /** Shared by the files of one request. */
  uploadId?: string;
  /** The form that the file is posted to, which subjects it to the limit `formStorageMb`. */
  form?: string;
  /** The user who uploads it, if they have the role author. */
  author?: string | undefined;
  /** Erases a photo's GPS position, unless the site's setting `keepImageLocation` is true. */
  removeLocation?: boolean;
}

/** Streams the bytes into the store, and then commits the writes that `saving` gives for their document, if any. */
type Receive = (upload: Upload, saving?: (file: StoredMedia) => Write[]) => Promise<StoredMedia>;

interface Options {
  store: Store;
  storedFiles: StoredFiles;
  config: () => Promise<SiteConfig>;
  nextId: () => string;
}

export function createReceiver({ store, storedFiles, config, nextId }: Options): Receive {
  const { files, blobOf } = storedFiles;
  const reserve = createFormQuota(storedFiles);

  return async (upload, saving) => {
    const { name, type, bytes, isPrivate = false, uploadId, form, author, removeLocation } = upload;
    const { limits, settings } = await config();
    const [_id, origname] = [nextId(), fileNameOf(name)];
    const tooLarge = (): Error => limitError(413, `The file "${origname}"`, 'uploadBytes', limits);
    await store.ensureIndex(files.table, { keys: [orderBy('origname')] });
    const sent = withinBytes(bytes, limits.uploadBytes, tooLarge);
    const chunks =
      removeLocation && settings.keepImageLocation !== true ? withoutLocation(sent, origname) : sent;
    const quota = form === undefined ? undefined : reserve(limits);
    try {
      const stored: StoredMedia = {
        _id,
        origname,
        mediatype: mediaTypeOf(type, origname),
        size: await store.blobs.put(blobOf({ _id }), quota?.meter(chunks) ?? chunks),
        uploadid: uploadId ?? _id,
        isPrivate,
        _created: new Date().toISOString(),
        thumbnails: {},
        ...(quota && { form }),
        ...(author !== undefined && { author }),
      };
      if (!saving) return stored;
      await store
        .write([...saving(stored), ...(quota ? [quota.charging()] : [])])
        .catch(async (error: unknown) => {
          await store.blobs.delete(blobOf(stored));
          throw error;
        });
      return stored;
    } finally {
      quota?.release();
    }
  };
}

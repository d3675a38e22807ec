import { among, equals, type Filter } from '../query/tree.ts';
import type { Store, Write } from '../store/contract.ts';
import { documentsOf, type Documents } from '../store/documents.ts';
import { siteTable } from '../store/tables.ts';
import { blobIdOf, type StoredMedia, type Thumbnail } from './record.ts';
import type { Shape } from './shape.ts';
import { THUMBNAIL_SIZES } from './variant-address.ts';

/**
 * What has been derived from an image's bytes, under their blob's id. It is kept apart from the file's document, so
 * that making a variant evicts no cached page.
 */
export interface VariantIndex {
  _id: string;
  /** Null if the header cannot be read. */
  shape: Shape | null;
  variants: Partial<Record<string, Thumbnail>>;
}

/** How a site's media is stored: a document and blobs for each file, and the total size of its form uploads. */
export interface StoredFiles {
  files: Documents<StoredMedia>;
  variantIndexes: Documents<VariantIndex>;
  /** `key` names a thumbnail or a variant. */
  blobOf: (file: Pick<StoredMedia, '_id' | 'blobId'>, key?: string) => string;
  deleteVariants: (file: StoredMedia) => Promise<void>;
  /** Deletes a file's bytes, thumbnails and variants, once no document names them. */
  deleteBlobs: (file: StoredMedia) => Promise<void>;
  formBytes: () => Promise<number>;
  /** Commits with the document that it accounts for. `change` may throw to refuse it. */
  changingFormBytes: (change: (bytes: number) => number) => Write;
  /** Removes the files that match, with their thumbnails. */
  remove: (filter: Filter, alongside?: (ids: string[]) => Write[]) => Promise<void>;
}

const FORM_UPLOADS = 'form-uploads';
const FILES_PER_COMMIT = 200;

class RemovedMeanwhile extends Error {}

export function storedFilesOf(store: Store, siteId: string): StoredFiles {
  const files = documentsOf<StoredMedia>(store, siteTable(siteId, 'media'));
  const usage = documentsOf<{ _id: string; bytes: number }>(store, siteTable(siteId, 'usage'));
  const blobOf: StoredFiles['blobOf'] = (file, key) =>
    `${siteId}/media/${blobIdOf(file)}${key ? `.${key}` : ''}`;
  const variantIndexes = documentsOf<VariantIndex>(store, siteTable(siteId, 'media-variants'));
  const deleteVariants: StoredFiles['deleteVariants'] = async (file) => {
    // An update reads the index in the commit that deletes it, so no variant can be added in between.
    const id = blobIdOf(file);
    let keys: string[] = [];
    const reading = variantIndexes.updating({ filter: equals('_id', id) }, (index) => {
      keys = Object.keys(index.variants);
      return index;
    });
    await store.write([reading, variantIndexes.deleting(id)]);
    await Promise.all(keys.map((key) => store.blobs.delete(blobOf(file, key))));
  };
  const deleteBlobs: StoredFiles['deleteBlobs'] = async (file) => {
    await deleteVariants(file);
    await Promise.all([undefined, ...THUMBNAIL_SIZES].map((size) => store.blobs.delete(blobOf(file, size))));
  };
  const changingFormBytes: StoredFiles['changingFormBytes'] = (change) =>
    usage.upserting(FORM_UPLOADS, (current) => ({ _id: FORM_UPLOADS, bytes: change(current?.bytes ?? 0) }));

  /** Fails if one of the files is gone, since two concurrent removals would both subtract its size. */
  function subtracting(uploads: StoredMedia[]): Write[] {
    if (uploads.length === 0) return [];
    const freed = uploads.reduce((sum, { size }) => sum + size, 0);
    const guards = uploads.map(({ _id }) =>
      files.upserting(_id, (current) => {
        if (!current) throw new RemovedMeanwhile();
        return current;
      }),
    );
    return [...guards, changingFormBytes((bytes) => Math.max(0, bytes - freed))];
  }

  async function removeFound(found: StoredMedia[], alongside?: (ids: string[]) => Write[]): Promise<void> {
    const ids = found.map(({ _id }) => _id);
    const uploads = found.filter(({ form }) => form !== undefined);
    await store.write([
      ...subtracting(uploads),
      files.deleting(among('_id', ids)),
      ...(alongside?.(ids) ?? []),
    ]);
    for (const file of found) await deleteBlobs(file);
  }

  return {
    files,
    variantIndexes,
    blobOf,
    deleteVariants,
    deleteBlobs,
    changingFormBytes,
    formBytes: async () => (await usage.get(FORM_UPLOADS))?.bytes ?? 0,
    async remove(filter, alongside) {
      for (;;) {
        const found = await files.list({ filter, limit: FILES_PER_COMMIT });
        if (found.length === 0) return;
        await removeFound(found, alongside).catch((error: unknown) => {
          if (!(error instanceof RemovedMeanwhile)) throw error;
        });
      }
    },
  };
}

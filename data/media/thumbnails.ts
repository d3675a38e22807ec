import { equals } from '../query/tree.ts';
import type { Blobs } from '../store/contract.ts';
import { haveSameContents, type KeyedRendition, type StoredMedia, type Thumbnail } from './record.ts';
import { changedMeanwhile, type Resizer } from './resizer.ts';
import type { StoredFiles } from './stored-files.ts';
import { THUMBNAIL_WIDTHS, type ThumbnailSize } from './variant-address.ts';

/** Gives a file's thumbnail, which is made and stored when it is first asked for. Only a raster image has one. */
export function createThumbnails(
  { files, blobOf }: StoredFiles,
  blobs: Blobs,
  resizer: Resizer,
): (file: StoredMedia, size: ThumbnailSize) => Promise<KeyedRendition | undefined> {
  async function make(file: StoredMedia, size: ThumbnailSize): Promise<Thumbnail> {
    const { _id, origname } = file;
    const current = await files.get(_id);
    if (!haveSameContents(file, current)) throw changedMeanwhile(origname);
    const existing = storedThumbnailOf(current, size);
    if (existing) return existing;

    const made = await resizer.resize(file, size, { width: THUMBNAIL_WIDTHS[size] });
    const { documents } = await files.commit(
      files.updating({ filter: equals('_id', _id) }, (stored) => {
        const thumbnails = { ...stored.thumbnails, [size]: made };
        return haveSameContents(file, stored) ? { ...stored, thumbnails } : stored;
      }),
    );
    if (haveSameContents(file, documents[0])) return made;
    await blobs.delete(blobOf(file, size));
    throw changedMeanwhile(origname);
  }

  return async (file, size) => {
    const stored = storedThumbnailOf(file, size);
    if (!stored && !(await resizer.isRasterImage(file))) return undefined;
    return { key: size, ...(stored ?? (await resizer.enqueue(file, size, () => make(file, size)))) };
  };
}

function storedThumbnailOf(
  { thumbnails, mediatype }: StoredMedia,
  size: ThumbnailSize,
): Thumbnail | undefined {
  const thumbnail = thumbnails[size];
  const mayLackFrames = thumbnail?.frames === undefined && /^image\/(gif|webp)$/.test(mediatype);
  return mayLackFrames ? undefined : thumbnail;
}

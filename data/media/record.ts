import { AppError } from '../errors.ts';
import type { JsonObject } from '../json.ts';
import { foldText } from '../text/fold.ts';

/** One set of bytes that a file is served as. */
export interface Rendition {
  mediatype: string;
  size: number;
}

export interface Thumbnail extends Rendition {
  /** Missing from thumbnails that an earlier version made, which kept only an animation's first frame. */
  frames?: number;
}

export interface KeyedRendition extends Rendition {
  /** Its name among the thumbnails and variants of its file. */
  key: string;
}

/** What an editor says about a file. */
export interface Details {
  alt?: string | undefined;
  caption?: string | undefined;
  /** The point that a crop must keep, as fractions of the upright image's width and height. */
  focus?: { x: number; y: number } | undefined;
}

interface Description extends Rendition, Details {
  _id: string;
  origname: string;
  uploadid: string;
  isPrivate: boolean;
  _created: string;
  /** Both are missing until the file is first replaced, which makes its version 2. */
  version?: number;
  replaced?: string;
}

export type MediaRecord = JsonObject & Description;

export interface StoredMedia extends Description {
  /** The id that its blobs are stored under, if that is not its own. */
  blobId?: string;
  /** Its name, alt text and caption, folded for searching. Files that an earlier version stored have none. */
  words?: string;
  /** The thumbnails made so far, by size. */
  thumbnails: Partial<Record<string, Thumbnail>>;
  /** The form that it was posted to. Such a file counts towards the limit `formStorageMb`. */
  form?: string | undefined;
  /** The id of the record that it was posted with, once that is stored. */
  submission?: string;
  /** The user who uploaded it, if they are an author. It is then not found by name, which could displace another file. */
  author?: string;
}

export function recordOf(file: StoredMedia): MediaRecord {
  const { blobId, words, thumbnails, form, submission, author, ...description } = file;
  return description;
}

export function withWords<File extends StoredMedia>(file: File): File {
  return { ...file, words: foldText([file.origname, file.alt, file.caption].join(' ')) };
}

export function blobIdOf({ _id, blobId }: Pick<StoredMedia, '_id' | 'blobId'>): string {
  return blobId ?? _id;
}

export function haveSameContents(file: StoredMedia, other: StoredMedia | undefined): other is StoredMedia {
  return other !== undefined && blobIdOf(other) === blobIdOf(file);
}

export function noSuchFile(name: string): AppError {
  return new AppError(404, `There is no media file "${name}".`);
}

import type { JsonObject } from '../json.ts';

/** One set of bytes that a file is served as. */
export interface Rendition {
  mediatype: string;
  size: number;
}

interface Description extends Rendition {
  _id: string;
  origname: string;
  uploadid: string;
  isPrivate: boolean;
  _created: string;
}

export type MediaRecord = JsonObject & Description;

export interface StoredMedia extends Description {
  /** The thumbnails made so far, by size. */
  thumbnails: Partial<Record<string, Rendition>>;
  /** The form that it was posted to. Such a file counts towards the limit `formStorageMb`. */
  form?: string | undefined;
  /** The id of the record that it was posted with, once that is stored. */
  submission?: string;
}

export function recordOf({ thumbnails, form, submission, ...description }: StoredMedia): MediaRecord {
  return description;
}

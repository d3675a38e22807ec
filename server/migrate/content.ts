// What every reader makes of an export. Nothing that follows the readers knows which format it was.
import type { Upload } from './upload.ts';

export type EntryKind = 'posts' | 'pages';
export type TermKind = 'authors' | 'tags';
export type Kind = EntryKind | TermKind;

/** `blocks` and `classic` are the two editors of WordPress; `mobiledoc` and `lexical` are Ghost's. */
type BodyFormat = 'html' | 'classic' | 'blocks' | 'mobiledoc' | 'lexical' | 'markdown';

export interface Body {
  format: BodyFormat;
  text: string;
  /** The text may hold Liquid or Nunjucks tags, or Hugo shortcodes. */
  isTemplate?: boolean;
  /** The attachments that the text's galleries may show. */
  attachments?: Attachment[];
  /** The number of the post, whose own attachments are a gallery's default. */
  number?: string | undefined;
}

/** What its editor set for search engines. An empty text is not set. */
export interface Seo {
  title: string;
  description: string;
  noindex: boolean;
}

/** A post or a page. */
export interface Entry {
  kind: EntryKind;
  /** Identifies it in this export, and in any later one of the same site. */
  key: string;
  /** Where it is in the export, such as `export.xml:120`. */
  place: string;
  title: string;
  slug: string;
  /** An ISO instant. A public entry with a future date is scheduled. */
  date: string | undefined;
  /** When it stops being public. */
  expires?: string | undefined;
  /** Why it must not be public, as the end of "It is …". Undefined if anyone could read it on the old site. */
  withheld: string | undefined;
  summary: string;
  seo: Seo;
  body: Body;
  /** The URL of its featured image. */
  cover: string | undefined;
  authors: TermName[];
  tags: TermName[];
  /** The URLs that led to it, its permalink first. */
  urls: string[];
  /** WordPress's post id. */
  number?: string | undefined;
  /** Its path in a folder of Markdown, against which its relative links are resolved. */
  file?: string;
  /** The folder that its theme takes the paths of its images from. */
  mediaFolder?: string;
}

export interface TermName {
  slug: string;
  name: string;
  /** Where the old site listed its posts. */
  urls?: string[];
}

/** An author or a tag. */
export interface Term extends TermName {
  kind: TermKind;
  bio?: string;
  photo?: string | undefined;
  urls: string[];
  /** It is left out unless an entry names it. */
  onlyIfUsed?: boolean;
}

/** A file in WordPress's media library. */
export interface Attachment {
  kind: 'attachment';
  place: string;
  number: string;
  parent: string;
  order: number;
  url: string;
  /** The page that showed it. */
  page: string;
  alt: string;
  caption: string;
  /** It is left out unless an entry uses it. */
  onlyIfUsed: boolean;
}

export type Item = Entry | Term | Attachment | { kind: 'site'; url: string };

/** Adds a sentence to the report, about something at `place` in the export. */
export type Note = (message: string, place: string) => void;

export interface Reading {
  upload: Upload;
  note: Note;
  /** For dates that name no zone. */
  timezone: string;
}

export type Reader = (reading: Reading) => AsyncIterable<Item>;

/** A plain draft needs no mention in the report. */
export const A_DRAFT = 'a draft';

/** The old site may have published it since the export, or its editor may have withdrawn it. */
export const OVERDUE = 'scheduled for a time that has passed';

export function unknownStatus(status: string): string {
  return status ? `of the status "${status}"` : 'without a status';
}

export function isFuture(instant: string | undefined, now = Date.now()): boolean {
  return instant !== undefined && Date.parse(instant) > now;
}

export function placeOf({ place, title }: Pick<Entry, 'place' | 'title'>): string {
  return title ? `${place} "${title.slice(0, 80)}"` : place;
}

import type { Midnight } from '../../data/collections/dates/midnights.ts';
import type { JsonObject } from '../../data/json.ts';
import type { LibraryImage } from '../../data/media/shape.ts';
import type { CodehookReply } from '../../hooks/protocol/messages.ts';
import type { QueryEntry } from '../queries/entry.ts';
import type { MetaInput, PageMeta } from './page-meta.ts';
import type { Pending } from './values.ts';

export interface LocalAddress {
  locale: string;
  path: string;
  /** False if there is nothing in that language, and `path` is what stands in for it. */
  isInLocale: boolean;
}

/**
 * The asynchronous work that a page can wait for. Inputs and results are plain data, so a pass can run on any thread.
 */
interface TaskKinds {
  query: {
    input: { entry: QueryEntry; key: string; page: string };
    /** Other renders may share the result, so nothing may change it. */
    result: { value: unknown; isEmpty: boolean; midnights: Midnight[] };
  };
  /** The text of a static file. */
  file: { input: string; result: string };
  /** The name of a static file with its fingerprint, or undefined if there is no such file. */
  asset: { input: string; result: string | undefined };
  /** The public image of the media library that has this id, if there is one. */
  image: { input: string; result: LibraryImage | undefined };
  /** What `{{seo}}` says about the page. */
  seo: { input: MetaInput; result: PageMeta };
  /** The address of the record with this id, in any collection that has a `url`. */
  address: { input: { id: string; locale: string }; result: LocalAddress | undefined };
  /** The address in each of the site's languages of the page at this path. */
  alternates: { input: string; result: LocalAddress[] };
  /** Whether the request's credentials meet the rule of an `#auth`. */
  login: { input: { rule: JsonObject; page: string }; result: boolean };
  /** `sent` holds the parts of the script's request that could name an operator. */
  codehook: { input: string; result: { reply: CodehookReply; sent: string; midnights: Midnight[] } };
}

export type TaskKind = keyof TaskKinds;
export type InputOf<K extends TaskKind> = TaskKinds[K]['input'];
export type ResultOf<K extends TaskKind> = TaskKinds[K]['result'];

export interface Task<K extends TaskKind = TaskKind> {
  kind: K;
  /** Tasks with the same kind and id run once per request. */
  id: string;
  input: InputOf<K>;
}

/** A failed task throws its error where its result is requested. */
export interface Tasks {
  /** Starts the task concurrently with the others, so it must have no side effects. */
  result<K extends TaskKind>(task: Task<K>): ResultOf<K> | Pending;
  /** Starts the task once all earlier tasks have settled, and suspends the rest of the page until it has finished. */
  resultInOrder<K extends TaskKind>(task: Task<K>): ResultOf<K>;
}

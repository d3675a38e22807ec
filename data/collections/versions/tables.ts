// Drafts, revisions and the trash live in system tables, so that no read of a collection can reach them.
import { allOf, among, orderBy, where, type Filter } from '../../query/tree.ts';
import { cacheUntilChanged } from '../../store/cached.ts';
import type { Store, StoredDocument, Write } from '../../store/contract.ts';
import { documentsOf, type Documents } from '../../store/documents.ts';
import { siteTable } from '../../store/tables.ts';
import type { Actor } from '../actor.ts';
import type { Meta, StoredRecord } from '../record.ts';

/** A whole record, as it was at one moment. */
export interface Snapshot {
  record: StoredRecord;
  /** The fields that were hidden then. If the definition loses one of them, its value must not become public. */
  hidden: (string | NestedField)[];
}

/** The way to a field inside groups and blocks: each field's name, and the type of the block that holds it, if any. */
export type NestedField = { name: string; blockType: string | null }[];

/** In a draft's `record`, `_version` is the draft's version token. */
export interface DraftSnapshot extends Snapshot {
  /** A digest of each field of the published version that the draft builds on, for a three-way merge. */
  base: [field: string, digest: string][];
  /** The meta fields of that version, or null if the record has never been published. */
  baseMeta: Meta | null;
}

export interface StoredDraft extends DraftSnapshot {
  _id: string;
  collection: string;
  isPublished: boolean;
  /** Everyone who has saved the draft. */
  authors: string[];
  /** Set if a user with the role author, or an MCP client, has saved it. */
  isByAuthor?: true;
  review?: Review;
}

/** Where a draft stands with the editors. Publishing, scheduling or withdrawing the draft ends it. */
export interface Review {
  state: 'submitted' | 'returned';
  /** Who submitted the draft. */
  author: string;
  /** Who took the last step, and when. */
  by: string;
  at: string;
  /** Why the draft was sent back. */
  note: string;
}

interface Revision extends Snapshot {
  _id: string;
}

/** The records whose lookup `field` lost an id when its record was deleted. */
interface UnsetLookup {
  collection: string;
  field: string;
  /** Each record's id, the position that the deleted one had in its lookup, and the item that held the lookup. */
  holders: [id: string, position: number, item: ItemMark | null][];
}

/** Digests of an item of a list and of its two neighbours, by which it is found after a reorder or an edit. */
export interface ItemMark {
  own: string;
  neighbours: string;
}

export interface TrashEntry extends Snapshot {
  _id: string;
  collection: string;
  at: string;
  by: string;
  /** If false, the record existed only as `draft`. */
  wasPublished: boolean;
  draft: DraftSnapshot | null;
  /** The entry of the record that this one was deleted with, such as its parent. */
  owner: string | null;
  unset: UnsetLookup[];
  undoKey: string | null;
}

export const SCHEDULED_ACTIONS = ['publish', 'unpublish'] as const;
export type ScheduledAction = (typeof SCHEDULED_ACTIONS)[number];

export interface StoredSchedule {
  _id: string;
  collection: string;
  id: string;
  action: ScheduledAction;
  at: string;
  actor: Pick<Actor, 'kind' | 'name' | 'principal' | 'keepsHistory'>;
  /** The background run that carries it out. */
  run: string;
  /** What is to be published. Later changes to the draft do not alter it. */
  draft: DraftSnapshot | null;
}

/** One write that a user made, to one or more records of a collection. */
export interface ChangeEntry {
  _id: string;
  collection: string;
  /** The first of the `count` records. */
  id: string;
  count: number;
  action: 'created' | 'changed' | 'published' | 'unpublished' | 'deleted' | 'restored';
  at: string;
  by: string;
}

/** Starts and watches the background runs of schedules. The job engine is a higher layer, so `server/` provides it. */
export interface Scheduler {
  starting(schedule: StoredSchedule): Write;
  canceling(runs: readonly string[]): Write;
  /** For each of these runs that will not be performed, the reason. */
  failuresOf(runs: readonly string[]): Promise<Map<string, string>>;
}

export interface VersionTables {
  drafts: Documents<StoredDraft>;
  /** How often a published record's draft was discarded. It tells a late first autosave from a new one. */
  discards: Documents<{ _id: string; count: number }>;
  revisions: Documents<Revision>;
  trash: Documents<TrashEntry>;
  schedules: Documents<StoredSchedule>;
  changes: Documents<ChangeEntry>;
  /** For a translation whose `version` changed only shared fields: when its own fields were last changed. */
  textTimes: Documents<{ _id: string; version: number; at: string }>;
  /**
   * Marks are cached, so that a site that uses none of this pays nothing for it. A collection's name marks it as
   * having revisions, and `HAS_SCHEDULES` marks the site.
   */
  isMarked(mark: string): Promise<boolean>;
  marking(mark: string): Promise<Write[]>;
  close(): void;
}

export const HAS_SCHEDULES = '_schedules';

export function createVersionTables(store: Store, siteId: string): VersionTables {
  const table = <T extends StoredDocument>(name: string): Documents<T> =>
    documentsOf<T>(store, siteTable(siteId, `record-${name}`));
  const marks = table('marks');
  const marked = cacheUntilChanged(store, [marks.table], async () => new Set(idsOf(await marks.list())));
  const isMarked = async (mark: string): Promise<boolean> => (await marked.current()).has(mark);

  return {
    drafts: table('drafts'),
    discards: table('discards'),
    revisions: table('revisions'),
    trash: table('trash'),
    schedules: table('schedules'),
    changes: table('changes'),
    textTimes: table('text-times'),
    isMarked,
    marking: async (mark) => ((await isMarked(mark)) ? [] : [marks.putting({ _id: mark })]),
    close: marked.close,
  };
}

// Keys are paths, so the primary key finds all of a collection's or a record's documents, in order. The separator is
// a control character, which no name or id can hold.

const SEPARATOR = '\t';
const AFTER_SEPARATOR = '\n';

export function keyOf(...path: string[]): string {
  return path.join(SEPARATOR);
}

export function pathOf(key: string): string[] {
  return key.split(SEPARATOR);
}

/** Matches the documents whose keys continue this path. */
export function below(...path: string[]): Filter {
  const key = keyOf(...path);
  return allOf(
    where('_id', { op: 'gt', value: key + SEPARATOR }),
    where('_id', { op: 'lt', value: key + AFTER_SEPARATOR }),
  );
}

/** The key of a record's trash entry, and the prefix of its revisions. An id may be used again for a new record. */
export function lifetimeKey(collection: string, { _id, _created }: StoredRecord): string {
  return keyOf(collection, _id, _created);
}

export function revisionKey(collection: string, record: StoredRecord): string {
  return keyOf(lifetimeKey(collection, record), String(record._version).padStart(16, '0'));
}

export const LAST_KEY_FIRST = [orderBy('_id', -1)];

export function idsOf(documents: readonly StoredDocument[]): string[] {
  return documents.map(({ _id }) => _id);
}

/** Inserts or replaces any number of documents, in at most two writes. */
export function puttingAll<T extends StoredDocument>(table: Documents<T>, given: readonly T[]): Write[] {
  const documents = [...new Map(given.map((document) => [document._id, document])).values()];
  if (documents.length <= 2) return documents.map((document) => table.putting(document));
  return [table.deleting(among('_id', idsOf(documents))), { kind: 'insert', table: table.table, documents }];
}

export async function getAll<T extends StoredDocument>(
  table: Documents<T>,
  keys: readonly string[],
): Promise<Map<string, T>> {
  const found = keys.length > 0 ? await table.list({ filter: among('_id', keys) }) : [];
  return new Map(found.map((document) => [document._id, document]));
}

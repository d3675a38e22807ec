import groupBy from 'lodash/groupBy.js';
import type { JsonObject } from '../../json.ts';
import type { Filter } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import type { OpenCollection } from '../context.ts';
import { inLanguageOf, localeOf } from '../locales/labels.ts';
import { bare } from '../read/present.ts';
import type { Meta, Parent, StoredRecord } from '../record.ts';
import type { WriteEvent } from '../triggers.ts';
import type { ChangeEntry } from '../versions/tables.ts';

export interface WriteOptions {
  /** False skips validation, except for `unique`. It needs full access. */
  validate?: boolean | undefined;
  /** The values are a form's text, to be converted by field type. This is always so for the actor `form`. */
  fromText?: boolean | undefined;
  /** Whether lookups in the response are expanded to records, or left as ids. */
  lookups?: 'records' | 'ids' | undefined;
  /** The record is, or becomes, a child of this one. */
  parent?: Parent | undefined;
  /** Returns writes that commit in the same batch as the records, ahead of them. */
  alongside?: ((records: StoredRecord[]) => Promise<Write[]> | Write[]) | undefined;
  /** For an import: by `autoincrement` field, the highest number in the whole file. New numbers go above it. */
  highestNumbers?: ReadonlyMap<string, number> | undefined;
  /**
   * Set when the body comes from a draft or the trash. `sealed` holds password hashes and `autoincrement` numbers, which
   * are stored as they are. A new record takes `id` and `meta`. One from the trash says who deleted it.
   */
  snapshot?: { sealed: JsonObject; id?: string; meta?: Meta; deletedBy?: string | undefined } | undefined;
  /** For a new translation: the record of its group to inherit from, where the caller has one at hand. */
  sibling?: StoredRecord | undefined;
  /** What the list of recent changes calls the write, if it is more than a plain insert, update or delete. */
  action?: ChangeEntry['action'] | undefined;
  /** Labels what a delete puts in the trash, so that all of it can be restored together. */
  undoKey?: string | undefined;
}

/** A change to one record that is not yet committed. */
export interface PendingWrite {
  opened: OpenCollection;
  id: string;
  body: JsonObject;
  /** The write holds only if the record is still at this version. Undefined for a new record. */
  previous: StoredRecord | undefined;
  /** Undefined for a delete. */
  record: StoredRecord | undefined;
  /** For a delete: `previous` is a draft, and the collection has no record to remove. */
  isUnpublished?: boolean;
  /** The slugs in `record` that an earlier attempt to commit made, and that the next must make again. */
  madeSlugs?: string[];
  /** For a new translation: the record of its group whose shared fields it has inherited. */
  sibling?: StoredRecord | undefined;
}

export function keepsHistory({ collection, actor }: OpenCollection): boolean {
  return collection.drafts === true || collection.history === true || actor.keepsHistory === true;
}

export function eventOf({ opened, id, body, previous, record }: PendingWrite): WriteEvent {
  const { actor, name, verb, schema } = opened;
  return {
    actor,
    collection: name,
    verb: verb as WriteEvent['verb'],
    id,
    body,
    previous: previous && bare(opened, previous, schema.passwords),
    record: record && bare(opened, record, schema.passwords),
  };
}

/** Groups inserts and updates by collection, and in a localized one by language, which `language` narrows a filter to. */
export function byLanguage(
  all: readonly PendingWrite[],
): { opened: OpenCollection; pendingWrites: PendingWrite[]; language: Filter }[] {
  return byCollection(all).flatMap(({ opened, pendingWrites }) => {
    const lists = opened.collection.localized
      ? Object.values(groupBy(pendingWrites, ({ record = {} }) => localeOf(record, opened.locales)))
      : [pendingWrites];
    return lists.map((list) => ({
      opened,
      pendingWrites: list,
      language: inLanguageOf(opened, list[0]?.record ?? {}),
    }));
  });
}

/** Groups pending writes by collection, keeping their order. */
export function byCollection(
  pendingWrites: readonly PendingWrite[],
): { opened: OpenCollection; pendingWrites: PendingWrite[] }[] {
  const groups = new Map<string, { opened: OpenCollection; pendingWrites: PendingWrite[] }>();
  for (const pending of pendingWrites) {
    const { opened } = pending;
    const group = groups.get(opened.name) ?? { opened, pendingWrites: [] };
    groups.set(opened.name, group);
    group.pendingWrites.push(pending);
  }
  return [...groups.values()];
}

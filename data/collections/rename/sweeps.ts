// Every table that holds the name of a field or of a collection, and how its documents follow a rename.
import type { JsonObject } from '../../json.ts';
import { among, anyOf, equals, everything, where, type Filter } from '../../query/tree.ts';
import type { Store, StoredDocument, Table } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import { recordsTable, siteTable } from '../../store/tables.ts';
import type { StoredRecord } from '../record.ts';
import { digestOf } from '../versions/merge.ts';
import {
  below,
  keyOf,
  pathOf,
  type DraftSnapshot,
  type NestedField,
  type Snapshot,
  type TrashEntry,
} from '../versions/tables.ts';
import { renamedPath } from './aliases.ts';
import { renamed, reverted, type CollectionRename, type FieldRename, type Move } from './rename.ts';

export type Document = StoredDocument & JsonObject;
type Upgrade = (document: Document) => Document;

/** One pass over a table. */
export interface Sweep {
  table: Table;
  /** Matches at least the documents that change. */
  scope: Filter;
  /** Idempotent. It takes any document of the table, and returns the same object if there is nothing to change. */
  upgrade: Upgrade;
  /** The dotted paths whose values change, so that a query on one of them has to wait for the move. */
  changes?: string[];
  /** The top-level fields of records that are renamed. A query on one of them is translated. */
  translates?: FieldRename[];
  /** Set if documents get another key or table. Whatever uses one of the collection's `names` there has to wait. */
  relocates?: { into: Table; names: string[] };
  /** Reads what the sweep needs in order to change a batch, and returns what it then applies in place of `upgrade`. */
  prepare?: (store: Store, batch: Document[]) => Promise<Upgrade>;
}

/** A draft, a revision, a schedule, or an entry of the trash or of spam. */
type Holder = StoredDocument & Partial<DraftSnapshot> & { draft?: DraftSnapshot | null };

/** These tables have keys that begin with a collection's name. */
const WITH_DRAFTS = ['record-drafts', 'record-schedules', 'record-trash'];
const WITH_SNAPSHOTS = [...WITH_DRAFTS, 'spam', 'record-revisions'];
const KEYED = [...WITH_SNAPSHOTS, 'record-discards', 'record-text-times', 'record-marks'];
const KEYED_BY_NAME = ['spam-usage', 'counters'];

/** In the order in which they run: collections first, since the rest finds documents by their new names. */
export function sweepsOf(siteId: string, { collections }: Move): Sweep[] {
  return [
    ...collections.flatMap((rename) => (rename.from === rename.name ? [] : collectionSweeps(siteId, rename))),
    ...collections.flatMap((rename) => childSweeps(siteId, rename)),
    ...collections.flatMap(({ name, fields }) => fieldSweeps(siteId, name, fields)),
  ];
}

function collectionSweeps(siteId: string, { from, name }: CollectionRename): Sweep[] {
  const names = [from, name];
  const nameOf = (collection: string): string => (collection === from ? name : collection);
  const rekeyed = (key: string): string =>
    keyOf(...pathOf(key).map((part, index) => (index === 0 ? nameOf(part) : part)));

  const byField = (table: string, field: string): Sweep => ({
    table: siteTable(siteId, table),
    scope: equals(field, from),
    upgrade: (document) => (document[field] === from ? { ...document, [field]: name } : document),
    changes: [field],
  });
  const byKey = (table: string): Sweep => ({
    table: siteTable(siteId, table),
    scope: KEYED_BY_NAME.includes(table) ? equals('_id', from) : anyOf(equals('_id', from), below(from)),
    upgrade(document) {
      const next: Document = { ...document, _id: rekeyed(document._id) };
      if (document.collection === from) next.collection = name;
      // The uploads of spam are kept in its entry.
      if (Array.isArray(document.files))
        next.files = document.files.map((file) => ({ ...(file as JsonObject), form: name }));
      return next;
    },
    relocates: { into: siteTable(siteId, table), names },
  });

  return [
    ...[byField('media', 'form'), byField('media-trash', 'form')],
    ...[byField('old-addresses', 'collection'), byField('record-changes', 'collection')],
    ...[...KEYED, ...KEYED_BY_NAME].map(byKey),
    trashSweep(siteId, ({ owner, unset }) => ({
      owner: owner && rekeyed(owner),
      unset: unset.map((lookup) => ({ ...lookup, collection: nameOf(lookup.collection) })),
    })),
    {
      table: recordsTable(siteId, from),
      scope: everything,
      upgrade: (record) => record,
      relocates: { into: recordsTable(siteId, name), names },
    },
  ];
}

/** A child names its parent's collection and field. */
function childSweeps(siteId: string, { from, name, fields, children }: CollectionRename): Sweep[] {
  const affected = children.filter(([field]) => from !== name || fields.some(({ to }) => to === field));
  function upgrade(record: Document): Document {
    const { _parent_def: parent, _parent_field: field } = record;
    if ((parent !== from && parent !== name) || typeof field !== 'string') return record;
    const next = renamedPath(field, fields);
    return parent === name && next === field ? record : { ...record, _parent_def: name, _parent_field: next };
  }
  const changes = ['_parent_def', '_parent_field'];
  return [...new Set(affected.map(([, collection]) => collection))].flatMap((collection) => [
    ...snapshotSweeps(siteId, collection, changes, (snapshot) => {
      const record = upgrade(snapshot.record) as StoredRecord;
      if (record === snapshot.record) return snapshot;
      return rebased({ ...snapshot, record }, changes, (field, digest) =>
        digest === digestOf(snapshot.record[field] ?? null) ? record[field] : undefined,
      );
    }),
    { table: recordsTable(siteId, collection), scope: everything, upgrade, changes },
  ]);
}

export function fieldSweeps(siteId: string, collection: string, renames: readonly FieldRename[]): Sweep[] {
  if (renames.length === 0) return [];
  const translates = renames.filter(({ within }) => within.length === 0);
  const containers = [...new Set(renames.flatMap(({ within }) => within[0]?.name ?? []))];
  const changes = [...containers, ...translates.flatMap(({ from, to }) => [from, to])];
  return [
    ...snapshotSweeps(siteId, collection, changes, (snapshot) => renamedSnapshot(snapshot, renames)),
    ...(containers.length > 0 ? rebasingSweeps(siteId, collection, containers, renames) : []),
    trashSweep(siteId, ({ owner, unset }) => ({
      owner,
      unset: unset.map((lookup) =>
        lookup.collection === collection ? { ...lookup, field: renamedPath(lookup.field, renames) } : lookup,
      ),
    })),
    {
      table: recordsTable(siteId, collection),
      scope: everything,
      upgrade: (record) => renamed(record, renames),
      changes: containers,
      translates,
    },
  ];
}

function snapshotSweeps(
  siteId: string,
  collection: string,
  changes: string[],
  change: (snapshot: Snapshot) => Snapshot,
): Sweep[] {
  return WITH_SNAPSHOTS.map((table) => ({
    table: siteTable(siteId, table),
    scope: below(collection),
    upgrade: (document) =>
      pathOf(document._id)[0] === collection ? mapSnapshots(document, change) : document,
    changes: changes.flatMap((field) => [`record.${field}`, `draft.record.${field}`]),
  }));
}

/** A holder may be a snapshot itself, and may have one as its `draft`. */
function mapSnapshots(document: Document, change: (snapshot: Snapshot) => Snapshot): Document {
  const holder = document as Holder;
  const own = holder.record ? change(holder as Snapshot) : holder;
  const draft = holder.draft && change(holder.draft);
  return (draft === holder.draft ? own : { ...own, draft }) as Document;
}

function renamedSnapshot(snapshot: Snapshot, renames: readonly FieldRename[]): Snapshot {
  const { base } = snapshot as Partial<DraftSnapshot>;
  const nameOf = (name: string): string => (name.includes('.') ? name : renamedPath(name, renames));
  const names = {
    hidden: snapshot.hidden.map((field) =>
      typeof field === 'string' ? nameOf(field) : renames.reduce(renamedNestedField, field),
    ),
    base: base?.map(([name, digest]) => [nameOf(name), digest]),
  };
  const record = renamed(snapshot.record, renames);
  const isSame = record === snapshot.record && isSameJson(names, { hidden: snapshot.hidden, base });
  return isSame ? snapshot : { ...snapshot, record, hidden: names.hidden, ...(base && { base: names.base }) };
}

function renamedNestedField(field: NestedField, { within, from, to }: FieldRename): NestedField {
  const isOnPath = within.every(
    ({ name, blockType = null }, depth) =>
      field[depth]?.name === name && field[depth + 1]?.blockType === blockType,
  );
  const step = field[within.length];
  return isOnPath && step?.name === from ? field.with(within.length, { ...step, name: to }) : field;
}

/**
 * A draft's merge base has a digest of each field, which a rename inside that field outdates. The value that it stands
 * for is still in the draft or in the published record, unless both have changed it, which is a conflict anyway.
 */
function rebasingSweeps(
  siteId: string,
  collection: string,
  containers: string[],
  renames: readonly FieldRename[],
): Sweep[] {
  const nested = renames.filter(({ within }) => within.length > 0);
  async function prepare(store: Store, batch: Document[]): Promise<Upgrade> {
    const ids = batch.map(({ _id }) => pathOf(_id)[1] ?? '');
    const records = documentsOf<Document>(store, recordsTable(siteId, collection));
    const published = new Map((await records.list({ filter: among('_id', ids) })).map((r) => [r._id, r]));
    return (document) =>
      mapSnapshots(document, (snapshot) => {
        const { record } = snapshot;
        const sides = [record, published.get(record._id) ?? {}, document.record ?? {}] as JsonObject[];
        return rebased(
          snapshot,
          containers,
          (field, digest) =>
            sides
              .map((side) => renamed(side, renames))
              .find((side) => digestOf(reverted(side, nested)[field] ?? null) === digest)?.[field],
        );
      });
  }
  return WITH_DRAFTS.map((table) => ({
    table: siteTable(siteId, table),
    scope: below(collection),
    upgrade: (document) => document,
    prepare,
  }));
}

/** Gives each of these fields, in a draft's merge base, the digest of the value that `valueOf` finds for it. */
function rebased(
  snapshot: Snapshot,
  fields: string[],
  valueOf: (field: string, digest: string) => JsonObject[string] | undefined,
): Snapshot {
  const base = (snapshot as Partial<DraftSnapshot>).base?.map(([field, digest]) => {
    const value = fields.includes(field) ? valueOf(field, digest) : undefined;
    return [field, value === undefined ? digest : digestOf(value)];
  });
  return base ? ({ ...snapshot, base } as Snapshot) : snapshot;
}

type TrashLinks = Pick<TrashEntry, 'owner' | 'unset'>;

/** An entry of any collection's trash may name another: the one that it was deleted with, or whose lookups lost it. */
function trashSweep(siteId: string, change: (links: TrashLinks) => TrashLinks): Sweep {
  return {
    table: siteTable(siteId, 'record-trash'),
    scope: anyOf(where('owner', { op: 'gt', value: '' }), where('unset.0', { op: 'exists' })),
    upgrade(entry) {
      const { owner, unset } = entry as unknown as TrashEntry;
      const links = change({ owner, unset });
      return isSameJson(links, { owner, unset }) ? entry : ({ ...entry, ...links } as unknown as Document);
    },
  };
}

function isSameJson(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

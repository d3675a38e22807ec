import type { Collection, Db } from 'mongodb';
import type { Json } from '../../json.ts';
import type { FieldPath, SortKey } from '../../query/tree.ts';
import type { StoredDocument, Table } from '../contract.ts';
import { isIdPath } from '../semantics/order.ts';
import { isCollated, storedKeyName } from '../semantics/sort-keys.ts';

/**
 * The document is nested in the row, so that its fields cannot collide with the row's, and its keys keep their order.
 */
export interface Row {
  _id: string;
  /** It is unique, and identifies the node that wrote the row. */
  revision: string;
  document: StoredDocument;
}

/** A field that is set by an update of nothing but a row's sort keys, which the change feed must not report. */
export const FILL_MARK = 'filled';

/** The prefix of the store's internal collections. No table's name begins with it. */
export const OWN_PREFIX = 'pagehook.';

export function collectionOf(db: Db, table: Table): Collection<Row> {
  return db.collection(table.replace(/[%$\0]|\.(?=\.|$)/g, percentEncode));
}

/** Recognizes the names that `tables.ts` builds, since the database may hold other collections too. */
export function isTableName(collectionName: string): boolean {
  return /^(records|site|server)\./.test(collectionName);
}

export function tableOf(collectionName: string): Table {
  return decodeURIComponent(collectionName) as Table;
}

export function fieldOf(path: FieldPath): string {
  return isIdPath(path) ? '_id' : `document.${path.join('.')}`;
}

export function sortFieldOf(key: SortKey): [field: string, direction: 1 | -1] {
  return [isCollated(key) ? storedKeyName(key) : fieldOf(key.path), key.direction];
}

export function pathOf(field: string): FieldPath | undefined {
  if (field === '_id') return [field];
  return field.startsWith('document.') ? field.split('.').slice(1) : undefined;
}

/** The document passes through JSON text, so that the row holds exactly what SQLite would. */
export function rowOf(document: StoredDocument, revision: string): Row {
  const plain = JSON.parse(JSON.stringify(document)) as Json;
  return { _id: document._id, revision, document: toBson(plain) as StoredDocument };
}

/** Objects become Maps, or the driver would take one with a `_bsontype` field for a value of its own. */
export function toBson(value: Json): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(toBson);
  return new Map(Object.entries(value).map(([key, field]) => [key, toBson(field)]));
}

function percentEncode(character: string): string {
  return `%${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
}

// Reads the members of groups, and what a new translation takes from them.
import { isDeepStrictEqual } from 'node:util';
import type { JsonObject } from '../../json.ts';
import { allOf, among, equals, everything, orderBy, type Filter } from '../../query/tree.ts';
import { documentsOf } from '../../store/documents.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import { isBlank } from '../fields/values.ts';
import { can } from '../permissions.ts';
import { assemble, ownFields, POSITION, valueAt, without, type StoredRecord } from '../record.ts';
import { below, type StoredDraft } from '../versions/tables.ts';
import { GROUP, groupOf } from './labels.ts';

/** The published records of these groups. Seed data goes into a new collection, perhaps in a dry run. */
export async function readMembers(
  { store, indexes }: ServiceContext,
  { name, table, origin }: OpenCollection,
  groups: readonly string[],
): Promise<StoredRecord[]> {
  if (origin === 'seed' || groups.length === 0) return [];
  await indexes.ensureOn(name, GROUP);
  return documentsOf<StoredRecord>(store, table).list({ filter: among(GROUP, groups) });
}

export function draftsIn({ name }: OpenCollection, groups: readonly string[]): Filter {
  return allOf(among(`record.${GROUP}`, groups), equals('collection', name));
}

export async function readDrafts(
  { store, versions: { drafts } }: ServiceContext,
  opened: OpenCollection,
  groups: readonly string[],
): Promise<StoredDraft[]> {
  if (opened.origin === 'seed' || groups.length === 0) return [];
  await store.ensureIndex(drafts.table, { keys: [orderBy(`record.${GROUP}`)] });
  return drafts.list({ filter: draftsIn(opened, groups) });
}

/** A published translation of a record that is not published itself. */
export async function findSibling(
  context: ServiceContext,
  opened: OpenCollection,
  { [GROUP]: group }: JsonObject,
): Promise<StoredRecord | undefined> {
  if (!opened.collection.localized || typeof group !== 'string') return undefined;
  return (await readMembers(context, opened, [group]))[0];
}

/** The records of a `single` collection are translations of each other, so a new one need not name their group. */
export function impliesGroup({ collection, actor }: OpenCollection): boolean {
  return collection.single === true && can(actor, 'translate');
}

export async function impliedGroup(
  { store, versions }: ServiceContext,
  opened: OpenCollection,
): Promise<string | undefined> {
  if (!impliesGroup(opened)) return undefined;
  const { name, table } = opened;
  const [published] = await documentsOf<StoredRecord>(store, table).list({ filter: everything, limit: 1 });
  const record = published ?? (await versions.drafts.list({ filter: below(name), limit: 1 }))[0]?.record;
  return record && groupOf(record);
}

/** A new translation takes its group's place in the order, and each shared field that `body` leaves empty. */
export function inheriting(
  { collection, schema }: OpenCollection,
  { body, fields }: { body: JsonObject; fields: JsonObject },
  sibling: StoredRecord,
): JsonObject {
  const names = schema.shared.filter((name) => isBlank(valueAt(body, name)));
  return taking(fields, sibling, collection.sortable ? [...names, POSITION] : names);
}

/** The record with the shared fields of `source`. */
export function withShared(
  { schema }: OpenCollection,
  record: StoredRecord,
  source: JsonObject,
): StoredRecord {
  return assemble(record._id, taking(ownFields(record), source, schema.shared), record);
}

export function differingShared({ schema }: OpenCollection, a: JsonObject, b: JsonObject): string[] {
  return schema.shared.filter((name) => !isDeepStrictEqual(valueAt(a, name), valueAt(b, name)));
}

/** Returns `fields` with the named ones as they are in `source`, which removes those that it lacks. */
export function taking(fields: JsonObject, source: JsonObject, names: readonly string[]): JsonObject {
  const absent = names.filter((name) => !Object.hasOwn(source, name));
  const taken = Object.entries(source).filter(([name]) => names.includes(name));
  return { ...without(fields, absent), ...Object.fromEntries(taken) };
}

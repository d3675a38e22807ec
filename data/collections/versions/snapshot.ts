import { isDeepStrictEqual } from 'node:util';
import { isPasswordHash } from '../../auth/passwords.ts';
import { AppError } from '../../errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { documentsOf } from '../../store/documents.ts';
import { recordsTable } from '../../store/tables.ts';
import { signatureOf } from '../actor.ts';
import type { OpenCollection } from '../context.ts';
import type { DeclaredField } from '../fields/walk.ts';
import { bare } from '../read/present.ts';
import { ownFields, valueAt, without, type Meta, type StoredRecord } from '../record.ts';
import type { WriteContext } from '../write/participants/contract.ts';
import type { PendingWrite } from '../write/pending-write.ts';
import { prepareInsert } from '../write/prepare-insert.ts';
import { nextMeta } from '../write/prepare-update.ts';
import { keyOf, type NestedField, type Snapshot } from './tables.ts';

export function snapshotOf({ schema }: OpenCollection, record: StoredRecord): Snapshot {
  const nested = schema.nested.filter(({ field }) => field.hidden).map(nestedFieldOf);
  return { record, hidden: [...schema.hiddenFields.filter((name) => !name.includes('.')), ...nested] };
}

function nestedFieldOf({ path, ancestors }: DeclaredField): NestedField {
  return path.map((name, depth) => ({ name, blockType: ancestors[depth - 1]?.blockType ?? null }));
}

/** A snapshot's record, without the secrets that today's definition would no longer hide. */
export function recordOf({ schema }: OpenCollection, { record, hidden }: Snapshot): StoredRecord {
  const isExposed = (name: string): boolean =>
    !schema.fields.has(name) || (isPasswordHash(valueAt(record, name)) && !schema.passwords.includes(name));
  const shown = without(record, hidden.filter((name) => typeof name === 'string').filter(isExposed));
  return hidden
    .filter((field) => typeof field !== 'string')
    .filter((field) => !schema.nested.some((declared) => isDeepStrictEqual(nestedFieldOf(declared), field)))
    .reduce<Json>(withoutNested, shown) as StoredRecord;
}

/** Blocks of another type may have a field of the same name, which stays. */
function withoutNested(holder: Json, field: NestedField): Json {
  if (Array.isArray(holder)) return holder.map((item) => withoutNested(item, field));
  const [step, ...rest] = field;
  if (!step || !isJsonObject(holder) || (step.blockType !== null && holder._type !== step.blockType))
    return holder;
  const value = valueAt(holder, step.name);
  if (value === undefined) return holder;
  return rest.length === 0
    ? without(holder, [step.name])
    : { ...holder, [step.name]: withoutNested(value, rest) };
}

/** A record as the actor may see it. Lookups are ids, since what they led to may have changed or gone. */
export function readable(opened: OpenCollection, record: StoredRecord): StoredRecord {
  return bare(opened, record, opened.unreadable);
}

export function metaOf({ _created, _changed, _createdby, _changedby, _version }: Meta): Meta {
  return { _created, _changed, _createdby, _changedby, _version };
}

export function changedFields(from: JsonObject, to: JsonObject): string[] {
  const names = Object.keys(ownFields({ ...to, ...from }));
  return names.filter((name) => !isDeepStrictEqual(valueAt(from, name), valueAt(to, name)));
}

/** The body of the update that turns `from` into `to`. */
export function changesBetween(from: JsonObject, to: JsonObject): JsonObject {
  const names = new Set(changedFields(from, to));
  const changed = Object.entries(to).filter(([name]) => names.has(name));
  const removed = [...names].filter((name) => !Object.hasOwn(to, name));
  if (removed.length > 0) changed.push(['$unset', Object.fromEntries(removed.map((name) => [name, '']))]);
  return Object.fromEntries(changed);
}

/** Separates what a body cannot carry: a password's hash would be hashed again, and an `autoincrement` number dropped. */
export function unseal(
  { schema }: OpenCollection,
  fields: JsonObject,
): { body: JsonObject; sealed: JsonObject } {
  const sealed = Object.entries(fields).filter(([name, value]) =>
    schema.passwords.includes(name) ? isPasswordHash(value) : schema.counters.includes(name),
  );
  const names = sealed.map(([name]) => name);
  return { body: without(fields, names), sealed: Object.fromEntries(sealed) };
}

/** Prepares the insert of a snapshot's record, with its id. If it was published before, its versions go on from `earlier`. */
export function prepareComeback(
  context: WriteContext,
  opened: OpenCollection,
  {
    record,
    earlier,
    deletedBy,
    sibling,
  }: { record: StoredRecord; earlier: Meta | null; deletedBy?: string; sibling?: StoredRecord | undefined },
  validate: boolean,
): Promise<PendingWrite> {
  const { body, sealed } = unseal(opened, ownFields(record));
  const now = new Date().toISOString();
  const meta = earlier
    ? nextMeta(opened, earlier)
    : { ...metaOf(record), _created: now, _changed: now, _changedby: signatureOf(opened.actor), _version: 0 };
  return prepareInsert(context, opened, body, {
    validate,
    sibling,
    snapshot: { id: record._id, meta, sealed, deletedBy },
  });
}

/** Fails with 409 if a child's parent is neither published, nor a draft, nor among the records that come with it. */
export async function checkParents(
  { store, siteId, versions }: WriteContext,
  records: readonly { collection: string; record: StoredRecord }[],
): Promise<void> {
  const known = new Set(records.map(({ collection, record }) => keyOf(collection, record._id)));
  for (const { record } of records) {
    const { _parent_def: collection, _parent_id: id } = record;
    if (typeof collection !== 'string' || typeof id !== 'string' || known.has(keyOf(collection, id)))
      continue;
    const parent = await documentsOf(store, recordsTable(siteId, collection)).get(id);
    if (!parent && !(await versions.drafts.get(keyOf(collection, id)))) {
      throw new AppError(
        409,
        `The record belongs to a record of "${collection}" that has been deleted. Restore that one first.`,
      );
    }
    known.add(keyOf(collection, id));
  }
}

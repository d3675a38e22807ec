import { isDeepStrictEqual } from 'node:util';
import { AppError } from '../../errors.ts';
import type { JsonObject } from '../../json.ts';
import { hashPassword, isPasswordHash } from '../../auth/passwords.ts';
import { among, everything } from '../../query/tree.ts';
import { documentsOf } from '../../store/documents.ts';
import type { OpenCollection } from '../context.ts';
import { isMadeSlug } from '../slugs.ts';
import { needsRecords, type WriteContext } from '../write/participants/contract.ts';
import type { Field } from '../definition.ts';
import { withTypedDates } from '../dates/writes.ts';
import { conform } from '../fields/validate.ts';
import { isBlank } from '../fields/values.ts';
import { assemble, ownFields, storable, valueAt, type StoredRecord } from '../record.ts';
import { planWrites, withoutParticipants, type PlannedWrites } from '../write/commit.ts';
import type { PendingWrite } from '../write/pending-write.ts';
import { WriteConflict } from '../write/retry.ts';
import { heldBy } from '../write/unique.ts';
import { createConverter, UnconvertibleError, type Unconvertible } from './conversion.ts';

const MAX_NAMED = 10;
/** Conversions commit with the definition, so this bounds that commit. */
const MAX_CONVERTED = 20_000;

/** The records that get the same values. */
interface Backfill {
  ids: string[];
  fields: JsonObject;
}

/**
 * Checks the stored records against the fields whose rules change, and fails with a list of those that break them.
 * Returns the backfill that the others need: the default of a field that becomes required, hashes for passwords, and
 * values in a field's new type.
 */
export async function planBackfill(
  context: WriteContext,
  before: OpenCollection,
  after: OpenCollection,
): Promise<PlannedWrites & { converted: number }> {
  const { store } = context;
  const { schema, table, timezone } = after;
  const changed = [...schema.fields.keys()].filter(
    (name) => !isDeepStrictEqual(rulesOf(before.schema.fields.get(name)), rulesOf(schema.fields.get(name))),
  );
  const revealed = before.schema.passwords.filter((name) => !schema.passwords.includes(name));
  const converter = createConverter(before, after);
  if (!before.exists || (changed.length + revealed.length === 0 && !converter.isNeeded))
    return { ...withoutParticipants([]), converted: 0 };

  // A field that was unique already may hold values that differ only in case, and they must not block other changes.
  const wasUnique = (name: string): boolean =>
    before.schema.uniques.some(({ field, ignoresCase }) => field === name && ignoresCase);
  const uniques = schema.uniques
    .filter(({ field }) => changed.includes(field))
    .map((uniqueness) => (wasUnique(uniqueness.field) ? { ...uniqueness, ignoresCase: false } : uniqueness));
  const holders = uniques.map((uniqueness) => ({ uniqueness, ids: new Map<string, string>() }));
  const violations = createViolations();
  const backfills = new Map<string, Backfill>();
  const convertedVersions = new Map<string, number>();
  let converted = 0;

  async function backfillOf(record: StoredRecord): Promise<JsonObject> {
    const fields: JsonObject = {};
    for (const name of changed) {
      const { required, default: fallback } = schema.fields.get(name) ?? {};
      const value = valueAt(record, name);
      if (isBlank(value)) {
        // The participant that makes slugs fills in an empty one.
        if (schema.slugs.includes(name)) fields[name] = '';
        else if (required && fallback !== undefined)
          Object.assign(fields, storable(withTypedDates(after, { [name]: fallback }), '', timezone));
      } else if (schema.passwords.includes(name) && !isPasswordHash(value)) {
        if (typeof value === 'string') fields[name] = await hashPassword(value);
        else violations.add(`"${name}": Must be text`, record._id);
      }
    }
    conform(after, fields, Object.keys(fields));
    return fields;
  }

  for await (const batch of store.find(table, { filter: everything })) {
    for (const text of batch) {
      const record = JSON.parse(text) as StoredRecord;
      const { _id } = record;
      const conversions = converter.convert(record);
      if (Object.keys(conversions).length > 0 && ++converted <= MAX_CONVERTED)
        convertedVersions.set(_id, record._version);
      const fields = { ...conversions, ...(await backfillOf(Object.assign(record, conversions))) };
      const key = JSON.stringify(fields);
      if (key !== '{}' && converted <= MAX_CONVERTED) {
        const backfill = backfills.get(key) ?? { ids: [], fields };
        backfill.ids.push(_id);
        backfills.set(key, backfill);
      }

      for (const { field, message } of conform(after, Object.assign(record, fields), changed)) {
        if (changed.includes(field.split('.')[0] ?? '')) violations.add(`"${field}": ${message[0]}`, _id);
      }
      for (const name of revealed.filter((field) => !isBlank(valueAt(record, field)))) {
        violations.add(`"${name}": Holds a password's hash, which only a password field hides`, _id);
      }
      for (const { uniqueness, ids } of holders) {
        for (const value of heldBy(record, uniqueness).keys()) {
          const first = ids.get(value);
          if (first === undefined) ids.set(value, _id);
          else
            violations.add(
              `"${uniqueness.field}": Must be unique`,
              `${first} and ${_id} (both ${value.slice(0, 80)})`,
            );
        }
      }
    }
  }
  violations.throwIfAny(after.name, converter.unconvertible());
  if (converted > MAX_CONVERTED) {
    throw new AppError(
      409,
      `A change of type converts at most ${MAX_CONVERTED} records, and "${after.name}" has ${converted} to convert. Remove the field's type, write the new values, and then set the new type.`,
    );
  }
  const opened: OpenCollection = { ...after, verb: 'PATCH', origin: 'backfill', exists: true };
  return { ...(await planUpdates(context, opened, [...backfills.values()], convertedVersions)), converted };
}

async function planUpdates(
  context: WriteContext,
  opened: OpenCollection,
  backfills: Backfill[],
  convertedVersions: ReadonlyMap<string, number>,
): Promise<PlannedWrites> {
  const records = documentsOf<StoredRecord>(context.store, opened.table);
  function updated(record: StoredRecord, fields: JsonObject): StoredRecord {
    // A converted value must not replace one that was written since.
    if ((convertedVersions.get(record._id) ?? record._version) !== record._version) throw new WriteConflict();
    return assemble(
      record._id,
      { ...ownFields(record), ...fields },
      { ...record, _version: record._version + 1 },
    );
  }

  const touched = [...new Set(backfills.flatMap(({ fields }) => Object.keys(fields)))];
  if (!needsRecords(context, opened, {}, touched)) {
    return withoutParticipants(
      backfills.map(({ ids, fields }) =>
        records.updating({ filter: among('_id', ids) }, (record) => updated(record, fields)),
      ),
    );
  }
  const pendingWrites: PendingWrite[] = [];
  for (const { ids, fields } of backfills) {
    for (const previous of await records.list({ filter: among('_id', ids) }))
      pendingWrites.push({ opened, id: previous._id, body: {}, previous, record: updated(previous, fields) });
  }
  return planWrites(context, pendingWrites, {});
}

function rulesOf(field: Field = {}): unknown[] {
  const { type, required, unique, autoincrement, pattern, options, many } = field;
  return [type, pattern, options, many, ...[required, unique, autoincrement, isMadeSlug(field)].map(Boolean)];
}

function createViolations(): {
  add(reason: string, where: string): void;
  throwIfAny(collection: string, unconvertible: Unconvertible[]): void;
} {
  const reasons = new Map<string, { named: string[]; count: number }>();
  return {
    add(reason, where) {
      const entry = reasons.get(reason) ?? { named: [], count: 0 };
      if (++entry.count <= MAX_NAMED) entry.named.push(where);
      reasons.set(reason, entry);
    },
    throwIfAny(collection, unconvertible) {
      const lines = [...reasons].map(([reason, { named, count }]) => {
        const more = count > named.length ? ` and ${count - named.length} more` : '';
        return `${reason}, in ${named.join(', ')}${more}.`;
      });
      const message = [
        `Records of "${collection}" break this definition, so it was not saved.`,
        ...lines,
      ].join(' ');
      if (unconvertible.length > 0) throw new UnconvertibleError(message, unconvertible);
      if (lines.length > 0) throw new AppError(409, message);
    },
  };
}

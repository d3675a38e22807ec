import { isDeepStrictEqual } from 'node:util';
import { AppError } from '../../errors.ts';
import type { JsonObject } from '../../json.ts';
import { hashPassword, isPasswordHash } from '../../auth/passwords.ts';
import { among, everything } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import type { Field } from '../definition.ts';
import { conform, isBlank } from '../fields/validate.ts';
import { assemble, ownFields, storable, valueAt, type StoredRecord } from '../record.ts';
import { heldBy } from '../write/unique.ts';

const MAX_NAMED = 10;

/**
 * Checks the stored records against the fields whose rules change, and refuses naming those that break them.
 * Gives the writes that the others need: the default of a field that becomes required, and hashes for passwords.
 */
export async function planRecords(
  { store }: ServiceContext,
  before: OpenCollection,
  after: OpenCollection,
): Promise<Write[]> {
  const { schema, table, timezone } = after;
  const changed = [...schema.fields.keys()].filter(
    (name) => !isDeepStrictEqual(rulesOf(before.schema.fields.get(name)), rulesOf(schema.fields.get(name))),
  );
  const revealed = before.schema.passwords.filter((name) => !schema.passwords.includes(name));
  if (changed.length + revealed.length === 0) return [];

  const uniques = schema.uniques.filter(({ field }) => changed.includes(field));
  const holders = uniques.map((uniqueness) => ({ uniqueness, ids: new Map<string, string>() }));
  const refusals = createRefusals();
  const backfills = new Map<string, { ids: string[]; fields: JsonObject }>();

  async function backfillOf(record: StoredRecord): Promise<JsonObject> {
    const fields: JsonObject = {};
    for (const name of changed) {
      const { required, default: fallback, type } = schema.fields.get(name) ?? {};
      const value = valueAt(record, name);
      if (isBlank(value)) {
        if (required && fallback !== undefined) fields[name] = storable(fallback, name, timezone);
      } else if (type === 'password' && !isPasswordHash(value)) {
        if (typeof value === 'string') fields[name] = await hashPassword(value);
        else refusals.add(`"${name}": Must be text`, record._id);
      }
    }
    conform(after, fields, Object.keys(fields));
    return fields;
  }

  for await (const batch of store.find(table, { filter: everything })) {
    for (const text of batch) {
      const record = JSON.parse(text) as StoredRecord;
      const { _id } = record;
      const fields = await backfillOf(record);
      const key = JSON.stringify(fields);
      if (key !== '{}' && !backfills.get(key)?.ids.push(_id)) backfills.set(key, { ids: [_id], fields });

      for (const { field, message } of conform(after, Object.assign(record, fields), changed)) {
        if (changed.includes(field)) refusals.add(`"${field}": ${message[0]}`, _id);
      }
      for (const name of revealed.filter((field) => !isBlank(valueAt(record, field)))) {
        refusals.add(`"${name}": Holds a password's hash, which only a password field hides`, _id);
      }
      for (const { uniqueness, ids } of holders) {
        for (const value of heldBy(record, uniqueness).keys()) {
          const first = ids.get(value);
          if (first === undefined) ids.set(value, _id);
          else
            refusals.add(
              `"${uniqueness.field}": Must be unique`,
              `${first} and ${_id} (both ${value.slice(0, 80)})`,
            );
        }
      }
    }
  }
  refusals.throwIfAny(after.name);

  const records = documentsOf<StoredRecord>(store, table);
  return [...backfills.values()].map(({ ids, fields }) =>
    records.updating({ filter: among('_id', ids) }, (record) =>
      assemble(record._id, { ...ownFields(record), ...fields }, { ...record, _version: record._version + 1 }),
    ),
  );
}

function rulesOf({ type, required, unique, autoincrement, pattern, options, many }: Field = {}): unknown[] {
  return [type, pattern, options, many, ...[required, unique, autoincrement].map(Boolean)];
}

function createRefusals(): { add(reason: string, who: string): void; throwIfAny(collection: string): void } {
  const reasons = new Map<string, { named: string[]; count: number }>();
  return {
    add(reason, who) {
      const entry = reasons.get(reason) ?? { named: [], count: 0 };
      if (++entry.count <= MAX_NAMED) entry.named.push(who);
      reasons.set(reason, entry);
    },
    throwIfAny(collection) {
      const lines = [...reasons].map(([reason, { named, count }]) => {
        const more = count > named.length ? ` and ${count - named.length} more` : '';
        return `${reason}, in ${named.join(', ')}${more}.`;
      });
      if (lines.length === 0) return;
      throw new AppError(
        409,
        `Records of "${collection}" break this definition, so it was not saved. ${lines.join(' ')}`,
      );
    },
  };
}

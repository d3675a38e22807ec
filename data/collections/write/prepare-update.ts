import { checkJson } from '../../validation/check-json.ts';
import { AppError } from '../../errors.ts';
import type { JsonObject } from '../../json.ts';
import { signatureOf } from '../actor.ts';
import type { OpenCollection } from '../context.ts';
import { withTypedDates } from '../dates/writes.ts';
import { declaredAt } from '../fields/paths.ts';
import { fieldTypeOf, isLookup } from '../fields/registry.ts';
import { mapValues } from '../fields/walk.ts';
import { can } from '../permissions.ts';
import { asDefined, renameStateOf } from '../rename/aliases.ts';
import { renamed } from '../rename/rename.ts';
import type { Schema } from '../schema.ts';
import { withHiddenKept } from './nested-hidden.ts';
import type { WriteContext } from './participants/contract.ts';
import { withCostlyChecks } from '../fields/costly-checks.ts';
import { conform, withHashedPasswords } from '../fields/validate.ts';
import { idsIn } from '../fields/values.ts';
import {
  assemble,
  ownFields,
  placeFieldsOf,
  valueAt,
  without,
  type Meta,
  type StoredRecord,
} from '../record.ts';
import type { PendingWrite, WriteOptions } from './pending-write.ts';
import { finishRecord, hasBeforeWrite, runBeforeWrite } from './prepare.ts';
import { applyUpdate, parseUpdate, rootsOf, touchedBy, type Update } from './update-operators.ts';

export interface ChangeOptions extends WriteOptions {
  /** The body replaces every readable field, instead of being merged. */
  replace?: boolean | undefined;
  /** Fails with 412 unless the record has this `_version`. */
  ifVersion?: number | undefined;
}

/** The body must already have been through `acceptBody`. */
export async function prepareUpdate(
  context: WriteContext,
  opened: OpenCollection,
  { previous, body: accepted }: { previous: StoredRecord; body: JsonObject },
  options: ChangeOptions,
): Promise<PendingWrite> {
  checkVersion(previous, options.ifVersion);
  const id = previous._id;
  let body = accepted;
  if (hasBeforeWrite(context, opened, options)) {
    const propose = async (proposed: JsonObject): Promise<PendingWrite> => {
      const update = readUpdate(opened, proposed);
      const fields = await withCostlyChecks(context, opened, (checked) => {
        const updated = updatedFields(opened, previous, update, options);
        conform(checked, updated, touchedBy(update));
        return updated;
      });
      return {
        opened,
        id,
        body: proposed,
        previous,
        record: assemble(id, fields, nextMeta(opened, previous)),
      };
    };
    body = await runBeforeWrite(context, opened, { body, propose }, options);
  }
  const update = readUpdate(opened, body);
  const record = await withCostlyChecks(context, opened, async (checked) =>
    (await changeOf(context, checked, update, options))(previous),
  );
  return { opened, id, body, previous, record };
}

/** Returns the pure function from one version of a record to the next, which a store can apply atomically. */
export async function changeOf(
  context: WriteContext,
  opened: OpenCollection,
  { merged, operations }: Update,
  options: ChangeOptions,
): Promise<(current: StoredRecord) => StoredRecord> {
  if (operations.some(({ destination }) => destination)) await checkMayRename(context, opened);
  const hashed = await withHashedPasswords(opened, merged);
  const update = {
    merged: options.snapshot ? { ...hashed, ...options.snapshot.sealed } : hashed,
    operations,
  };
  const touched = touchedBy(update);
  return (current) => {
    checkVersion(current, options.ifVersion);
    const fields = updatedFields(opened, current, update, options);
    return finishRecord(
      context,
      opened,
      { id: current._id, fields, touched, meta: nextMeta(opened, current) },
      options,
    );
  };
}

/** A read hook may keep a field from this actor, who could then read it under another name. */
async function checkMayRename(context: WriteContext, { actor, name }: OpenCollection): Promise<void> {
  if (can(actor, 'writeProtectedFields') || !(await context.triggers().triggeredVerbs(name)).includes('GET'))
    return;
  throw new AppError(
    403,
    `$rename needs a full-access key in "${name}", since a hook decides what can be read there.`,
  );
}

/** Parses an update, leaving out `autoincrement` fields, which never change. */
export function readUpdate(opened: OpenCollection, body: JsonObject): Update {
  const { schema, timezone } = opened;
  const { merged, operations } = parseUpdate(withTypedDates(opened, body), timezone);
  for (const operation of operations) {
    const { operator } = operation;
    const field = rootsOf(operation).find((name) => schema.passwords.includes(name));
    if (operator !== '$unset' && field !== undefined) {
      throw new AppError(400, `${operator} cannot change the password field "${field}".`);
    }
  }
  return {
    merged: without(merged, schema.counters),
    operations: operations
      .filter((operation) => !rootsOf(operation).some((field) => schema.counters.includes(field)))
      .map((operation) => {
        const { operator, path, operand } = operation;
        const field =
          path.length > 1 ? declaredAt(schema.nested, path)?.field : schema.fields.get(path.join());
        const holdsIds = fieldTypeOf(field).references !== undefined;
        const ids = operator === '$pull' && holdsIds ? idsIn(operand) : [];
        return ids.length > 0 ? { ...operation, operand: { $in: ids } } : operation;
      }),
  };
}

function updatedFields(
  opened: OpenCollection,
  stored: StoredRecord,
  update: Update,
  { replace }: ChangeOptions,
): JsonObject {
  const { schema, limits, collection } = opened;
  const current = asDefined(collection, stored);
  let base = ownFields(current);
  if (replace) {
    const kept = [
      ...placeFieldsOf(opened.collection),
      ...schema.passwords,
      ...schema.counters,
      ...schema.slugs,
    ];
    base = Object.fromEntries(Object.entries(base).filter(([name]) => kept.includes(name)));
  }
  // Operators see a lookup as an array, which is also how it is read.
  for (const {
    path: [name = ''],
    destination,
  } of update.operations) {
    if (!destination && schema.lookups.has(name) && valueAt(base, name) !== undefined)
      base[name] = idsIn(base[name]);
  }
  if (update.operations.length > 0 && schema.nested.length > 0)
    base = withNestedIdLists(schema, base, update);
  // An operand may hold a nested field by its old name.
  const updated = renamed(applyUpdate(base, update, opened), renameStateOf(collection).aliases);
  const fields = withHiddenKept(opened, current, updated);
  if (update.operations.length > 0) checkJson(fields, 'The updated record', limits);
  return fields;
}

function withNestedIdLists({ containers }: Schema, base: JsonObject, { operations }: Update): JsonObject {
  const names = new Set(operations.map(({ path: [name] }) => name));
  return mapValues(containers, base, (value, { field, path }) =>
    isLookup(field) && names.has(String(path[0])) ? idsIn(value) : value,
  );
}

export function nextMeta({ actor }: OpenCollection, current: Meta): Meta {
  const _changed = new Date().toISOString();
  return { ...current, _changed, _changedby: signatureOf(actor), _version: current._version + 1 };
}

export function checkVersion({ _version }: StoredRecord, expected: number | undefined): void {
  if (expected === undefined || expected === _version) return;
  throw new AppError(412, `The record is at version ${_version}, not ${expected}: read it again.`);
}

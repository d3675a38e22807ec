import { AppError } from '../../errors.ts';
import type { Json, JsonObject } from '../../json.ts';
import { isDateLiteral, resolveDate } from '../../query/dates.ts';
import { signatureOf } from '../actor.ts';
import type { OpenCollection } from '../context.ts';
import { withTypedDates } from '../dates/writes.ts';
import type { WriteContext } from './participants/contract.ts';
import { withCostlyChecks } from '../fields/costly-checks.ts';
import { withHashedPasswords } from '../fields/validate.ts';
import { findSibling, impliedGroup, inheriting } from '../locales/groups.ts';
import { GROUP, withLabels } from '../locales/labels.ts';
import { can } from '../permissions.ts';
import { assemble, ownFields, storable, valueAt, without, type Meta, type StoredRecord } from '../record.ts';
import { acceptBody } from './admit.ts';
import type { PendingWrite, WriteOptions } from './pending-write.ts';
import { finishRecord, hasBeforeWrite, runBeforeWrite } from './prepare.ts';

export async function prepareInsert(
  context: WriteContext,
  opened: OpenCollection,
  sent: Json,
  options: WriteOptions,
): Promise<PendingWrite> {
  const { actor } = opened;
  let body = acceptBody(opened, sent, options);
  const isImported = keepsServerFields(opened);
  const ownId = isImported || can(actor, 'chooseIds') ? (body._id ?? undefined) : undefined;
  const { snapshot } = options;
  const id = snapshot?.id ?? (ownId === undefined ? context.nextId() : checkedId(ownId));
  const meta = snapshot?.meta ?? metaOf(signatureOf(actor), isImported ? body : {});

  if (hasBeforeWrite(context, opened, options)) {
    const propose = (proposed: JsonObject): PendingWrite => {
      const record = assemble(id, { ...newFields(opened, id, proposed, options), ...snapshot?.sealed }, meta);
      return { opened, id, body: proposed, previous: undefined, record };
    };
    body = await runBeforeWrite(context, opened, { body, propose }, options);
  }
  let sibling: StoredRecord | undefined;
  if (opened.collection.localized) {
    const group = body[GROUP] ?? (await impliedGroup(context, opened));
    if (group !== undefined) body = { ...body, [GROUP]: group };
    sibling = options.sibling ?? (await findSibling(context, opened, body));
  }
  let fields = newFields(opened, id, body, options);
  if (sibling) fields = inheriting(opened, { body, fields }, sibling);
  if (opened.schema.passwords.length > 0) fields = await withHashedPasswords(opened, fields);
  if (snapshot) Object.assign(fields, snapshot.sealed);
  const record = await withCostlyChecks(context, opened, (checked) =>
    finishRecord(
      context,
      checked,
      { id, fields: { ...fields }, touched: Object.keys(fields), meta },
      options,
    ),
  );
  return { opened, id, body, previous: undefined, record, sibling };
}

/** A record that comes from a file keeps its id, its meta fields and its `autoincrement` values. */
function keepsServerFields({ origin }: OpenCollection): boolean {
  return origin === 'import' || origin === 'seed';
}

function newFields(
  opened: OpenCollection,
  id: string,
  body: JsonObject,
  { parent }: WriteOptions,
): JsonObject {
  const { schema, timezone, actor, collection } = opened;
  const given = keepsServerFields(opened) ? ownFields(body) : without(ownFields(body), schema.counters);
  for (const [name, field] of schema.defaults) {
    if (valueAt(given, name) === undefined) given[name] = field.default ?? null;
  }
  const fields = storable(withTypedDates(opened, given), '', timezone) as JsonObject;
  if (parent) {
    Object.assign(fields, {
      _parent_id: parent.id,
      _parent_def: parent.collection,
      _parent_field: parent.field,
    });
  }
  const isOwned = actor.kind === 'visitor' || collection.access?.owner === true;
  if (actor.member && isOwned && !opened.isAuth) fields._owner ??= actor.member._id;
  return collection.localized ? withLabels(fields, id, opened.locales) : fields;
}

function checkedId(id: Json): string {
  if (typeof id === 'string' && /^(?!_meta$|\*$)\P{Cc}{1,128}$/u.test(id)) return id;
  throw new AppError(400, `An _id is text of 1 to 128 characters, not ${JSON.stringify(id)}.`);
}

function metaOf(by: string, { _created, _changed, _createdby, _changedby, _version }: JsonObject): Meta {
  const instantOf = (date: Json | undefined): string | undefined =>
    date ? resolveDate(isDateLiteral(date) ? date.$date : date, 'UTC') : undefined;
  const nameOf = (name: Json | undefined): string => (typeof name === 'string' && name !== '' ? name : by);
  const created = instantOf(_created) ?? new Date().toISOString();
  return {
    _created: created,
    _changed: instantOf(_changed) ?? created,
    _createdby: nameOf(_createdby),
    _changedby: nameOf(_changedby),
    _version: typeof _version === 'number' && Number.isSafeInteger(_version) ? Math.max(_version, 0) : 0,
  };
}

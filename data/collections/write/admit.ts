import { checkJson } from '../../validation/check-json.ts';
import { AppError } from '../../errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { MEMBERS } from '../actor.ts';
import type { Write } from '../../store/contract.ts';
import type { OpenCollection } from '../context.ts';
import { fromText } from '../fields/from-text.ts';
import { can } from '../permissions.ts';
import { PLACE_FIELDS, valueAt, type Parent, type StoredRecord } from '../record.ts';
import { protectedFieldError } from './participants/members.ts';
import { checkListLengths } from '../visitor-limits.ts';
import { kindOf } from './update-operators.ts';

export interface WriteOptions {
  /** False skips the schema, but for `unique`. It takes full access. */
  validate?: boolean | undefined;
  /** The values are a form's text, to be converted by type. Always so for the actor `form`. */
  fromText?: boolean | undefined;
  /** How the lookups of the answer read. */
  lookups?: 'records' | 'ids' | undefined;
  /** The record is, or becomes, a child of this one. */
  parent?: Parent | undefined;
  /** Gives writes that commit with the new records, ahead of them, or not at all. */
  alongside?: ((records: StoredRecord[]) => Promise<Write[]>) | undefined;
}

export function checkedBody(body: Json, { limits }: OpenCollection): JsonObject {
  if (!isJsonObject(body)) throw new AppError(400, `A record is a JSON object, not ${kindOf(body)}.`);
  checkJson(body, 'The record', limits);
  return body;
}

/** What was sent, less what this actor has no say in. A trigger comes after this, and may set any field. */
export function admitted(opened: OpenCollection, sent: Json, options: WriteOptions): JsonObject {
  const { actor, schema, verb, name } = opened;
  let body = checkedBody(sent, opened);
  checkListLengths(opened, body);
  if (options.fromText === true || actor.kind === 'form') {
    const { fields, emptied } = fromText(opened, body);
    const $unset = Object.fromEntries(emptied.map((field) => [field, '']));
    body = checkedBody(verb === 'POST' || emptied.length === 0 ? fields : { ...fields, $unset }, opened);
  }
  // Children that were read with the record often come back with it. New ones stay, for validation to refuse.
  const isNew = (child: Json | undefined): boolean => isJsonObject(child) && child._id === undefined;
  const ignored = [...schema.children.keys()].filter((field) => ![valueAt(body, field)].flat().some(isNew));

  if (!can(actor, 'writeProtectedFields')) {
    ignored.push(...PLACE_FIELDS);
    const closed = schema.hiddenFields.filter((field) => schema.fields.get(field)?.hidden);
    if (name === MEMBERS) closed.push('password', ...(verb === 'POST' ? ['roles'] : []));
    // A form drops such fields, so that the rest of what its visitor typed is kept.
    const named = actor.kind !== 'form' && fieldsNamedIn(body).find((field) => closed.includes(field));
    if (named) throw protectedFieldError(actor, named);
    ignored.push(...closed);
  }
  return ignored.length > 0 ? withoutFields(body, ignored) : body;
}

const rootOf = (path: string): string => path.split('.')[0] ?? '';
const isOperator = (key: string, value: Json): value is JsonObject =>
  key.startsWith('$') && isJsonObject(value);

function fieldsNamedIn(body: JsonObject): string[] {
  return Object.entries(body).flatMap(([key, value]) =>
    isOperator(key, value) ? Object.keys(value).map(rootOf) : key,
  );
}

/** Removes these fields from a body, and from its update operators. */
export function withoutFields(body: JsonObject, fields: string[]): JsonObject {
  const kept = (object: JsonObject): [string, Json][] =>
    Object.entries(object).filter(([path]) => !fields.includes(rootOf(path)));
  return Object.fromEntries(
    kept(body).map(([key, value]) => [key, isOperator(key, value) ? Object.fromEntries(kept(value)) : value]),
  );
}

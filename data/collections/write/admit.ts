import { checkJson } from '../../validation/check-json.ts';
import { AppError } from '../../errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import type { OpenCollection } from '../context.ts';
import { fromText } from '../fields/from-text.ts';
import { GROUP, LOCALE } from '../locales/labels.ts';
import { can } from '../permissions.ts';
import { placeFieldsOf, valueAt } from '../record.ts';
import { resolveAliases } from '../rename/aliases.ts';
import { withoutNestedHidden } from './nested-hidden.ts';
import { protectedFieldError } from './participants/members.ts';
import type { WriteOptions } from './pending-write.ts';
import { checkListLengths } from '../visitor-limits.ts';
import { kindOf, pathsNamedBy } from './update-operators.ts';

export function checkedBody(body: Json, { limits, collection }: OpenCollection): JsonObject {
  if (!isJsonObject(body)) throw new AppError(400, `A record is a JSON object, not ${kindOf(body)}.`);
  checkJson(body, 'The record', limits);
  return resolveAliases(collection, body);
}

/**
 * Returns the request body without the fields that this actor may not set. Triggers run later, and may set any field.
 */
export function acceptBody(opened: OpenCollection, sent: Json, options: WriteOptions): JsonObject {
  const { actor, schema, verb, isAuth } = opened;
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
    // Anyone may say which language a new record is in.
    const labels = verb !== 'POST' ? [] : can(actor, 'translate') ? [LOCALE, GROUP] : [LOCALE];
    ignored.push(...placeFieldsOf(opened.collection).filter((field) => !labels.includes(field)));
    const readOnly = schema.hiddenFields.filter((field) => schema.fields.get(field)?.hidden);
    if (isAuth) readOnly.push('password', ...(verb === 'POST' ? ['roles'] : []));
    // A form drops such fields, so that the rest of what its visitor typed is kept.
    const named = actor.kind !== 'form' && fieldsNamedIn(body).find((field) => readOnly.includes(field));
    if (named) throw protectedFieldError(actor, named);
    ignored.push(...readOnly);
    body = withoutNestedHidden(opened, body);
  }
  return ignored.length > 0 ? withoutFields(body, ignored) : body;
}

const rootOf = (path: string): string => path.split('.')[0] ?? '';
const isOperator = (key: string, value: Json): value is JsonObject =>
  key.startsWith('$') && isJsonObject(value);

function fieldsNamedIn(body: JsonObject): string[] {
  return Object.entries(body).flatMap(([key, value]) =>
    isOperator(key, value)
      ? Object.entries(value).flatMap((entry) => pathsNamedBy(key, entry).map(rootOf))
      : key,
  );
}

/** Removes these fields from a body, and from its update operators. */
export function withoutFields(body: JsonObject, fields: string[]): JsonObject {
  const kept = (object: JsonObject, operator = ''): [string, Json][] =>
    Object.entries(object).filter(
      (entry) => !pathsNamedBy(operator, entry).some((path) => fields.includes(rootOf(path))),
    );
  return Object.fromEntries(
    kept(body).map(([key, value]) => [
      key,
      isOperator(key, value) ? Object.fromEntries(kept(value, key)) : value,
    ]),
  );
}

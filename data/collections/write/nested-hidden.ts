// Protects the hidden fields inside groups and blocks from those who may not set them.
import cloneDeep from 'lodash/cloneDeep.js';
import get from 'lodash/get.js';
import setWith from 'lodash/setWith.js';
import { isJsonObject, type JsonObject } from '../../json.ts';
import type { OpenCollection } from '../context.ts';
import { overlaps } from '../fields/paths.ts';
import { mapValues, valuesOf } from '../fields/walk.ts';
import { can } from '../permissions.ts';
import { protectedFieldError } from './participants/members.ts';
import { pathsNamedBy } from './update-operators.ts';

/** Refuses a body that sets one, or has an operator that could change or test one. A form drops them instead. */
export function withoutNestedHidden({ actor, schema }: OpenCollection, body: JsonObject): JsonObject {
  const hidden = schema.nested.filter(({ field }) => field.hidden);
  if (hidden.length === 0) return body;
  const operated = Object.entries(body).flatMap(([key, operands]) =>
    key.startsWith('$') && isJsonObject(operands)
      ? Object.entries(operands).flatMap((entry) => pathsNamedBy(key, entry))
      : [],
  );
  const reached = hidden.find(({ path }) => operated.some((key) => overlaps(key.split('.'), path)));
  if (reached) throw protectedFieldError(actor, reached.name);
  return mapValues(schema.containers, body, (value, { field, path }) => {
    if (!field.hidden) return value;
    if (actor.kind === 'form') return undefined;
    throw protectedFieldError(actor, path.join('.'));
  });
}

/**
 * Keeps the hidden values of a group that an update replaces. Nothing says which item of a new list is which of the old,
 * so a list that holds hidden values cannot be replaced.
 */
export function withHiddenKept(
  { actor, schema }: OpenCollection,
  current: JsonObject,
  next: JsonObject,
): JsonObject {
  if (schema.nested.length === 0 || can(actor, 'writeProtectedFields')) return next;
  const lost = valuesOf(schema.containers, current, (field) => field.hidden).filter(
    ({ path }) => path.length > 1 && get(next, path) === undefined,
  );
  const kept = lost.length > 0 ? cloneDeep(next) : next;
  for (const { path, value } of lost) {
    if (path.some((segment) => typeof segment === 'number'))
      throw protectedFieldError(actor, String(path[0]));
    setWith(kept, path, value, (holder: unknown) => (isJsonObject(holder) ? holder : {}));
  }
  return kept;
}

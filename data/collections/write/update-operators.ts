import setWith from 'lodash/setWith.js';
import unset from 'lodash/unset.js';
import { update as applyOperators } from 'mingo/updater';
import { AppError, messageOf } from '../../errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { isDateLiteral } from '../../query/dates.ts';
import { isPosition, parseFieldPath } from '../../query/field-path.ts';
import type { FieldPath } from '../../query/tree.ts';
import { losesDigits } from '../../text/numbers.ts';
import type { OpenCollection } from '../context.ts';
import { isServerField, ownFields, storable } from '../record.ts';
import { createStepBudget } from '../visitor-limits.ts';

/** The body of a PUT or PATCH: plain fields, which are merged in, and operators on dotted paths. */
export interface Update {
  merged: JsonObject;
  operations: Operation[];
}

interface Operation {
  operator: OperatorName;
  path: FieldPath;
  operand: Json;
  /** Where `$rename` puts the value. */
  destination?: FieldPath;
}

interface Operator {
  /** Checks and converts the operand of one field. */
  read: (operand: Json, field: string, timezone: string) => Json;
  /** What the field must hold, if it is there. */
  needs?: 'a number' | 'an array';
  creates: boolean;
}

const operators = {
  $set: { read: storable, creates: true },
  $unset: { read: () => '', creates: false },
  $inc: { read: readAmount, needs: 'a number', creates: true },
  $push: { read: readItems, needs: 'an array', creates: true },
  $addToSet: { read: readItems, needs: 'an array', creates: true },
  $pull: { read: readPullCondition, needs: 'an array', creates: false },
  $rename: { read: readNewName, creates: false },
} satisfies Record<string, Operator>;

type OperatorName = keyof typeof operators;

export function parseUpdate(body: JsonObject, timezone: string): Update {
  const update: Update = { merged: {}, operations: [] };
  for (const [key, value] of Object.entries(ownFields(body))) {
    if (!key.startsWith('$')) {
      update.merged[key] = storable(value, key, timezone);
      continue;
    }
    if (!Object.hasOwn(operators, key)) {
      throw new AppError(
        400,
        `"${key}" is not one of the update operators ${Object.keys(operators).join(', ')}.`,
      );
    }
    if (!isJsonObject(value)) throw new AppError(400, `${key} takes an object of fields.`);
    const operator = key as OperatorName;
    for (const [field, given] of Object.entries(value)) {
      const path = parseFieldPath(field);
      if (isServerField(path[0] ?? '')) continue;
      refuseReserved(key, path);
      const operand = operators[operator].read(given, field, timezone);
      if (operator === '$set' && path.length === 1) update.merged[field] = operand;
      else if (operator === '$rename')
        update.operations.push({ operator, path, operand, destination: parseFieldPath(operand as string) });
      else update.operations.push({ operator, path, operand });
    }
  }
  return update;
}

function refuseReserved(operator: string, path: FieldPath): void {
  if (path.some((segment) => segment in Object.prototype) || isServerField(path[0] ?? ''))
    throw new AppError(400, `${operator} cannot change "${path.join('.')}": that name is reserved.`);
}

/** Operators apply after the merge, in the order given. `current` is left as it was. */
export function applyUpdate(
  current: JsonObject,
  { merged, operations }: Update,
  opened?: OpenCollection,
): JsonObject {
  if (operations.length === 0) return { ...current, ...merged };
  const fields = structuredClone({ ...current, ...merged });
  const spend = opened && createStepBudget(opened);
  for (const { operator, path, operand, destination } of operations) {
    const { needs, creates }: Operator = operators[operator];
    const field = path.join('.');
    const target = updateTarget(fields, path, creates);
    if (target === undefined && !creates) continue;
    if (target !== undefined && needs && !kindOf(target).startsWith(needs)) {
      throw new AppError(400, `${operator} needs "${field}" to be ${needs}, but it is ${kindOf(target)}.`);
    }
    if (operator === '$inc') checkSum(target, operand, field);
    spend?.(stepsOf({ operator, path, operand }, fields, target));
    if (destination) {
      moveValue(fields, path, destination);
      continue;
    }
    try {
      // On a field that is not there yet, mingo would skip $sort and $slice.
      if (target === undefined && needs === 'an array') applyOperators(fields, { $set: { [field]: [] } });
      applyOperators(fields, { [operator]: { [field]: structuredClone(operand) } });
    } catch (error) {
      throw new AppError(400, `${operator} failed on "${field}": ${messageOf(error)}`);
    }
  }
  return fields;
}

/** As in MongoDB, it replaces what is at the destination, and neither path may lead through a list. */
function moveValue(fields: JsonObject, source: FieldPath, destination: FieldPath): void {
  for (const path of [source, destination]) {
    const holders = path.slice(1).map((_, depth) => updateTarget(fields, path.slice(0, depth + 1), false));
    if (holders.some(Array.isArray))
      throw new AppError(400, `$rename cannot reach "${path.join('.')}", which is inside an array.`);
  }
  updateTarget(fields, destination, true);
  const value = updateTarget(fields, source, false);
  unset(fields, source);
  setWith(fields, destination, value, (holder: unknown) => holder ?? {});
}

const MAX_PADDING = 1000;

/**
 * Returns the value at `path`, or undefined if there is none yet. With `creates`, a path that cannot be created is an
 * error, as in MongoDB; mingo would silently ignore it.
 */
function updateTarget(fields: JsonObject, path: FieldPath, creates: boolean): Json | undefined {
  let value: Json | undefined = fields;
  for (const [depth, segment] of path.entries()) {
    if (value === undefined) return undefined;
    if (isJsonObject(value)) value = value[segment];
    else if (Array.isArray(value) && isPosition(segment) && Number(segment) <= value.length + MAX_PADDING) {
      value = value[Number(segment)];
    } else if (creates) {
      const holder = `"${path.slice(0, depth).join('.')}" is ${kindOf(value)}`;
      throw new AppError(400, `The update cannot reach "${path.join('.')}": ${holder}.`);
    } else return undefined;
  }
  return value;
}

export function kindOf(value: Json): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return `an array of ${value.length}`;
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

/** An operation costs about as much as this many comparisons, whatever it does. */
const STEPS_PER_OPERATION = 200;

/** About how many list items an operation compares or adds. */
function stepsOf(
  { operator, path, operand }: Operation,
  fields: JsonObject,
  target: Json | undefined,
): number {
  const length = Array.isArray(target) ? target.length : 0;
  const sorts = operator === '$push' && isJsonObject(operand) && '$sort' in operand;
  if (operator === '$pull') return STEPS_PER_OPERATION + length * countScalars(operand);
  if (operator === '$addToSet' || sorts)
    return STEPS_PER_OPERATION + countScalars(target) + countScalars(operand);
  if (operator === '$push') return STEPS_PER_OPERATION + countScalars(operand);
  // Setting a position beyond the end of a list pads it.
  const position = path.findLast(isPosition);
  const pads = target === undefined && position !== undefined;
  const list = pads ? updateTarget(fields, path.slice(0, path.lastIndexOf(position)), false) : undefined;
  return STEPS_PER_OPERATION + (Array.isArray(list) ? Math.max(0, Number(position) - list.length) : 0);
}

/** An empty array or object counts as one. */
function countScalars(value: Json | undefined): number {
  if (typeof value !== 'object' || value === null) return 1;
  return Math.max(
    1,
    Object.values(value).reduce<number>((sum, item) => sum + countScalars(item), 0),
  );
}

function readNewName(operand: Json, field: string): string {
  if (typeof operand !== 'string')
    throw new AppError(400, `$rename takes the new name of "${field}" as text, not ${kindOf(operand)}.`);
  refuseReserved('$rename', parseFieldPath(operand));
  if (`${operand}.`.startsWith(`${field}.`) || field.startsWith(`${operand}.`))
    throw new AppError(400, `$rename cannot move "${field}" to "${operand}", since one contains the other.`);
  return operand;
}

function readAmount(operand: Json, field: string): number {
  const isExactText = typeof operand === 'string' && operand.trim() !== '' && !losesDigits(operand);
  const amount = isExactText ? Number(operand) : operand;
  if (typeof amount === 'number' && Number.isFinite(amount)) return amount;
  throw new AppError(400, `$inc takes a number for "${field}", not ${JSON.stringify(operand)}.`);
}

/** Beyond 2^53 a counter would skip numbers, or stop counting. */
function checkSum(current: Json | undefined, amount: Json, field: string): void {
  if (!Number.isSafeInteger(current) || !Number.isSafeInteger(amount)) return;
  if (Number.isSafeInteger(Number(current) + Number(amount))) return;
  throw new AppError(400, `$inc would make "${field}" too large to be stored exactly.`);
}

function readItems(operand: Json, field: string, timezone: string): Json {
  if (!isJsonObject(operand) || !('$each' in operand)) return { $each: [storable(operand, field, timezone)] };
  const unknown = Object.keys(operand).find(
    (key) => !['$each', '$position', '$slice', '$sort'].includes(key),
  );
  if (unknown) throw new AppError(400, `"${unknown}" cannot be used with $each.`);
  if (!Array.isArray(operand.$each)) throw new AppError(400, `$each takes an array for "${field}".`);
  return { ...operand, $each: storable(operand.$each, field, timezone) };
}

/** mingo runs this condition, so nothing gets through that could run code or a backtracking pattern. */
const PULL_OPERATORS = ['$eq', '$ne', '$gt', '$gte', '$lt', '$lte', '$in', '$nin', '$exists', '$elemMatch'];

function readPullCondition(operand: Json, field: string, timezone: string): Json {
  if (!isJsonObject(operand) || isDateLiteral(operand)) return storable(operand, field, timezone);
  return Object.fromEntries(
    Object.entries(operand).map(([key, value]) => {
      if (key.startsWith('$') && !PULL_OPERATORS.includes(key)) {
        throw new AppError(400, `$pull takes a value or ${PULL_OPERATORS.join(', ')}, not "${key}".`);
      }
      return [key, readPullCondition(value, field, timezone)];
    }),
  );
}

/** The fields, at the top of the record, that an update may change. */
export function touchedBy({ merged, operations }: Update): string[] {
  return [...Object.keys(merged), ...operations.flatMap(rootsOf)];
}

/** The one or two top-level fields that an operation changes. */
export function rootsOf({ path, destination }: Operation): string[] {
  return destination ? [path[0] ?? '', destination[0] ?? ''] : [path[0] ?? ''];
}

/** The dotted paths that one entry of an operator names, in a body that has not been parsed. */
export function pathsNamedBy(operator: string, [path, operand]: [string, Json]): string[] {
  return operator === '$rename' && typeof operand === 'string' ? [path, operand] : [path];
}

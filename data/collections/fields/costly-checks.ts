import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Json, JsonObject } from '../../json.ts';
import { limitError } from '../../limits.ts';
import { patternSize } from '../../query/pattern-cost.ts';
import { sizeOf } from '../../query/size.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import type { Field } from '../definition.ts';
import type { Schema } from '../schema.ts';
import type { Check, CheckResult } from './check.ts';
import { FieldError } from './field-type.ts';
import { SchemaError, type JsonSchemaCheck } from './json-schema.ts';
import { fieldTypeOf } from './registry.ts';
import type { ValueReader } from './values.ts';
import { declaredFields } from './walk.ts';

// Validation is synchronous, since a store runs it inside an update. So a check that could be slow throws instead. A
// worker thread then runs that check, and validation starts again with its result cached.

class NeedsThread extends Error {
  readonly check: Check;

  constructor(check: Check) {
    super('The check is too costly for the main thread.');
    this.check = check;
  }
}

/** A check goes to a thread when the value's size times its cost per byte exceeds this, which is about 10 ms. */
const MAX_QUICK_COST = 500_000;
/** The minimum cost per byte of a pattern, a list of dates or a JSON Schema. */
const MIN_COST_PER_BYTE = 50;
const NESTED_COST_PER_BYTE = 2;

/** Runs `work`, which validates records of the collection that it is given, and may be run more than once. */
export async function withCostlyChecks<Result>(
  { queryResources, siteId }: ServiceContext,
  opened: OpenCollection,
  work: (opened: OpenCollection) => Result | Promise<Result>,
): Promise<Result> {
  const { schema, limits } = opened;
  if (!schema.checkJsonSchema && ![...schema.fields.values()].some(mayBeCostly)) return work(opened);

  const results = new Map<string, CheckResult>();
  const deferring = {
    ...opened,
    schema: deferringSchema(opened, (check) => {
      const result = results.get(JSON.stringify(check));
      if (result) return result;
      throw new NeedsThread(check);
    }),
  };
  const tooSlow = (): Error => limitError(422, 'Validating the record', 'queryMs', limits);
  const endsAt = performance.now() + limits.queryMs;
  for (;;) {
    const startedAt = performance.now();
    try {
      const result = await work(deferring);
      // Yield to the event loop, since one request may contain many records.
      if (performance.now() - startedAt > 1) await nextTurn();
      return result;
    } catch (error) {
      if (!(error instanceof NeedsThread)) throw error;
      const options = {
        owner: siteId,
        timeoutMs: endsAt - performance.now(),
        maxWaitMs: limits.queryMs,
        tooSlow,
      };
      if (options.timeoutMs <= 0) throw tooSlow();
      results.set(
        JSON.stringify(error.check),
        await queryResources.workers.run('check', error.check, options),
      );
    }
  }
}

/** Passwords are never deferred: they are validated just before hashing, outside `work`. */
function mayBeCostly(field: Field): boolean {
  const { isSecret, isSlowToRead = false, nests } = fieldTypeOf(field);
  return (
    !isSecret && (field.pattern !== undefined || nests !== undefined || (field.many === true && isSlowToRead))
  );
}

/** A group or blocks cost as much as the costliest of their fields. */
function costPerByteOf(field: Field): number {
  const costs = declaredFields({ field }).map(({ field: each }) => {
    const { pattern } = each;
    if (pattern !== undefined)
      return Math.max(patternSize({ op: 'regex', pattern, flags: '' }), MIN_COST_PER_BYTE);
    return fieldTypeOf(each).isSlowToRead ? MIN_COST_PER_BYTE : NESTED_COST_PER_BYTE;
  });
  return Math.max(...costs);
}

function deferringSchema(
  { schema, collection }: OpenCollection,
  resultOf: (check: Check) => CheckResult,
): Schema {
  function readerOf({ read, ...field }: Field & { read: ValueReader }): ValueReader {
    return (value: Json, timezone) => {
      if (sizeOf(value) * costPerByteOf(field) <= MAX_QUICK_COST) return read(value, timezone);
      const { problem, stored = value } = resultOf({ field, value, timezone });
      return problem ? Object.assign(new FieldError(...problem.message), problem) : stored;
    };
  }

  function checkerOf(check: JsonSchemaCheck, jsonSchema: JsonObject): JsonSchemaCheck {
    const deferred = (fields: JsonObject): void => {
      if (sizeOf(fields) * Math.max(check.costPerByte, MIN_COST_PER_BYTE) <= MAX_QUICK_COST)
        return check(fields);
      const { schemaErrors } = resultOf({ jsonSchema, fields });
      if (schemaErrors) throw new SchemaError(schemaErrors);
    };
    return Object.assign(deferred, { costPerByte: check.costPerByte });
  }

  const { checkJsonSchema } = schema;
  return {
    ...schema,
    fields: new Map(
      [...schema.fields].map(([name, field]) => [
        name,
        mayBeCostly(field) ? { ...field, read: readerOf(field) } : field,
      ]),
    ),
    checkJsonSchema: checkJsonSchema && checkerOf(checkJsonSchema, collection.jsonSchema ?? {}),
  };
}

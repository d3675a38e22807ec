import * as z from 'zod';
import { checkShape } from '../../validation/check-shape.ts';
import { AppError } from '../../errors.ts';
import type { Json } from '../../json.ts';
import { parseRecordQuery } from '../../query/record-query.ts';
import { equals } from '../../query/tree.ts';
import { requirePermission } from '../access.ts';
import type { Actor } from '../actor.ts';
import type { OpenCollection } from '../context.ts';
import type { WriteContext } from './participants/contract.ts';
import { matchesRecord } from '../read/match.ts';
import { noSuchRecord, type StoredRecord } from '../record.ts';
import { acceptBody } from './admit.ts';
import { commit } from './commit.ts';
import { mayRunTriggers, prepareDeletes } from './prepare-delete.ts';
import { prepareInsert } from './prepare-insert.ts';
import { checkVersion, prepareUpdate } from './prepare-update.ts';
import type { PendingWrite, WriteOptions } from './pending-write.ts';
import type { Retry } from './retry.ts';
import { presentWritten, firstTarget, openToWrite } from './targets.ts';

const MAX_OPERATIONS = 1000;
const VERB_OF = { insert: 'POST', update: 'PATCH', delete: 'DELETE' } as const;

const object = z.custom<Json>((value) => value !== undefined, 'Expected an object');
const target = {
  collection: z.string(),
  id: z.string(),
  if: object.optional(),
  ifVersion: z.int().optional(),
};
const operationSchema = z.discriminatedUnion('op', [
  z.strictObject({
    op: z.literal('insert'),
    collection: z.string(),
    id: z.string().optional(),
    data: object,
  }),
  z.strictObject({ op: z.literal('update'), ...target, data: object }),
  z.strictObject({ op: z.literal('delete'), ...target }),
]);

type Operation = z.infer<typeof operationSchema>;

/**
 * Runs all operations or none. Each sees those before it, and returns its record; a delete returns the one that it
 * removed.
 */
export type Batch = (actor: Actor, operations: unknown, options?: WriteOptions) => Promise<StoredRecord[]>;

export function createBatch(context: WriteContext, retry: Retry): Batch {
  async function meetsCondition(
    opened: OpenCollection,
    record: StoredRecord,
    condition: Json,
  ): Promise<boolean> {
    const filter = parseRecordQuery(condition, {}, opened).filter;
    return matchesRecord({ context, opened, view: {} }, filter, record);
  }

  async function prepareOperation(
    opened: OpenCollection,
    operation: Operation,
    earlier: PendingWrite[],
    options: WriteOptions,
  ): Promise<PendingWrite[]> {
    if (operation.op === 'insert') {
      const body = acceptBody(opened, operation.data, options);
      return [
        await prepareInsert(
          context,
          opened,
          operation.id === undefined ? body : { ...body, _id: operation.id },
          options,
        ),
      ];
    }
    const { id, if: condition, ifVersion } = operation;
    const latest = earlier.findLast((pending) => pending.id === id && pending.opened.name === opened.name);
    const previous = latest ? latest.record : await firstTarget(context, opened, equals('_id', id), {});
    if (!previous) {
      const missing = noSuchRecord(opened.name, id);
      throw condition === undefined && ifVersion === undefined ? missing : new AppError(412, missing.message);
    }
    checkVersion(previous, ifVersion);
    if (condition !== undefined && !(await meetsCondition(opened, previous, condition))) {
      throw new AppError(412, `The record "${id}" of "${opened.name}" does not meet the condition.`);
    }
    if (operation.op === 'update') {
      return [
        await prepareUpdate(
          context,
          opened,
          { previous, body: acceptBody(opened, operation.data, options) },
          options,
        ),
      ];
    }
    const deleted = earlier
      .filter(({ record }) => !record)
      .map((pending) => `${pending.opened.name}/${pending.id}`);
    return prepareDeletes(context, opened, [previous], new Set(deleted));
  }

  return async (actor, given, options = {}) => {
    requirePermission(actor, 'writeInBulk', 'A batch');
    if (!Array.isArray(given) || given.length > MAX_OPERATIONS) {
      throw new AppError(400, `A batch is an array of up to ${MAX_OPERATIONS} operations.`);
    }
    const steps = await mapInOrder(given, async (item) => {
      const operation = checkShape(operationSchema, item);
      return {
        operation,
        opened: await openToWrite(context, actor, operation.collection, VERB_OF[operation.op], options),
      };
    });
    const runsHooks = steps.some(({ opened }) => mayRunTriggers(opened));
    const results = await retry(runsHooks, async () => {
      const pendingWrites: PendingWrite[] = [];
      const firsts = await mapInOrder(steps, async ({ opened, operation }) => {
        const prepared = await prepareOperation(opened, operation, pendingWrites, options);
        for (const pending of prepared) pendingWrites.push(pending);
        return prepared[0] as PendingWrite;
      });
      await commit(context, pendingWrites, options);
      return firsts;
    });
    const responses = results.map(({ opened, record, previous }) =>
      presentWritten(context, opened, [(record ?? previous) as StoredRecord], options),
    );
    return (await Promise.all(responses)).flat();
  };
}

/** Runs the steps one at a time, and adds the index of a failed one to its error message. */
async function mapInOrder<T, R>(items: readonly T[], step: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  try {
    for (const item of items) results.push(await step(item));
  } catch (error) {
    if (error instanceof AppError)
      error.message = `The batch failed at index ${results.length}: ${error.message}`;
    throw error;
  }
  return results;
}

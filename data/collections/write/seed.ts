import { AppError } from '../../errors.ts';
import { ID_PATTERN } from '../../ids.ts';
import { isJsonObject, type Json } from '../../json.ts';
import type { OpenCollection } from '../context.ts';
import type { WriteContext } from './participants/contract.ts';
import { validationError } from '../fields/validate.ts';
import { GROUP } from '../locales/labels.ts';
import type { StoredRecord } from '../record.ts';
import { planWrites, withFollowUps, type PlannedWrites } from './commit.ts';
import { checkRows } from './prepare.ts';
import { prepareInsert } from './prepare-insert.ts';
import type { PendingWrite } from './pending-write.ts';
import { heldBy } from './unique.ts';

/**
 * Checks a new collection's seed data, one record at a time. The records run no trigger, and keep their ids and dates.
 */
export interface Seeder {
  add(body: Json): Promise<void>;
  /** The writes that store the records, for the batch that creates their collection. */
  plan(): Promise<PlannedWrites>;
}

export function createSeeder(context: WriteContext, planned: OpenCollection): Seeder {
  // The caller creates the collection, in the same batch.
  const opened: OpenCollection = { ...planned, origin: 'seed', exists: true };
  const pendingWrites = new Map<string, PendingWrite>();
  const taken = new Set<string>();
  const firstOfGroup = new Map<Json | undefined, StoredRecord>();

  return {
    async add(body) {
      const given = isJsonObject(body) ? body._id : undefined;
      if (given !== undefined && (typeof given !== 'string' || !ID_PATTERN.test(given))) {
        throw new AppError(400, `An _id is 24 hex digits, not ${JSON.stringify(given)}.`);
      }
      const sibling = isJsonObject(body) ? firstOfGroup.get(body[GROUP]) : undefined;
      const pending = await prepareInsert(context, opened, body, { sibling });
      if (!sibling && pending.record?.[GROUP]) firstOfGroup.set(pending.record[GROUP], pending.record);
      const [error] = (await checkRows(context, opened, [pending])).values();
      if (error) throw error;
      if (pendingWrites.has(pending.id))
        throw new AppError(400, `An earlier record has the _id ${pending.id} too.`);
      pendingWrites.set(pending.id, pending);
      opened.schema.uniques.forEach((uniqueness, index) => {
        for (const value of heldBy(pending.record, uniqueness).keys()) {
          const key = `${index} ${value}`;
          if (taken.has(key))
            throw validationError([{ field: uniqueness.field, message: ['Already exists', 'UNIQUE'] }]);
          taken.add(key);
        }
      });
    },
    plan: async () => planWrites(context, await withFollowUps(context, [...pendingWrites.values()], {}), {}),
  };
}

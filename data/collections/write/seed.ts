import { AppError } from '../../errors.ts';
import { ID_PATTERN } from '../../ids.ts';
import { isJsonObject, type Json } from '../../json.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import { validationError } from '../fields/validate.ts';
import type { StoredRecord } from '../record.ts';
import { prepareInsert } from './prepare-insert.ts';
import type { PendingWrite } from './pending-write.ts';
import { giveNumbers } from './participants/counters.ts';
import { strayReferences } from './participants/references.ts';
import { heldBy } from './unique.ts';

/** Checks the first records of a new collection, one by one. They run no trigger, and keep their ids and dates. */
export interface Seeder {
  add(body: Json): Promise<void>;
  records(): Promise<StoredRecord[]>;
}

export function createSeeder(context: ServiceContext, opened: OpenCollection): Seeder {
  const pendingWrites = new Map<string, PendingWrite>();
  const held = new Set<string>();

  return {
    async add(body) {
      const given = isJsonObject(body) ? body._id : undefined;
      if (given !== undefined && (typeof given !== 'string' || !ID_PATTERN.test(given))) {
        throw new AppError(400, `An _id is 24 hex digits, not ${JSON.stringify(given)}.`);
      }
      const pending = await prepareInsert(context, opened, body, { isImported: true });
      const [stray] = (await strayReferences(context, opened, [pending])).values();
      if (stray) throw stray;
      if (pendingWrites.has(pending.id))
        throw new AppError(400, `An earlier record has the _id ${pending.id} too.`);
      pendingWrites.set(pending.id, pending);
      opened.schema.uniques.forEach((uniqueness, index) => {
        for (const value of heldBy(pending.record, uniqueness).keys()) {
          const mark = `${index} ${value}`;
          if (held.has(mark))
            throw validationError([{ field: uniqueness.field, message: ['Already exists', 'UNIQUE'] }]);
          held.add(mark);
        }
      });
    },
    async records() {
      const all = [...pendingWrites.values()];
      await giveNumbers(opened, all, (_field, _count, floor) => floor);
      return all.map(({ record }) => record as StoredRecord);
    },
  };
}

import { everything } from '../../query/tree.ts';
import { auditingRecords } from '../../audit/records.ts';
import type { QuerySettings } from '../../query/record-query.ts';
import type { Write } from '../../store/contract.ts';
import { requirePermission } from '../access.ts';
import type { Actor } from '../actor.ts';
import type { WriteContext } from '../write/participants/contract.ts';
import { createSeeder, type Seeder } from '../write/seed.ts';
import type { Collection } from '../definition.ts';
import { planDrop } from '../write/commit.ts';
import type { Retry } from '../write/retry.ts';
import type { Renames } from '../rename/renames.ts';
import {
  planDefinitions,
  type PlannedDefinitions,
  type PlanOptions,
  type SavedDefinition,
} from './plan-definitions.ts';

type PlannedDefinition = Pick<PlannedDefinitions & SavedDefinition, 'writes' | 'afterCommit' | 'collection'>;

export interface CollectionDefinitions {
  /**
   * Returns the writes that save definitions, by their collections' names, and start their renames. Fails with 400 if
   * one is invalid, and with 409 if records break it.
   */
  planDefinitions(given: ReadonlyMap<string, unknown>, options?: PlanOptions): Promise<PlannedDefinitions>;
  /** The same for one definition. */
  planDefinition(name: string, definition: unknown): Promise<PlannedDefinition>;
  /** Plans, commits, and builds the indexes. */
  define(name: string, definition: unknown): Promise<void>;
  /** Removes the definition and every record, and runs no trigger. */
  drop(actor: Actor, name: string): Promise<void>;
  /** The first half of `drop`: removes every record at once, and returns the writes that remove the definition. */
  dropRecords(actor: Actor, name: string): Promise<Write[]>;
  /** Returns a seeder for a collection and settings that are not saved yet. */
  seederFor(collection: Collection, settings: QuerySettings): Promise<Seeder>;
}

const seedActor: Actor = { kind: 'seed' };

export function createDefinitions(
  context: WriteContext,
  retry: Retry,
  renames: Renames,
): CollectionDefinitions {
  const { store, catalog, indexes } = context;

  async function planDefinition(name: string, definition: unknown): Promise<PlannedDefinition> {
    const planned = await planDefinitions(context, renames, new Map([[name, definition]]));
    const { collection } = planned.saved.find((each) => each.collection.name === name) as SavedDefinition;
    return { writes: planned.writes, afterCommit: planned.afterCommit, collection };
  }

  async function dropRecords(actor: Actor, name: string): Promise<Write[]> {
    requirePermission(actor, 'dropCollections', 'Removing a collection');
    const opened = await context.open(actor, name, 'DELETE');
    const { writes, afterCommit } = await planDrop(context, { ...opened, origin: 'drop' });
    // Dropping a table cannot join a batch, so its entry comes first: no crash may leave the records gone without one.
    const count = await store.count(opened.table, everything);
    if (count > 0) await store.write([auditingRecords(context, opened, { action: 'record.erase', count })]);
    // The records go first: without their definition, their passwords could be read.
    await store.dropTable(opened.table);
    await afterCommit();
    return writes;
  }

  return {
    planDefinitions: (given, options) => planDefinitions(context, renames, given, options),
    planDefinition,
    async define(name, definition) {
      await retry(false, async () => {
        const { writes, afterCommit } = await planDefinition(name, definition);
        await store.write(writes);
        await afterCommit();
      });
      await indexes.ensureDeclared((await catalog.current()).get(name) ?? { name });
    },
    dropRecords,
    async drop(actor, name) {
      await store.write(await dropRecords(actor, name));
    },
    seederFor: async (collection, settings) =>
      createSeeder(context, await context.openPlanned(seedActor, collection, settings)),
  };
}

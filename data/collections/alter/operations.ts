import type { QuerySettings } from '../../query/record-query.ts';
import type { Write } from '../../store/contract.ts';
import { requirePermission } from '../access.ts';
import type { Actor } from '../actor.ts';
import { planAttachmentRemoval } from '../attachments.ts';
import type { ServiceContext } from '../context.ts';
import { checkDefinition } from './check-definition.ts';
import { findOrphanedHiddenFields, withHiddenFields } from './hidden-fields.ts';
import { planRecords } from './backfill.ts';
import { createSeeder, type Seeder } from '../write/seed.ts';
import type { Collection } from '../definition.ts';
import { forgettingNumbers } from '../write/participants/counters.ts';

interface PlannedDefinition {
  writes: Write[];
  /** As it will be stored. */
  collection: Collection;
  /** The hidden fields that the definition left out, and that stay because records hold values in them. */
  keptHidden: string[];
}

export interface CollectionDefinitions {
  /** The writes that save a definition. Fails with 400 if it is unsound, and with 409 if records break it. */
  planDefinition(name: string, definition: unknown): Promise<PlannedDefinition>;
  /** Plans, commits, and builds the indexes. */
  define(name: string, definition: unknown): Promise<void>;
  /** Removes the definition and every record, and runs no trigger. */
  drop(actor: Actor, name: string): Promise<void>;
  /** The first half of `drop`: removes every record at once, and gives the writes that remove the definition. */
  dropRecords(actor: Actor, name: string): Promise<Write[]>;
  /** For a collection and settings that are not saved yet. */
  seederFor(collection: Collection, settings: QuerySettings): Promise<Seeder>;
}

const seedActor: Actor = { kind: 'seed' };

export function createDefinitions(context: ServiceContext): CollectionDefinitions {
  const { store, catalog, indexes } = context;

  async function planDefinition(name: string, given: unknown): Promise<PlannedDefinition> {
    const checked = checkDefinition(given);
    const before = await context.openRelated(seedActor, name);
    const keptHidden = await findOrphanedHiddenFields(store, before, checked);
    const definition = withHiddenFields(checked, keptHidden);
    const saving = catalog.defining(name, definition);
    const collection = { ...definition, name };
    const after = await context.openPlanned(seedActor, collection, before);
    const backfills = before.exists ? await planRecords(context, before, after) : [];
    return { writes: [saving, ...backfills], collection, keptHidden };
  }

  async function dropRecords(actor: Actor, name: string): Promise<Write[]> {
    requirePermission(actor, 'dropCollections', 'Removing a collection');
    const opened = await context.open(actor, name, 'DELETE');
    const removeAttachments = await planAttachmentRemoval(context, opened.collection);
    // The records go first: without their definition, their passwords could be read.
    await store.dropTable(opened.table);
    await removeAttachments();
    return [catalog.removing(name), forgettingNumbers(context, name)];
  }

  return {
    planDefinition,
    async define(name, definition) {
      await store.write((await planDefinition(name, definition)).writes);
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

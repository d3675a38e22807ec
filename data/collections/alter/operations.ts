import { everything } from '../../query/tree.ts';
import { auditingRecords } from '../../audit/records.ts';
import type { QuerySettings } from '../../query/record-query.ts';
import { planUrlChange } from '../../redirects/participant.ts';
import type { Write } from '../../store/contract.ts';
import { requirePermission } from '../access.ts';
import type { Actor } from '../actor.ts';
import { planFirstPositions } from '../positions.ts';
import type { WriteContext } from '../write/participants/contract.ts';
import { checkAtMostOne } from '../write/participants/single.ts';
import { checkDefinition } from './check-definition.ts';
import { checkNestedHiddenFields, findOrphanedHiddenFields, withHiddenFields } from './hidden-fields.ts';
import { planBackfill } from './backfill.ts';
import { createSeeder, type Seeder } from '../write/seed.ts';
import type { Collection } from '../definition.ts';
import { planLocalization } from '../locales/define.ts';
import { planDrop } from '../write/commit.ts';
import type { Retry } from '../write/retry.ts';

interface PlannedDefinition {
  writes: Write[];
  /** Whoever commits `writes` must call this afterwards. */
  afterCommit: () => Promise<void>;
  /** The collection as it will be stored. */
  collection: Collection;
  /** The hidden fields that the definition left out, and that stay because records hold values in them. */
  keptHidden: string[];
}

export interface CollectionDefinitions {
  /**
   * Returns the writes that save a definition. Fails with 400 if it is invalid, and with 409 if records break it.
   * `settings` are those that are saved with it.
   */
  planDefinition(name: string, definition: unknown, settings?: QuerySettings): Promise<PlannedDefinition>;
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

export function createDefinitions(context: WriteContext, retry: Retry): CollectionDefinitions {
  const { store, catalog, indexes, search } = context;

  async function planDefinition(
    name: string,
    given: unknown,
    settings?: QuerySettings,
  ): Promise<PlannedDefinition> {
    const before = await context.openRelated(seedActor, name);
    const checked = checkDefinition(given, before.collection);
    const keptHidden = await findOrphanedHiddenFields(store, before, checked);
    const definition = withHiddenFields(checked, keptHidden);
    await checkNestedHiddenFields(store, before, definition);
    const saving = catalog.defining(name, definition);
    const collection = { ...definition, name };
    const after = await context.openPlanned(seedActor, collection, {
      ...before,
      locales: settings?.locales ?? before.locales,
    });
    const labels = await planLocalization(context, before, after);
    const backfill = await planBackfill(context, before, after);
    if (collection.single && !before.collection.single) await checkAtMostOne(context, after);
    const numbering =
      collection.sortable && !before.collection.sortable ? await planFirstPositions(context, after) : [];
    const moves = await planUrlChange(context, before, collection);
    const indexing = await search.planSettings(name, search.settingsOf(collection, after.locales));
    const writes = [saving, ...indexing, ...moves, ...backfill.writes, ...numbering, ...labels.writes];
    const afterCommit = (): Promise<void> => labels.afterCommit().then(backfill.afterCommit);
    return { writes, afterCommit, collection, keptHidden };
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

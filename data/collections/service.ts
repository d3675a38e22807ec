import type { Table } from '../store/contract.ts';
import { recordsTable } from '../store/tables.ts';
import { authorize } from './access.ts';
import type { Actor, Verb } from './actor.ts';
import { createCatalog, type Catalog } from './catalog.ts';
import type { ServiceContext } from './context.ts';
import type { Collection } from './definition.ts';
import { createDefinitions, type CollectionDefinitions } from './alter/operations.ts';
import { createIndexes, type Indexes } from './indexes.ts';
import { createOpeners } from './open.ts';
import { moveRecord, type Destination } from './positions.ts';
import { createReads, type CollectionReads } from './reads.ts';
import type { Parent } from './record.ts';
import { createRenames, type Renames } from './rename/renames.ts';
import { createSearchIndexes } from './search/indexes.ts';
import { createSearchRebuilds, type SearchRebuilds } from './search/rebuild.ts';
import { createSlowQueries, type SlowQueries } from './slow-queries.ts';
import { createRetention, type Retention } from './submissions/retention.ts';
import { createSpamFolders, type SpamFolders } from './submissions/spam.ts';
import { createVersions, type CollectionVersions } from './versions/service.ts';
import { createVersionTables } from './versions/tables.ts';
import { WRITE_PARTICIPANTS } from './write/participants/built-in.ts';
import { childCollectionOf } from './write/participants/children.ts';
import type { WriteParticipant } from './write/participants/contract.ts';
import { createRetry } from './write/retry.ts';
import { createWrites, type CollectionWrites } from './writes.ts';

/** The only way to a site's records. Authorization, triggers, validation and meta fields are all decided here. */
export interface Collections
  extends CollectionReads, CollectionWrites, CollectionDefinitions, CollectionVersions {
  readonly catalog: Catalog;
  readonly indexes: Indexes;
  readonly renames: Renames;
  readonly searchRebuilds: SearchRebuilds;
  readonly slowQueries: SlowQueries;
  readonly spam: SpamFolders;
  readonly retention: Retention;
  /** Fails as the operation itself would, so that a caller can refuse before it reads a body. */
  authorize(actor: Actor, name: string, verb: Verb): Promise<Collection>;
  /** Returns the collection that holds a record's children. Fails as reading that record would. */
  openChildren(actor: Actor, parent: Parent): Promise<string>;
  /** Puts a record of a sortable collection directly before or after another. */
  move(actor: Actor, name: string, id: string, to: Destination): Promise<void>;
  /** The table under which the change feed reports this collection's records. */
  tableOf(name: string): Table;
  close(): void;
}

interface Options extends Pick<
  ServiceContext,
  | 'store'
  | 'siteId'
  | 'nextId'
  | 'media'
  | 'broadcasts'
  | 'triggers'
  | 'queryResources'
  | 'scheduler'
  | 'settings'
> {
  participants?: readonly WriteParticipant[];
}

export function createCollections({ participants = WRITE_PARTICIPANTS, ...given }: Options): Collections {
  const { siteId, triggers, settings } = given;
  const catalog = createCatalog(given.store, siteId);
  const renames = createRenames({ ...given, catalog });
  const { store } = renames;
  const indexes = createIndexes(store, siteId, settings);
  const slowQueries = createSlowQueries();
  const versions = createVersionTables(store, siteId);
  const search = createSearchIndexes({ ...given, catalog });
  const context = {
    ...given,
    store,
    search,
    versions,
    catalog,
    indexes,
    slowQueries,
    participants,
    ...createOpeners({ siteId, catalog, triggers }, settings),
  };

  const reads = createReads(context);
  const retry = createRetry();

  return {
    ...reads,
    ...createWrites(context, retry),
    ...createDefinitions(context, retry, renames),
    ...createVersions(context, retry),
    spam: createSpamFolders(context, retry),
    retention: createRetention(context, retry),
    catalog,
    indexes,
    slowQueries,
    renames,
    searchRebuilds: createSearchRebuilds(context),
    authorize: async (actor, name, verb) => authorize(await catalog.current(), actor, name, verb),
    async openChildren(actor, { collection, id, field }) {
      const children = childCollectionOf(await context.open(actor, collection, 'GET'), field);
      await reads.get(actor, collection, id, { hints: { $fields: { _id: 1 } } });
      return children;
    },
    move: (actor, name, id, to) => moveRecord(context, actor, name, id, to),
    tableOf: (name) => recordsTable(siteId, name),
    close() {
      catalog.close();
      renames.close();
      indexes.close();
      search.close();
      versions.close();
    },
  };
}

import type { Broadcasts } from '../sites/broadcasts.ts';
import type { Json } from '../json.ts';
import type { Media } from '../media/media.ts';
import type { QuerySettings } from '../query/record-query.ts';
import type { Filter } from '../query/tree.ts';
import type { Store, Table } from '../store/contract.ts';
import type { AccessScope } from './access.ts';
import type { Actor, Verb } from './actor.ts';
import type { Catalog } from './catalog.ts';
import type { Collection } from './definition.ts';
import type { Indexes } from './indexes.ts';
import type { QueryResources } from './read/resources.ts';
import type { IncomingLookup } from './referrers.ts';
import type { RenameScheduler } from './rename/rename.ts';
import type { Schema } from './schema.ts';
import type { RebuildScheduler, SearchIndexes } from './search/indexes.ts';
import type { SlowQueries } from './slow-queries.ts';
import type { Triggers } from './triggers.ts';
import type { Scheduler, VersionTables } from './versions/tables.ts';

/**
 * Where a write comes from. Whatever a client, a form or a hook asks for directly is a `request`. A `draft` is prepared
 * like one, but never committed to the collection. An `unpublish` is a delete that leaves a draft behind.
 */
type WriteOrigin = 'request' | 'draft' | 'unpublish' | 'import' | 'undo' | 'seed' | 'backfill' | 'drop';

/** A collection as one actor may use it with one verb. */
export interface OpenCollection extends QuerySettings {
  actor: Actor;
  verb: Verb;
  locales: readonly string[];
  origin: WriteOrigin;
  name: string;
  collection: Collection;
  schema: Schema;
  table: Table;
  exists: boolean;
  /** Its records can sign in as members. */
  isAuth: boolean;
  accessScope: AccessScope;
  /** Matches the records that the actor may use. Every read and write is filtered by it. */
  scope: Filter;
  /** The fields that this actor can neither read nor query. */
  unreadable: readonly string[];
  /** Whether any trigger listens to this verb. */
  hasTriggers: boolean;
  /** For a delete: the lookups that point here and have `onDelete`. */
  deleteRules: readonly IncomingLookup[];
  /** For an import: by unique field, the stored values that have a capital letter, by their key. */
  capitalizedValues?: Map<string, Map<string, Json[]>>;
}

/** What the parts of the collection service share. */
export interface ServiceContext {
  store: Store;
  siteId: string;
  catalog: Catalog;
  indexes: Indexes;
  search: SearchIndexes;
  slowQueries: SlowQueries;
  queryResources: QueryResources;
  media: Pick<Media, 'describe'>;
  broadcasts: Broadcasts;
  versions: VersionTables;
  scheduler: Scheduler & RebuildScheduler & RenameScheduler;
  settings: () => Promise<QuerySettings>;
  triggers: () => Triggers;
  nextId: () => string;
  /** Fails unless the actor is authorized. */
  open: (actor: Actor, name: string, verb: Verb) => Promise<OpenCollection>;
  /**
   * Opens a collection that a relation leads to. If it is private or missing, it matches nothing. Reads use it through
   * `follow`.
   */
  openRelated: (actor: Actor, name: string, verb?: Verb) => Promise<OpenCollection>;
  /** Opens a collection whose definition is not saved yet. */
  openPlanned: (actor: Actor, collection: Collection, settings: QuerySettings) => Promise<OpenCollection>;
}

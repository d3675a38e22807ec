import { createMutex } from '../../async/mutex.ts';
import type { QuerySettings } from '../../query/record-query.ts';
import { cacheUntilChanged } from '../../store/cached.ts';
import type { Store, Table, Write } from '../../store/contract.ts';
import { documentsOf, type Documents } from '../../store/documents.ts';
import { siteTable } from '../../store/tables.ts';
import type { Catalog } from '../catalog.ts';
import type { Collection } from '../definition.ts';
import { indexTablesOf, sumOf, type IndexTables, type Totals } from './index-tables.ts';
import { isSearched, searchSettingsOf, type SearchSettings } from './settings.ts';

export interface IndexState {
  /** The collection. */
  _id: string;
  /** That of the settings which the index is for. It is null once the collection is no longer searched. */
  signature: string | null;
  /** Names the index's tables, and the run that builds them. */
  generation: string;
  isComplete: boolean;
  /** The earlier generations whose tables that run has yet to drop. */
  obsolete: string[];
}

export interface SearchIndex extends IndexTables {
  settings: SearchSettings;
  state: IndexState;
}

/** Starts the background runs that build indexes. The job engine is a higher layer, so `server/` provides it. */
export interface RebuildScheduler {
  startingRebuild(run: string, collection: string): Write;
}

/** Knows which index each of a site's searched collections has, and replaces one that its settings have outdated. */
export interface SearchIndexes {
  readonly states: Documents<IndexState>;
  /** Undefined if the collection has no `search`. */
  settingsOf(collection: Collection, locales?: readonly string[]): SearchSettings | undefined;
  /** The index for the collection as it is defined now. If there is none, this starts to build it. */
  current(name: string): Promise<SearchIndex | undefined>;
  /** The signature of the collection's index, as far as it is known without waiting. */
  lastSignatureOf(name: string): string | undefined;
  /** The writes that start a new index, unless there is one for these settings. No settings remove the index. */
  planSettings(name: string, settings: SearchSettings | undefined): Promise<Write[]>;
  /** Replaces an index whose run has failed or was canceled. */
  restart(index: SearchIndex): Promise<void>;
  readTotals(index: SearchIndex): Promise<Totals>;
  hasEverIndexed(): Promise<boolean>;
  close(): void;
}

interface Options {
  store: Store;
  siteId: string;
  catalog: Catalog;
  scheduler: RebuildScheduler;
  settings: () => Promise<QuerySettings>;
  nextId: () => string;
}

export function createSearchIndexes({
  store,
  siteId,
  catalog,
  scheduler,
  nextId,
  ...site
}: Options): SearchIndexes {
  const states = documentsOf<IndexState>(store, siteTable(siteId, 'search-indexes'));
  let latest = new Map<string, IndexState>();
  const known = cacheUntilChanged(store, [states.table], async () => {
    return (latest = new Map((await states.list()).map((state) => [state._id, state])));
  });
  const totals = new Map<Table, Promise<Totals>>();
  const unsubscribe = store.subscribe((change) => {
    if (change.kind === 'reset') totals.clear();
    else if (change.table === states.table) known.current().catch(() => undefined);
    else totals.delete(change.table);
  });
  const compiled = new WeakMap<
    Collection,
    { locales: readonly string[] | undefined; settings: SearchSettings }
  >();
  const restarts = createMutex();

  function settingsOf(collection: Collection, locales?: readonly string[]): SearchSettings | undefined {
    if (collection.search === undefined || !isSearched(collection)) return undefined;
    const cached = compiled.get(collection);
    if (cached && cached.locales === locales) return cached.settings;
    const settings = searchSettingsOf(collection, locales ?? ['en']);
    compiled.set(collection, { locales, settings });
    return settings;
  }

  function starting(name: string, signature: string | null): Write[] {
    const generation = nextId();
    const replacing = states.upserting(name, (old) => {
      const obsolete = old ? old.obsolete.concat(old.signature === null ? [] : old.generation) : [];
      return { _id: name, signature, generation, isComplete: false, obsolete };
    });
    return [replacing, scheduler.startingRebuild(generation, name)];
  }

  /** Of the callers that found the same state, only the first replaces it. */
  const replace = (
    name: string,
    found: IndexState | undefined,
    { signature }: SearchSettings,
  ): Promise<void> =>
    restarts.run(async () => {
      if ((await known.current()).get(name)?.generation === found?.generation)
        await store.write(starting(name, signature));
    });

  async function current(name: string): Promise<SearchIndex | undefined> {
    const collection = (await catalog.current()).get(name);
    const settings = collection?.search && settingsOf(collection, (await site.settings()).locales);
    if (!settings) return undefined;
    const state = (await known.current()).get(name);
    if (state?.signature === settings.signature) {
      const { entries, totals } = indexTablesOf(store, siteId, state.generation);
      return { entries, totals, settings, state };
    }
    // A definition is saved together with its state, so either that has just happened, or the site's languages changed.
    if ((await catalog.current()).get(name) === collection || !store.isCurrent())
      await replace(name, state, settings);
    return current(name);
  }

  return {
    states,
    settingsOf,
    current,
    lastSignatureOf: (name) => latest.get(name)?.signature ?? undefined,
    async planSettings(name, settings) {
      const signature = settings?.signature ?? null;
      return ((await known.current()).get(name)?.signature ?? null) === signature
        ? []
        : starting(name, signature);
    },
    restart: ({ state, settings }) => replace(state._id, state, settings),
    readTotals({ totals: shards }) {
      const cached = store.isCurrent() ? totals.get(shards.table) : undefined;
      if (cached) return cached;
      const reading = shards.list().then(sumOf);
      totals.set(shards.table, reading);
      reading.catch(() => totals.delete(shards.table));
      return reading;
    },
    hasEverIndexed: async () => (await known.current()).size > 0,
    close() {
      known.close();
      unsubscribe();
    },
  };
}

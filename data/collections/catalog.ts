import type { Store, Table, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { cacheUntilChanged } from '../store/cached.ts';
import { siteTable } from '../store/tables.ts';
import { checkCollectionName, type Collection, type Definition } from './definition.ts';

/** Which collections a site has, and how each is defined. */
export interface Catalog {
  readonly table: Table;
  current(): Promise<ReadonlyMap<string, Collection>>;
  defining(name: string, definition: Definition): Write;
  /** Creates the collection with an empty definition, unless it exists by then. */
  making(name: string): Write;
  removing(name: string): Write;
  close(): void;
}

interface Entry {
  _id: string;
  /** JSON text, since a field's default may hold any key. */
  definition: string;
}

export function createCatalog(store: Store, siteId: string): Catalog {
  const entries = documentsOf<Entry>(store, siteTable(siteId, 'collections'));
  const collectionOf = ({ _id, definition }: Entry): [string, Collection] => [
    _id,
    { ...(JSON.parse(definition) as Definition), name: _id },
  ];

  return {
    ...cacheUntilChanged(
      store,
      [entries.table],
      async () => new Map((await entries.list()).map(collectionOf)),
    ),
    table: entries.table,
    defining(name, definition) {
      checkCollectionName(name);
      return entries.putting({ _id: name, definition: JSON.stringify(definition) });
    },
    removing: (name) => entries.deleting(name),
    making(name) {
      checkCollectionName(name);
      return entries.upserting(name, (entry) => entry ?? { _id: name, definition: '{}' });
    },
  };
}

import { IGNORES_OPTIONS } from '../pure/form-options.ts';
import type { Store, Table, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { cacheUntilChanged } from '../store/cached.ts';
import { siteTable } from '../store/tables.ts';
import { checkCollectionName, IGNORES_BOUNDS, type Collection, type Definition } from './definition.ts';
import { hasBounds } from './fields/bounds.ts';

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
  /** Absent if the definition was stored by a version that did not enforce `min` and `max`. */
  enforcesBounds?: true;
  /** Absent if it was stored by a version that had no challenge, subject, automatic reply or retention for forms. */
  hasFormOptions?: true;
}

export function createCatalog(store: Store, siteId: string): Catalog {
  const entries = documentsOf<Entry>(store, siteTable(siteId, 'collections'));
  function collectionOf({ _id, definition, enforcesBounds, hasFormOptions }: Entry): [string, Collection] {
    const collection: Collection = { ...(JSON.parse(definition) as Definition), name: _id };
    if (!enforcesBounds && Object.values(collection.fields ?? {}).some(hasBounds))
      collection[IGNORES_BOUNDS] = true;
    if (collection.form && !hasFormOptions)
      Object.defineProperty(collection.form, IGNORES_OPTIONS, { value: true });
    return [_id, collection];
  }

  return {
    ...cacheUntilChanged(
      store,
      [entries.table],
      async () => new Map((await entries.list()).map(collectionOf)),
    ),
    table: entries.table,
    defining(name, definition) {
      checkCollectionName(name);
      return entries.putting({
        _id: name,
        definition: JSON.stringify(definition),
        enforcesBounds: true,
        hasFormOptions: true,
      });
    },
    removing: (name) => entries.deleting(name),
    making(name) {
      checkCollectionName(name);
      return entries.upserting(name, (entry) => entry ?? { _id: name, definition: '{}' });
    },
  };
}

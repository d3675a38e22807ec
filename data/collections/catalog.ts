import { IGNORES_OPTIONS } from '../pure/form-options.ts';
import { equals } from '../query/tree.ts';
import type { Store, Table, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { cacheUntilChanged } from '../store/cached.ts';
import { siteTable } from '../store/tables.ts';
import { checkCollectionName, IGNORES_BOUNDS, type Collection, type Definition } from './definition.ts';
import { hasBounds } from './fields/bounds.ts';
import { attachRenameState } from './rename/aliases.ts';
import type { FieldRename, Move, StartedMove } from './rename/rename.ts';

/** Which collections a site has, and how each is defined. */
export interface Catalog {
  readonly table: Table;
  current(): Promise<ReadonlyMap<string, Collection>>;
  /** `renamed` replaces the list of the fields' renames, which otherwise stays. */
  defining(name: string, definition: Definition, renamed?: FieldRename[]): Write;
  /** Creates the collection with an empty definition, unless it exists by then. */
  making(name: string): Write;
  removing(name: string): Write;
  /** A move is kept with a definition that it concerns, so that no node can read one without the other. */
  startingMove(move: Move): Write;
  endingMove(move: Move): Write;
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
  /** Every rename of a field that has been applied. */
  renamed?: FieldRename[];
  move?: StartedMove;
}

export function createCatalog(store: Store, siteId: string): Catalog {
  const entries = documentsOf<Entry>(store, siteTable(siteId, 'collections'));
  const latestRenames = new Map<string, FieldRename[]>();

  function collectionOf(entry: Entry): [string, Collection] {
    const { _id, definition, enforcesBounds, hasFormOptions, renamed = [], move } = entry;
    const collection: Collection = { ...(JSON.parse(definition) as Definition), name: _id };
    if (!enforcesBounds && Object.values(collection.fields ?? {}).some(hasBounds))
      collection[IGNORES_BOUNDS] = true;
    if (collection.form && !hasFormOptions)
      Object.defineProperty(collection.form, IGNORES_OPTIONS, { value: true });
    latestRenames.set(_id, renamed);
    attachRenameState(collection, {
      applied: renamed,
      move,
      latest: () => latestRenames.get(_id) ?? renamed,
    });
    return [_id, collection];
  }

  const changingHolder = ({ collections }: Move, change: (entry: Entry) => Entry): Write =>
    entries.updating({ filter: equals('_id', collections[0]?.name ?? '') }, change);

  return {
    ...cacheUntilChanged(
      store,
      [entries.table],
      async () => new Map((await entries.list()).map(collectionOf)),
    ),
    table: entries.table,
    defining(name, definition, renamed) {
      checkCollectionName(name);
      return entries.upserting(name, (entry) => ({
        ...entry,
        _id: name,
        definition: JSON.stringify(definition),
        enforcesBounds: true,
        hasFormOptions: true,
        ...(renamed?.length ? { renamed } : {}),
      }));
    },
    startingMove: (move) =>
      changingHolder(move, (entry) => ({ ...entry, move: { ...move, startedAt: Date.now() } })),
    endingMove: (move) => changingHolder(move, ({ move: _ended, ...entry }) => entry),
    removing: (name) => entries.deleting(name),
    making(name) {
      checkCollectionName(name);
      return entries.upserting(name, (entry) => entry ?? { _id: name, definition: '{}' });
    },
  };
}

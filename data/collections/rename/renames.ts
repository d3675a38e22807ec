// A rename changes the definition at once, and its data follows in batches.
import type { KeyInfo } from '../../auth/site-keys.ts';
import { equals, where } from '../../query/tree.ts';
import type { Store, Write } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import { siteTable } from '../../store/tables.ts';
import type { Catalog } from '../catalog.ts';
import { renamedPath, renameStateOf } from './aliases.ts';
import { createMover, type Mover } from './mover.ts';
import type { CollectionRename, Move, RenameScheduler } from './rename.ts';
import { createStoreView } from './store-view.ts';

export interface Renames extends Omit<Mover, 'starting'> {
  /** The store, in which every rename that has been saved has happened. */
  readonly store: Store;
  hasEverRenamed(): Promise<boolean>;
  /** The writes that start a move. They commit with its definitions, and come after them. */
  starting(move: Move): Write[];
  close(): void;
}

interface Options {
  store: Store;
  siteId: string;
  catalog: Catalog;
  scheduler: RenameScheduler;
}

export function createRenames({ store, siteId, catalog, scheduler }: Options): Renames {
  const mover = createMover(store, siteId, catalog);
  const keys = documentsOf<{ _id: string; info: KeyInfo }>(store, siteTable(siteId, 'keys'));
  const counters = documentsOf<{ _id: string; last: [string, number][] }>(
    store,
    siteTable(siteId, 'counters'),
  );
  const automaticIndexes = documentsOf(store, siteTable(siteId, 'indexes'));

  /** What is small enough to change with the definition. */
  function following(rename: CollectionRename): Write[] {
    const { from, name, fields } = rename;
    return [
      counters.updating({ filter: equals('_id', from) }, ({ _id, last }) => ({
        _id,
        last: last.map(([field, number]) => [renamedPath(field, fields), number]),
      })),
      keys.updating({ filter: where('info.paths', { op: 'exists' }) }, ({ _id, info }) => ({
        _id,
        info: { ...info, paths: info.paths?.map((path) => renamedKeyPath(path, rename)) },
      })),
      // Pages build the indexes for their new queries, which must not find the collection's quota used up.
      automaticIndexes.deleting(from),
      ...(from === name ? [] : [catalog.removing(from), scheduler.retargeting(from, name)]),
    ];
  }

  return {
    ...mover,
    ...createStoreView(store, { siteId, catalog, mover }),
    hasEverRenamed: async () =>
      [...(await catalog.current()).values()].some(
        (collection) => collection.renamedFrom !== undefined || renameStateOf(collection).applied.length > 0,
      ),
    starting: (move) => [
      catalog.startingMove(move),
      ...move.collections.flatMap(following),
      mover.starting(move),
      scheduler.startingRename(move.id),
    ],
  };
}

/** A limited key's path is `/rest/COLLECTION/ID/CHILD-FIELD`, or a part of that, with or without `/rest`. */
function renamedKeyPath(path: string, { from, name, fields }: CollectionRename): string {
  const prefix = path.startsWith('/rest/') ? '/rest/' : '/';
  const [collection, ...rest] = path.slice(prefix.length).split('/');
  if (collection !== from) return path;
  return (
    prefix + [name, ...rest.map((part, index) => (index === 1 ? renamedPath(part, fields) : part))].join('/')
  );
}

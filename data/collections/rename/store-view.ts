// The store as the collection service sees it: a rename has happened at once, however much of its data has yet to move.
import { setTimeout as sleep } from 'node:timers/promises';
import { AppError } from '../../errors.ts';
import { formerNamesOf } from '../../pure/renamed-from.ts';
import type { ReadOptions, Selection, Store, Table, Write } from '../../store/contract.ts';
import { recordsTable, siteTable } from '../../store/tables.ts';
import type { Catalog } from '../catalog.ts';
import type { Collection } from '../definition.ts';
import { pathOf } from '../versions/tables.ts';
import { renameStateOf } from './aliases.ts';
import { settleMsOf, type Mover } from './mover.ts';
import type { Move, StartedMove } from './rename.ts';
import { fieldSweeps, sweepsOf, type Sweep } from './sweeps.ts';
import {
  blocksRead,
  blocksWrite,
  findTranslated,
  sweepsOn,
  translateFilter,
  translateWrite,
} from './translate.ts';

/** What cannot be answered in the middle of a move waits this long for its end, and helps it along. */
const WAIT_MS = 30_000;

interface State {
  move: StartedMove | undefined;
  /** Those of the move. */
  pending: Sweep[];
  /** Those of the move and of the aliases, which every write passes. */
  upgrading: Sweep[];
  /** From each name that a collection has left, and no other has taken, to its name now. */
  vacated: Map<string, string>;
}

export async function finishMove(mover: Pick<Mover, 'work'>): Promise<void> {
  if (await mover.work(WAIT_MS)) return;
  throw new AppError(503, 'A rename is still moving the data that this needs. Try again shortly.');
}

/** On a site that has renamed nothing, each call goes straight to the store. */
export function createStoreView(
  store: Store,
  { siteId, catalog, mover }: { siteId: string; catalog: Catalog; mover: Mover },
): { store: Store; close: () => void } {
  const states = new WeakMap<ReadonlyMap<string, Collection>, State>();
  /** Undefined from a change of the catalog until it has been read again. */
  let known: State | undefined;
  let generation = 0;
  const close = store.subscribe((change) => {
    if (change.kind === 'reset' || change.table === catalog.table)
      [known, generation] = [undefined, generation + 1];
  });
  const atOnce = (): State | undefined => (store.isCurrent() ? known : undefined);

  async function load(): Promise<State> {
    const seen = generation;
    const collections = await catalog.current();
    if (seen !== generation) return load();
    known = states.get(collections) ?? stateOf(siteId, collections);
    states.set(collections, known);
    return known;
  }

  /** Returns the sweeps to translate by, after waiting for the move if there is no other way. */
  async function admitRead(table: Table, selection: Selection): Promise<Sweep[]> {
    const { pending } = await load();
    if (!blocksRead(pending, table, selection)) return sweepsOn(pending, table);
    await finishMove(mover);
    return admitRead(table, selection);
  }

  async function* find(table: Table, selection: Selection, options?: ReadOptions): AsyncIterable<string[]> {
    const sweeps = await admitRead(table, selection);
    yield* sweeps.length === 0
      ? store.find(table, selection, options)
      : findTranslated(store, sweeps, { table, selection, options });
  }

  async function write(writes: readonly Write[]): ReturnType<Store['write']> {
    let state = atOnce() ?? (await load());
    const { move, pending } = state;
    refuseVacated(state, writes);
    if (move && writes.some((each) => blocksWrite(pending, each))) {
      await finishMove(mover);
      return write(writes);
    }
    if (
      move &&
      settleMsOf(store, move) > 0 &&
      writes.some(({ table }) => sweepsOn(pending, table).length > 0)
    ) {
      await sleep(settleMsOf(store, move));
      state = await load();
    }
    return store.write(writes.map((each) => translateWrite(state.pending, state.upgrading, each)));
  }

  /** A write that began before its collection was renamed must not leave anything under the old name. */
  function refuseVacated({ vacated, move }: State, writes: readonly Write[]): void {
    // Once the data has left, a new collection may be made with the old name.
    if (!move && writes.some(({ table }) => table === catalog.table)) return;
    for (const [from, name] of vacated) {
      const isStranded = (each: Write): boolean =>
        each.table === recordsTable(siteId, from)
          ? each.kind === 'insert' || each.kind === 'upsert'
          : each.table === siteTable(siteId, 'record-drafts') &&
            each.kind === 'upsert' &&
            pathOf(each.id)[0] === from;
      if (writes.some(isStranded))
        throw new AppError(409, `The collection "${from}" has been renamed "${name}". Nothing was saved.`);
    }
  }

  const isIdle = (): boolean => atOnce()?.pending.length === 0;
  const view: Store = {
    ...store,
    find: (table, selection, options) =>
      isIdle() ? store.find(table, selection, options) : find(table, selection, options),
    count: (table, filter, options) =>
      isIdle()
        ? store.count(table, filter, options)
        : admitRead(table, { filter }).then((sweeps) =>
            store.count(table, translateFilter(sweeps, filter), options),
          ),
    write(writes) {
      const state = atOnce();
      return state?.upgrading.length === 0 && state.vacated.size === 0 ? store.write(writes) : write(writes);
    },
    async dropTable(table) {
      // A move that went on would bring some of the collection back.
      if (table.startsWith(recordsTable(siteId, ''))) await finishMove(mover);
      await store.dropTable(table);
    },
    // The stored images may be in the old names, so they cannot tell which queries a change affects.
    subscribe: (listener) =>
      store.subscribe((change, imagesOf) => listener(change, known?.move ? undefined : imagesOf)),
  };
  return { store: view, close };
}

function stateOf(siteId: string, collections: ReadonlyMap<string, Collection>): State {
  const all = [...collections.values()];
  const move = all.map((collection) => renameStateOf(collection).move).find(Boolean);
  const pending = move ? sweepsOf(siteId, move) : [];
  const aliased = all.flatMap((each) => fieldSweeps(siteId, each.name, renameStateOf(each).aliases));
  const formerNames = all.flatMap((each) => formerNamesOf(each).map((from) => [from, each.name] as const));
  const vacated = new Map(formerNames.filter(([from]) => !collections.has(from)));
  return { move, pending, upgrading: [...pending, ...aliased], vacated };
}

/**
 * For checking a definition against the records before its renames are saved: a store in which they have been, and a
 * function that turns writes to that store into writes to the real one.
 */
export function previewRenames(
  store: Store,
  siteId: string,
  { collections }: Move,
): { store: Store; translate: (write: Write) => Write } {
  const sweeps = collections.flatMap(({ name, fields }) => fieldSweeps(siteId, name, fields));
  const sourceOf = (table: Table): Table => {
    const from = collections.find(({ name }) => recordsTable(siteId, name) === table)?.from;
    return from === undefined ? table : recordsTable(siteId, from);
  };
  function admit(table: Table, selection: Selection): Sweep[] {
    if (!blocksRead(sweeps, table, selection)) return sweepsOn(sweeps, table);
    throw new AppError(
      409,
      'A group or blocks cannot be changed in this way while a field in it is renamed. Save the rename first.',
    );
  }
  const translate = (write: Write): Write => ({
    ...translateWrite(sweeps, sweeps, write),
    table: sourceOf(write.table),
  });
  return {
    translate,
    store: {
      ...store,
      find: (table, selection, options) =>
        findTranslated(store, admit(table, selection), { table: sourceOf(table), selection, options }),
      count: (table, filter, options) =>
        store.count(sourceOf(table), translateFilter(admit(table, { filter }), filter), options),
      write: (writes) => store.write(writes.map(translate)),
    },
  };
}

// Moves the data of a rename, a batch at a time. Each batch commits with the progress, on condition that nobody else
// has advanced it, so any node may take the next step, and a crash loses nothing.
import { setTimeout as sleep } from 'node:timers/promises';
import { createTimeSlicer } from '../../async/time-slices.ts';
import { allOf, among, where } from '../../query/tree.ts';
import type { Store, Write } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import { siteTable } from '../../store/tables.ts';
import type { Catalog } from '../catalog.ts';
import { idsOf, puttingAll } from '../versions/tables.ts';
import { WriteConflict } from '../write/retry.ts';
import { renameStateOf } from './aliases.ts';
import type { Move, StartedMove } from './rename.ts';
import { sweepsOf, type Document, type Sweep } from './sweeps.ts';

/** A batch of this size holds SQLite's thread for a few milliseconds. */
const BATCH_DOCUMENTS = 250;
const BATCH_CHARACTERS = 512 * 1024;
/** Within this time every node has seen the new definition. */
const SETTLE_MS = 1000;

interface MoveProgress {
  /** In documents: records, and their drafts and revisions. */
  done: number;
  total: number;
}

interface Cursor extends MoveProgress {
  /** The move. */
  _id: string;
  /** Raised by each batch. */
  turn: number;
  sweep: number;
  /** The last key that the sweep has passed. */
  after: string;
}

export interface Mover {
  current(): Promise<StartedMove | undefined>;
  progressOf(move: Move): Promise<MoveProgress>;
  /** The write that commits with a new move. */
  starting(move: Move): Write;
  /** Moves one batch, and more for about this long, and returns whether none is left. */
  work(forMs: number): Promise<boolean>;
}

/** Until then another node may still go by the old definition, which does not hide the new names. */
export function settleMsOf(store: Store, { startedAt }: StartedMove): number {
  return store.isExclusive ? 0 : Math.min(Math.max(startedAt + SETTLE_MS - Date.now(), 0), SETTLE_MS);
}

export function createMover(store: Store, siteId: string, catalog: Catalog): Mover {
  const cursors = documentsOf<Cursor>(store, siteTable(siteId, 'rename-progress'));
  let stepping: Promise<void> | undefined;
  let settledId: string | undefined;

  async function current(): Promise<StartedMove | undefined> {
    const collections = [...(await catalog.current()).values()];
    return collections.map((collection) => renameStateOf(collection).move).find(Boolean);
  }

  async function readBatch({ table, scope }: Sweep, after: string): Promise<Document[]> {
    const filter = allOf(where('_id', { op: 'gt', value: after }), scope);
    const batch: Document[] = [];
    let characters = 0;
    for await (const texts of store.find(table, { filter, limit: BATCH_DOCUMENTS })) {
      for (const text of texts) {
        batch.push(JSON.parse(text) as Document);
        if ((characters += text.length) >= BATCH_CHARACTERS) return batch;
      }
    }
    return batch;
  }

  async function planBatch(sweep: Sweep, batch: Document[]): Promise<Write[]> {
    const source = documentsOf<Document>(store, sweep.table);
    const upgrade = (await sweep.prepare?.(store, batch)) ?? sweep.upgrade;
    if (sweep.relocates) {
      const target = documentsOf<Document>(store, sweep.relocates.into);
      return [source.deleting(among('_id', idsOf(batch))), ...puttingAll(target, batch.map(upgrade))];
    }
    // The update reads each document again in its transaction, so a write that came in between is kept.
    const outdated = idsOf(batch.filter((document) => upgrade(document) !== document));
    return outdated.length === 0 ? [] : [source.updating({ filter: among('_id', outdated) }, upgrade)];
  }

  async function planStep(move: Move, cursor: Cursor): Promise<{ writes: Write[]; next?: Cursor }> {
    const sweeps = sweepsOf(siteId, move);
    let { total } = cursor;
    if (cursor.turn === 0) for (const { table, scope } of sweeps) total += await store.count(table, scope);
    for (const [index, sweep] of sweeps.entries()) {
      if (index < cursor.sweep) continue;
      const batch = await readBatch(sweep, index === cursor.sweep ? cursor.after : '');
      const last = batch.at(-1);
      if (!last) continue;
      const done = cursor.done + batch.length;
      const next = { ...cursor, sweep: index, after: last._id, done, total: Math.max(done, total) };
      return { writes: await planBatch(sweep, batch), next };
    }
    return { writes: [catalog.endingMove(move), cursors.deleting(move.id)] };
  }

  async function step(move: StartedMove): Promise<void> {
    if (settledId !== move.id) await sleep(settleMsOf(store, move));
    settledId = move.id;
    const cursor = await cursors.get(move.id);
    // Another node has finished, and the change feed is about to say so.
    if (!cursor) return sleep(20);
    const { writes, next = cursor } = await planStep(move, cursor);
    const advancing = cursors.upserting(move.id, (stored) => {
      if (stored?.turn !== cursor.turn) throw new WriteConflict();
      return { ...next, turn: cursor.turn + 1 };
    });
    try {
      await store.write([advancing, ...writes]);
    } catch (error) {
      if (!(error instanceof WriteConflict)) throw error;
    }
  }

  return {
    current,
    async progressOf({ id }) {
      const { done = 0, total = 0 } = (await cursors.get(id)) ?? {};
      return { done, total };
    },
    starting: ({ id }) => cursors.inserting({ _id: id, turn: 0, sweep: 0, after: '', done: 0, total: 0 }),
    async work(forMs) {
      const endsAt = performance.now() + forMs;
      const yieldIfDue = createTimeSlicer();
      for (let move = await current(), isFirst = true; move; move = await current(), isFirst = false) {
        if (!isFirst && performance.now() >= endsAt) return false;
        // Single-flight: everyone on this node who waits for the move shares its steps.
        await (stepping ??= step(move).finally(() => (stepping = undefined)));
        await yieldIfDue();
      }
      return true;
    },
  };
}

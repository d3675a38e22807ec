import { setTimeout as sleep } from 'node:timers/promises';
import { among, equals, everything, where } from '../../query/tree.ts';
import { DuplicateId } from '../../store/contract.ts';
import { recordsTable } from '../../store/tables.ts';
import type { ServiceContext } from '../context.ts';
import { PART_BYTES } from '../read/bounds.ts';
import type { StoredRecord } from '../record.ts';
import { analyze } from './analysis.ts';
import { addingEntries, indexTablesOf } from './index-tables.ts';
import type { IndexState, SearchIndex } from './indexes.ts';
import { sourceOf } from './settings.ts';

/** Committing this many entries holds SQLite's thread for a few milliseconds. */
const BATCH_RECORDS = 200;
/** Within this time every node has seen the new index, and keeps it current. */
const SETTLE_MS = 1000;

interface RebuildProgress {
  done: number;
  total: number;
  /** The last record that has been indexed. */
  lastId?: string | undefined;
}

export interface SearchRebuilds {
  hasEverIndexed(): Promise<boolean>;
  /**
   * Indexes the records that one generation lacks, and yields after each batch. It may be stopped there, and resumed
   * from that progress. It ends early once the generation has been replaced.
   */
  rebuild(name: string, generation: string, from?: RebuildProgress): AsyncIterable<RebuildProgress>;
}

export function createSearchRebuilds(context: ServiceContext): SearchRebuilds {
  const { store, siteId, search } = context;

  async function readBatch(name: string, lastId: string | undefined): Promise<StoredRecord[]> {
    const filter = lastId === undefined ? everything : where('_id', { op: 'gt', value: lastId });
    const records: StoredRecord[] = [];
    let characters = 0;
    for await (const texts of store.find(recordsTable(siteId, name), { filter, limit: BATCH_RECORDS })) {
      for (const text of texts) {
        records.push(JSON.parse(text) as StoredRecord);
        if ((characters += text.length) >= PART_BYTES) return records;
      }
    }
    return records;
  }

  /** An entry that exists was written with its record, and so is at least as new as what was read here. */
  async function addMissing(index: SearchIndex, records: StoredRecord[]): Promise<void> {
    const sources = records.map((record) => sourceOf(index.settings, record));
    const analyzed = await analyze(context, 'searchEntries', { sources }, (await context.settings()).limits);
    let missing = records.map(({ _id }, at) => ({ _id, length: 0, terms: [], ...analyzed[at] }));
    while (missing.length > 0) {
      const filter = among(
        '_id',
        missing.map(({ _id }) => _id),
      );
      const present = new Set((await index.entries.list({ filter })).map(({ _id }) => _id));
      missing = missing.filter(({ _id }) => !present.has(_id));
      try {
        await store.write(addingEntries(index, missing));
        return;
      } catch (error) {
        if (!(error instanceof DuplicateId)) throw error;
      }
    }
  }

  async function changeState({ _id, generation }: IndexState, changes: Partial<IndexState>): Promise<void> {
    const change = (state: IndexState): IndexState =>
      state.generation === generation ? { ...state, ...changes } : state;
    await search.states.commit(search.states.updating({ filter: equals('_id', _id) }, change));
  }

  return {
    hasEverIndexed: () => search.hasEverIndexed(),
    async *rebuild(name, generation, from) {
      const state = await search.states.get(name);
      if (state?.generation !== generation) return;
      if (!from && !store.isExclusive) await sleep(SETTLE_MS);

      let progress = from ?? { done: 0, total: await store.count(recordsTable(siteId, name), everything) };
      while (state.signature !== null) {
        const index = await search.current(name);
        if (index?.state.generation !== generation) return;
        const records = await readBatch(name, progress.lastId);
        if (records.length === 0) break;
        await addMissing(index, records);
        const done = progress.done + records.length;
        yield (progress = { done, total: Math.max(done, progress.total), lastId: records.at(-1)?._id });
      }
      await changeState(state, { isComplete: true });

      for (const obsolete of state.obsolete) {
        const { entries, totals } = indexTablesOf(store, siteId, obsolete);
        for (const { table } of [entries, totals]) await store.dropTable(table);
      }
      if (state.obsolete.length > 0) await changeState(state, { obsolete: [] });
    },
  };
}

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { prefilterOf } from '../../../data/query/pattern-cost.ts';
import { everything, where } from '../../../data/query/tree.ts';
import type { Store, Table } from '../../../data/store/contract.ts';
import { recordsTable } from '../../../data/store/tables.ts';
import { freshLocation, hasMongo } from '../../support/stores.ts';
import { documents, indexes, regex, step, texts } from './arbitraries.ts';
import { openForTest, textsOf } from './support.ts';

const seed = Number(process.env.FUZZ_SEED ?? 1);
const numRuns = Number(process.env.FUZZ_RUNS ?? 20);

type Step = typeof step extends fc.Arbitrary<infer T> ? T : never;

async function perform(store: Store, table: Table, { kind, selection, fields }: Step) {
  const { filter } = selection;
  const count = await store.count(table, filter);
  if (kind === 'find') return { count, texts: await textsOf(store, table, selection) };
  const [result] = await store.write([
    kind === 'update'
      ? { kind, table, selection, change: (current) => ({ ...current, ...fields }) }
      : { kind: 'delete', table, filter },
  ]);
  return { count, result, texts: await textsOf(store, table, { filter: everything }) };
}

test.skipIf(!hasMongo)(
  'both stores give the same answers to random queries and writes',
  { timeout: numRuns * 10_000 },
  async () => {
    const { store: sqlite } = await openForTest(freshLocation('sqlite'));
    const { store: mongo } = await openForTest(freshLocation('mongodb'));
    const onBoth = <T>(work: (store: Store) => Promise<T>) => Promise.all([work(sqlite), work(mongo)]);
    const table = recordsTable('site', 'random');
    const filters = { tried: 0, selective: 0 };

    const steps = fc.array(step, { minLength: 40, maxLength: 40 });
    const property = fc.asyncProperty(documents, indexes, steps, async (documents, indexes, steps) => {
      await onBoth(async (store) => {
        await store.dropTable(table);
        for (const keys of indexes) await store.ensureIndex(table, { keys });
        await store.write([{ kind: 'insert', table, documents }]);
      });
      for (const step of steps) {
        const total = await sqlite.count(table, everything);
        const [ours, theirs] = await onBoth((store) => perform(store, table, step));
        expect(ours, JSON.stringify({ step, indexes })).toEqual(theirs);
        filters.tried++;
        if (ours.count > 0 && ours.count < total) filters.selective++;
        if (step.kind === 'delete' && ours.count > 0) {
          const deleted = documents.filter(({ _id }) => ours.result?.ids.includes(_id));
          await onBoth((store) => store.write([{ kind: 'insert', table, documents: deleted }]));
        }
      }
    });
    await fc.assert(property, { seed, numRuns, endOnFailure: true });

    expect(filters.selective / filters.tried).toBeGreaterThan(0.25);
  },
);

test.skipIf(!hasMongo)(
  'both stores find the same texts by a pattern, and its prefilter loses none',
  { timeout: numRuns * 10_000 },
  async () => {
    const stores = [await openForTest(freshLocation('sqlite')), await openForTest(freshLocation('mongodb'))];
    const table = recordsTable('site', 'texts');
    const all = texts.map((text, n) => ({ _id: String(n), text }));
    for (const { store } of stores) await store.write([{ kind: 'insert', table, documents: all }]);
    const find = (condition: Parameters<typeof where>[1]) =>
      Promise.all(stores.map(({ store }) => textsOf(store, table, { filter: where('text', condition) })));
    let selective = 0;

    const property = fc.asyncProperty(regex, async (pattern) => {
      const [ours = [], theirs] = await find(pattern);
      expect(theirs).toEqual(ours);
      if (ours.length > 0 && ours.length < all.length) selective++;
      const prefilter = prefilterOf(pattern);
      for (const found of prefilter ? await find(prefilter) : [])
        expect(found).toEqual(expect.arrayContaining(ours));
    });
    await fc.assert(property, {
      seed,
      numRuns: numRuns * 25,
      examples: ['[\\s-_]', '[[-[:punct:]]'].map((pattern) => [{ op: 'regex' as const, pattern, flags: '' }]),
    });

    expect(selective).toBeGreaterThan(numRuns * 10);
  },
);

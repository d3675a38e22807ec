import { describe, expect, onTestFinished, test } from 'vitest';
import { createRegexCompiler } from '../../../../data/query/pattern.ts';
import { allOf, equals, everything, orderBy, where } from '../../../../data/query/tree.ts';
import type { Selection } from '../../../../data/store/contract.ts';
import { createCatalog } from '../../../../data/store/sqlite/catalog.ts';
import { compile } from '../../../../data/store/sqlite/compile.ts';
import { connect } from '../../../../data/store/sqlite/connection.ts';
import { openDatabase } from '../../../../data/store/sqlite/database.ts';
import { freshLocation } from '../../../support/stores.ts';
import { idsOf, numbered, openForTest, table, type Note } from '../support.ts';

/** Gives the way to ask how SQLite would run a selection on these documents. */
async function plannerFor(documents: Note[]) {
  const { store, notes, location } = await openForTest(freshLocation('sqlite'));
  await notes.commit(notes.inserting(...documents));
  for (const keys of [[orderBy('n')], [orderBy('é "x".city')], [orderBy('isLive'), orderBy('date', -1)]]) {
    await store.ensureIndex(table, { keys });
  }
  await store.close();
  const connection = connect(openDatabase(location.data));
  onTestFinished(() => void connection.database.close());

  return (selection: Selection) => {
    const info = createCatalog(connection).find(table)!;
    const { sql, parameters } = compile(info, { ...selection, column: 'doc' }, createRegexCompiler());
    const steps = connection.statement<{ detail: string }>(`EXPLAIN QUERY PLAN ${sql}`).all(parameters);
    return steps.map(({ detail }) => detail).join('; ');
  };
}

const posts = (count: number) =>
  numbered(count, () => ({ isLive: true, date: '2025', tags: [], 'é "x"': { city: 'a' } }));
const BY_INDEX = /^SEARCH \w+ USING INDEX documents_\w+ \([^;]*\)$/;
const IN_INDEX_ORDER = /^SCAN \w+ USING INDEX documents_\w+$/;
const BY_KEY = /^SEARCH \w+ USING INDEX sqlite_autoindex(?!.*TEMP B-TREE)/;
const between = (field: string, low: string, high: string) =>
  allOf(where(field, { op: 'gte', value: low }), where(field, { op: 'lt', value: high }));

describe('query plans', () => {
  test.each<[string, Selection, RegExp]>([
    ['an id', { filter: equals('_id', 'a') }, BY_KEY],
    ['a list of ids', { filter: where('_id', { op: 'in', values: ['a', 'b'] }) }, BY_KEY],
    ['a range of ids', { filter: between('_id', 'a', 'b') }, /sqlite_autoindex\w+ \(id>\? AND id<\?\)$/],
    [
      'ids descending',
      { filter: everything, sort: [orderBy('_id', -1)] },
      /^SCAN \w+ USING INDEX sqlite_\w+$/,
    ],
    ['equality', { filter: equals('n', 1.5) }, BY_INDEX],
    ['null', { filter: equals('n', null) }, BY_INDEX],
    ['a list', { filter: where('n', { op: 'in', values: [1, 2] }) }, /^SEARCH \w+ USING INDEX documents_/],
    ['a nested field with an odd name', { filter: equals('é "x".city', 'a') }, BY_INDEX],
    ['a sorted range', { filter: where('n', { op: 'gt', value: 1 }), sort: [orderBy('n')] }, BY_INDEX],
    ['a range with no sort', { filter: between('n', 'a', 'b') }, /^SEARCH \w+ USING INDEX documents_/],
    ['a descending sort', { filter: everything, sort: [orderBy('n', -1)] }, IN_INDEX_ORDER],
    ['equality and a sort', { filter: equals('isLive', true), sort: [orderBy('date', -1)] }, BY_INDEX],
    ['equality and the reverse sort', { filter: equals('isLive', true), sort: [orderBy('date')] }, BY_INDEX],
    ['an array filter beside a sort', { filter: equals('tags', 'a'), sort: [orderBy('n')] }, IN_INDEX_ORDER],
  ])('use an index for %s', async (_name, selection, plan) => {
    expect((await plannerFor(posts(3)))(selection)).toMatch(plan);
  });

  test('use an index that a thread built', async () => {
    expect((await plannerFor(posts(6000)))({ filter: equals('n', 1) })).toMatch(BY_INDEX);
  });

  test('find what was written while a thread built the index', async () => {
    const { store, notes } = await openForTest(freshLocation('sqlite'));
    await notes.commit(notes.inserting(...posts(6000)));
    await Promise.all([
      store.ensureIndex(table, { keys: [orderBy('n')] }),
      notes.commit(notes.inserting({ _id: 'meanwhile', n: -1 })),
    ]);
    expect(idsOf(await notes.list({ filter: equals('n', -1) }))).toEqual(['meanwhile']);
  });

  test('keep their indexes when a document has more fields than are remembered', async () => {
    const wide = Object.fromEntries(Array.from({ length: 2000 }, (_, n) => [`field${n}`, [n]]));
    const planOf = await plannerFor([...posts(3), { _id: 'wide', ...wide }]);
    expect(planOf({ filter: equals('n', 1) })).toMatch(BY_INDEX);
  });
});

describe('an array is found', () => {
  test('after a rollback and a restart', async () => {
    const { store, notes, location } = await openForTest(freshLocation('sqlite'));
    await notes.commit(notes.inserting({ _id: 'a', v: 1 }));
    await expect(notes.commit(notes.inserting({ _id: 'b', v: [1] }, { _id: 'a' }))).rejects.toThrow();
    await notes.commit(notes.inserting({ _id: 'b', v: [1] }));
    await store.close();
    const reopened = await openForTest(location);
    expect(idsOf(await reopened.notes.list({ filter: equals('v', 1) }))).toEqual(['a', 'b']);
  });

  test.each([600, 2000])('beyond %i other fields', async (count) => {
    const { notes } = await openForTest(freshLocation('sqlite'));
    const wide = Object.fromEntries(Array.from({ length: count }, (_, n) => [`field${n}`, n]));
    await notes.commit(notes.inserting({ _id: 'a', ...wide, late: { v: [1] } }, { _id: 'b', 'late.v': 1 }));
    expect(idsOf(await notes.list({ filter: equals('late.v', 1) }))).toEqual(['a']);
  });
});

import fc from 'fast-check';
import { MongoClient } from 'mongodb';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createRegexCompiler } from '../../../data/query/pattern.ts';
import { equals, everything, orderBy, type SortKey } from '../../../data/query/tree.ts';
import type { Selection } from '../../../data/store/contract.ts';
import { createCatalog } from '../../../data/store/sqlite/catalog.ts';
import { compile } from '../../../data/store/sqlite/compile.ts';
import { connect } from '../../../data/store/sqlite/connection.ts';
import { openDatabase } from '../../../data/store/sqlite/database.ts';
import { collationKey, collationOf } from '../../../data/text/collation.ts';
import { freshLocation, hasMongo, storeKinds } from '../../support/stores.ts';
import { idsOf, listen, numbered, openForTest, table } from './support.ts';

const byName = (direction: 1 | -1 = 1): SortKey => ({ ...orderBy('name', direction), collation: 'sv' });
const sorted = (direction: 1 | -1 = 1): Selection => ({ filter: everything, sort: [byName(direction)] });

describe('collation keys', () => {
  test.each([
    ['en', "aAbeEéèoöøsz -'.19😀"],
    ['sv', 'aAoOvwzZåÅäÄöÖéü -'],
    ['da', 'aAbzæÆøØ'],
    ['de', 'aäAÄsßtuü'],
    ['de-u-co-phonebk', 'aädefoöuü'],
    ['es', 'nñNÑoaá'],
    ['cs', 'cčChirřsš'],
    ['hu', 'csdzgyoöő'],
    ['tr', 'iıIİjcçgğ'],
    ['pl', 'lłŁmzźżaą'],
    ['uk', 'гґеєиіїйЯ'],
    ['zh', '张王李阿中a'],
    ['ko', '가각나다힣'],
  ])('are in the order of Intl.Collator in %s', (language, letters) => {
    const { compare } = new Intl.Collator(language);
    const word = fc.string({ unit: fc.constantFrom(...letters), maxLength: 4 });
    const agrees = (a: string, b: string) => {
      expect(collationKey(a, language).compare(collationKey(b, language))).toBe(Math.sign(compare(a, b)));
    };
    fc.assert(fc.property(word, word, agrees), { seed: 1, numRuns: 2000 });
  });

  test('are the same for both ways of writing an accent, and are bounded', () => {
    expect(collationKey('A\u030asa', 'sv')).toEqual(collationKey('Åsa', 'sv'));
    expect(collationKey('é'.repeat(1_000_000), 'sv').length).toBeLessThan(1000);
  });

  test.each([
    ['sv_SE', 'sv'],
    ['sv-x', 'sv'],
    ['zz', 'en'],
  ])('take the locale %s as %s', (locale, language) => {
    expect(collationOf(locale)).toBe(language);
  });
});

describe.each(storeKinds)('a collated sort on %s', (kind) => {
  test('has one order with and without its index, whatever the field holds', async () => {
    const { store, notes } = await openForTest(freshLocation(kind));
    const names = [
      [],
      undefined,
      null,
      7,
      '',
      'adam',
      'adam',
      ['Ö', 'bo'],
      'Zoe',
      'Åsa',
      { b: 1 },
      { a: 1 },
      true,
    ];
    const documents = numbered(names.length, (n) => ({ name: names[n] }));
    await notes.commit(notes.inserting(...documents));
    for (const prepare of [() => undefined, () => store.ensureIndex(table, { keys: [byName()] })]) {
      await prepare();
      expect(idsOf(await notes.list(sorted()))).toEqual(idsOf(documents));
      expect(idsOf(await notes.list(sorted(-1)))).toEqual(idsOf(documents).reverse());
      expect(await notes.list({ ...sorted(), skip: 6, limit: 1 })).toEqual([documents[6]]);
    }
  });

  test('follows what is written while its index is built, and after a restart', async () => {
    const { store, notes, location } = await openForTest(freshLocation(kind));
    await notes.commit(
      notes.inserting(...numbered(kind === 'sqlite' ? 5100 : 1100, (n) => ({ name: `m${n}` }))),
    );
    await Promise.all([
      store.ensureIndex(table, { keys: [byName()] }),
      notes.commit(notes.inserting({ _id: 'meanwhile', name: 'Åsa' })),
    ]);
    await store.close();
    const { notes: reopened } = await openForTest(location);
    await reopened.commit(reopened.putting({ _id: '0000005', name: 'Örjan' }));
    await reopened.commit(reopened.inserting({ _id: 'later', name: 'Zoe' }));
    const last = await reopened.list({ ...sorted(-1), limit: 4 });
    expect(last.map(({ name }) => name)).toEqual(['Örjan', 'Åsa', 'Zoe', 'm999']);
  });
});

const indexed: [SortKey[], Selection][] = [
  [[byName()], sorted()],
  [[byName()], sorted(-1)],
  [[orderBy('isLive'), byName()], { ...sorted(), filter: equals('isLive', true) }],
];
const people = () => numbered(50, (n) => ({ name: `é${n}`, isLive: n % 2 === 0 }));

test.each(indexed)('SQLite reads a collated sort from its index (%#)', async (keys, selection) => {
  const { store, notes, location } = await openForTest(freshLocation('sqlite'));
  await notes.commit(notes.inserting(...people()));
  await store.ensureIndex(table, { keys });
  await store.close();
  const connection = connect(openDatabase(location.data));
  onTestFinished(() => void connection.database.close());
  const info = createCatalog(connection).find(table)!;
  const { sql, parameters } = compile(info, { ...selection, column: 'doc' }, createRegexCompiler());
  const steps = connection.statement<{ detail: string }>(`EXPLAIN QUERY PLAN ${sql}`).all(parameters);
  expect(steps.map(({ detail }) => detail)).toEqual([expect.stringMatching(/USING INDEX documents_/)]);
});

describe.runIf(hasMongo)('mongodb', () => {
  test.each(indexed)('reads a collated sort from its index (%#)', async (keys, selection) => {
    const { store, notes, location } = await openForTest(freshLocation('mongodb'));
    await notes.commit(notes.inserting(...people()));
    await store.ensureIndex(table, { keys });
    const client = await MongoClient.connect(location.db!);
    onTestFinished(() => client.close());
    await client.db().command({ profile: 2 });
    expect(await notes.list({ ...selection, limit: 3 })).toHaveLength(3);
    const finds = await client.db().collection('system.profile').find({ 'command.find': table }).toArray();
    expect(finds.map(({ docsExamined }) => docsExamined)).toEqual([0, 3]);
    expect(finds.filter(({ hasSortStage }) => hasSortStage)).toEqual([]);
  });

  test('repairs the rows of a node that wrote no keys, and reports no change for that', async () => {
    const first = await openForTest(freshLocation('mongodb'));
    const second = await openForTest(first.location);
    const heard = listen(second.store);
    await first.store.ensureIndex(table, { keys: [byName()] });
    await second.notes.commit(second.notes.inserting({ _id: 'a', name: 'Åsa' }, { _id: 'z', name: 'Zoe' }));
    expect(idsOf(await first.notes.list(sorted()))).toEqual(['z', 'a']);
    await first.notes.commit(first.notes.inserting({ _id: 'last' }));
    await vi.waitFor(() => expect(heard.at(-1)).toMatchObject({ ids: ['last'] }), 10_000);
    expect(heard.filter(({ kind }) => kind === 'update')).toEqual([]);
  });
});

import { describe, expect, test } from 'vitest';
import { everything } from '../../../data/query/tree.ts';
import { DuplicateId, type Store } from '../../../data/store/contract.ts';
import { readContents, replaceContents } from '../../../data/store/contents.ts';
import { documentsOf } from '../../../data/store/documents.ts';
import { termsTable } from '../../../data/store/tables.ts';
import { freshLocation, storeKinds } from '../../support/stores.ts';
import { numbered, openForTest, type Note } from './support.ts';

const table = termsTable('site', 'notes');

async function holders(store: Store, from: string, to = from) {
  const reader = store.readTerms(table);
  const found: { term: string; key: number; id: string | undefined }[] = [];
  for await (const batch of reader.find({ from, to })) {
    for (const { term, keys } of batch)
      found.push(...(await reader.idsOf(keys)).map((id, index) => ({ term, key: keys[index], id })));
  }
  const ordered = found.filter(({ key }) => key > 0).sort((a, b) => a.key - b.key);
  expect(ordered.map(({ id }) => id)).toEqual(ordered.map(({ id }) => id).sort());
  return found.map(({ term, id }) => `${term} ${id}`).sort();
}

describe.each(storeKinds)('the index of a table of terms on %s', (kind) => {
  test('follows every write, forgets a failed batch, and is restored into either store', async () => {
    const { store, location } = await openForTest(freshLocation(kind));
    const notes = documentsOf<Note>(store, table);
    expect(await holders(store, 'a', 'z')).toEqual([]);

    await store.write([
      notes.inserting({ _id: 'm', terms: ['cat!1', 'dog!1'] }, { _id: 'b', terms: ['cat!2', '猫!1'] }),
      notes.inserting(
        { _id: 'x', terms: ['cats!1'] },
        { _id: 'a', terms: [] },
        { _id: 'c', terms: ['cat!1'] },
      ),
      notes.putting({ _id: 'm', terms: ['cat!1', 'eel!1'] }),
    ]);
    const [failed] = await Promise.allSettled([
      store.write([
        notes.inserting({ _id: 'y', terms: ['cat!9'] }),
        notes.inserting({ _id: 'm', terms: [] }),
      ]),
      store.write([notes.deleting('c'), notes.inserting({ _id: 'z', terms: ['eel!1'] })]),
    ]);
    expect(failed).toMatchObject({ reason: expect.any(DuplicateId) });
    expect(await holders(store, 'cat!', 'cat"')).toEqual(['cat!1 m', 'cat!2 b']);
    expect(await holders(store, 'eel!1')).toEqual(['eel!1 m', 'eel!1 z']);
    const all = ['cat!1 m', 'cat!2 b', 'cats!1 x', 'eel!1 m', 'eel!1 z', '猫!1 b'];
    expect(await holders(store, '0', '\u{10ffff}')).toEqual(all);

    for (const other of storeKinds.map(freshLocation)) {
      await replaceContents(other, readContents(location), false);
      expect(await holders((await openForTest(other)).store, '0', '\u{10ffff}')).toEqual(all);
    }

    await notes.commit(notes.updating({ filter: everything }, (note) => ({ ...note, terms: ['fox!1'] })));
    expect(await holders(store, '0', 'eel!9')).toEqual([]);
    await store.dropTable(table);
    expect(await holders(store, 'fox!1')).toEqual([]);
  });

  test('gives every holder of a very common term', async () => {
    const { store } = await openForTest(freshLocation(kind));
    await store.write([
      {
        kind: 'insert',
        table,
        documents: numbered(6000, (n) => ({ terms: ['a!1', 'a!2', `b!${n % 200}`] })),
      },
    ]);
    // SQLite reads each of these in another way.
    for (const [from, to, count] of [
      ['a!', 'a"', 12_000],
      ['b!', 'b"', 6000],
      ['a!', 'b"', 18_000],
    ] as const)
      expect(new Set(await holders(store, from, to)).size).toBe(count);
  });
});

import { describe, expect, test } from 'vitest';
import type { Checked } from '../../../data/collections/write/bulk.ts';
import { documentsOf } from '../../../data/store/documents.ts';
import { siteTable } from '../../../data/store/tables.ts';
import { storeKinds } from '../../support/stores.ts';
import { hook, openService } from './support.ts';

const fields = { text: { type: 'text' } };

describe.each(storeKinds)('a search index on %s', (kind) => {
  test('misses no write that began before it, or that came between the batches of its rebuild', async () => {
    const { collections, store } = await openService(kind);
    const search = async ($search: string) =>
      (await collections.ask(hook, 'notes', { hints: { $search, $fields: { _id: 1 } } })) as any[];
    async function rebuild() {
      const state = await documentsOf<any>(store, siteTable('site', 'search-indexes')).get('notes');
      return collections.searchRebuilds.rebuild('notes', state.generation, { done: 0, total: 0 });
    }
    await collections.define('notes', { fields });
    const bodies = Array.from({ length: 250 }, (_, n) => ({ text: `old ${'word '.repeat(n % 3)}` }));
    const records = await collections.create(hook, 'notes', bodies);
    const importing = await collections.bulk(hook, 'notes');
    await collections.define('notes', { fields, search: { text: 1 } });

    let scanned: any[] = [];
    for await (const { done } of await rebuild()) {
      if (done > 200) continue;
      await collections.remove(hook, 'notes', [records[0]._id, records[249]._id]);
      for (const { _id } of [records[1], records[248]])
        await collections.update(hook, 'notes', _id, { text: 'new' });
      scanned = await search('old');
    }
    expect(scanned).toHaveLength(246);
    expect(await search('old')).toEqual(scanned);
    expect(await search('new')).toHaveLength(2);

    const rows = [{ body: { text: 'imported' } }, { body: { text: 'imported' }, previous: records[2] }];
    const written = await importing.commit((await importing.check(rows)) as Checked[], () => []);
    expect(await search('imported')).toHaveLength(2);
    await importing.undo(
      written.map(({ record, previous }) => ({ id: record._id, version: record._version, previous })),
      [],
    );
    expect(await search('imported')).toEqual([]);
    expect(await search('old')).toEqual(scanned);

    await collections.drop(hook, 'notes');
    await collections.define('notes', { fields, search: { text: 1 } });
    for await (const progress of await rebuild()) expect.unreachable(`It indexed ${progress.done} records.`);
    expect(await (await collections.select(hook, 'notes', { hints: { $search: 'old' } })).count()).toBe(0);
  });
});

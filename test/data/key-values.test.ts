import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { createKeyValues, type KeyValues } from '../../data/key-values.ts';
import { everything } from '../../data/query/tree.ts';
import type { Store } from '../../data/store/contract.ts';
import { openStore } from '../../data/store/open.ts';
import { siteTable } from '../../data/store/tables.ts';
import { freshLocation, storeKinds } from '../support/stores.ts';

describe.each(storeKinds)('key-values on %s', (kind) => {
  let store: Store;
  beforeAll(async () => void (store = await openStore(freshLocation(kind))));
  afterAll(() => store.close());
  afterEach(() => vi.useRealTimers());

  const named = (name: string) => createKeyValues(store, siteTable('s', name));
  const pass = (ms: number) => vi.setSystemTime(Date.now() + ms);
  async function keysOf(kv: KeyValues, ...args: Parameters<KeyValues['list']>) {
    const keys = [];
    for await (const batch of kv.list(...args)) keys.push(...batch.map(({ key }) => key));
    return keys;
  }

  test('sweeps and deletes any number of keys in small commits, and spares the rest', async () => {
    const kv = named('many');
    // Inserted as they are stored, which is much quicker than setting each.
    const entry = (key: string, expiresAt: number | null) => ({
      _id: `\u001f${key}`,
      key,
      value: 'v',
      expiresAt,
    });
    const documents = Array.from({ length: 1100 }, (_, n) => [
      entry(`old/${n}`, n + 1),
      entry(`cache/${n}`, null),
    ]).flat();
    await store.write([{ kind: 'insert', table: siteTable('s', 'many'), documents }]);
    await kv.set('kept', 'v');
    const commits: number[] = [];
    const stop = store.subscribe((change) => change.kind === 'delete' && commits.push(change.ids.length));

    await kv.sweep();
    expect(await kv.deleteAll('cache/')).toBe(1100);
    stop();
    expect([commits, await keysOf(kv, '')]).toEqual([[1000, 100, 1000, 100], ['kept']]);
  });

  test('lists a prefix in key order, within one key space', async () => {
    const kv = named('order');
    for (const key of ['a/é', 'a/b', 'a/\u{10ffff}z', 'a/', 'a0', 'A/b', 'a/%']) await kv.set(key, 'v');
    await kv.set('a/other', 'v', { keyspace: 'k' });
    expect(await keysOf(kv, 'a/')).toEqual(['a/', 'a/%', 'a/b', 'a/é', 'a/\u{10ffff}z']);
    expect(await keysOf(kv, 'a/', { after: 'a/b' })).toEqual(['a/é', 'a/\u{10ffff}z']);
    expect(await kv.deleteAll('a/')).toBe(5);
    expect([await keysOf(kv, ''), await keysOf(kv, '', { keyspace: 'k' })]).toEqual([
      ['A/b', 'a0'],
      ['a/other'],
    ]);
  });

  test('an expired key is never seen, and a sweep frees it', async () => {
    const kv = named('expiry');
    await kv.set('brief', 'v', { ttlMs: 60_000 });
    await kv.set('lasting', 'v');
    expect(await keysOf(kv, '')).toEqual(['brief', 'lasting']);
    pass(60_000);
    expect([await kv.get('brief'), await keysOf(kv, ''), await kv.delete('brief')]).toEqual([
      undefined,
      ['lasting'],
      0,
    ]);
    await kv.sweep();
    expect(await store.count(siteTable('s', 'expiry'), everything)).toBe(1);
  });

  test("a counter is atomic, and its time to live runs from the key's creation", async () => {
    const kv = named('counters');
    const add = async () => Number((await kv.increment('n', 1, { ttlMs: 100_000 })).value);
    const counts = await Promise.all(Array.from({ length: 50 }, add));
    expect(new Set(counts).size).toBe(50);
    pass(60_000);
    expect(await add()).toBe(51);
    pass(60_000);
    expect(await add()).toBe(1);
  });

  test('refuses what it cannot keep', async () => {
    const kv = named('refusals');
    await kv.set('word', 'text');
    await expect(kv.increment('word', 1)).rejects.toThrow('does not hold a number');
    await expect(kv.set('', 'v')).rejects.toThrow('empty');
    await expect(kv.set('k'.repeat(1025), 'v')).rejects.toThrow('1024 bytes');
    await expect(kv.set('k', 'v', { ttlMs: -1 })).rejects.toThrow('ttl');
    await expect(kv.set('k', 'v', { keyspace: 'a\u001fb' })).rejects.toThrow('control character');
    expect(await keysOf(kv, '')).toEqual(['word']);
  });
});

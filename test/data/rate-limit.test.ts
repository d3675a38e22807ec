import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createKeyValues } from '../../data/key-values.ts';
import { createRateLimiter } from '../../data/auth/rate-limit.ts';
import type { Store } from '../../data/store/contract.ts';
import { openStore } from '../../data/store/open.ts';
import { siteTable } from '../../data/store/tables.ts';
import { freshLocation, storeKinds } from '../support/stores.ts';

describe.each(storeKinds)('a rate limit on %s', (kind) => {
  let store: Store;
  beforeAll(async () => void (store = await openStore(freshLocation(kind))));
  afterAll(() => store.close());

  test('lets in the first of a burst, for each sender, and counts it in one write', async () => {
    const limiter = createRateLimiter(createKeyValues(store, siteTable('s', 'bursts')));
    const rule = { name: 'knock', counts: 'knocks', max: 3, windowMs: 600_000 };
    const knock = (who: string) =>
      limiter.count(rule, who).then(
        () => 'in',
        ({ status }) => status,
      );
    expect(await knock('a')).toBe('in');

    let writes = 0;
    store.subscribe(() => writes++);
    const answers = await Promise.all(['a', 'b', 'a', 'a', 'b', 'a'].map(knock));
    expect(answers).toEqual(['in', 'in', 'in', 429, 'in', 429]);
    expect(writes).toBe(2);
    expect([await knock('a'), await knock('b'), await knock('b')]).toEqual([429, 'in', 429]);
  });
});

import { AppError } from '../../../data/errors.ts';
import type { SiteData } from '../../../data/sites/site-data.ts';
import type { KeyValueCalls } from '../../protocol/host-calls.ts';
import type { Handlers } from '../../protocol/peer.ts';
import type { Cursors } from '../cursors.ts';

export function keyValueCalls(
  { keyValues, rateLimiter }: SiteData,
  cursors: Cursors,
): Handlers<KeyValueCalls> {
  async function* pairs(prefix: string, keyspace: string | undefined): AsyncIterable<string[]> {
    for await (const batch of keyValues.list(prefix, { keyspace })) {
      yield batch.map(({ key, value }) => JSON.stringify({ key, val: value }));
    }
  }

  return {
    'kv.get': async ({ key, keyspace }) => (await keyValues.get(key, { keyspace }))?.value ?? null,
    'kv.set': ({ key, value, ...options }) => keyValues.set(key, value, options),
    'kv.increment': async ({ key, amount, ...options }) =>
      Number((await keyValues.increment(key, amount, options)).value),
    'kv.scan': ({ key, keyspace }) => cursors.open(pairs(key, keyspace)),
    'kv.delete': ({ key, keyspace }) => keyValues.delete(key, { keyspace }),
    'kv.deleteAll': ({ key, keyspace }) => keyValues.deleteAll(key, { keyspace }),
    async 'rate.count'({ name, max, windowMs, client }) {
      try {
        await rateLimiter.count({ name: `hook:${name}`, counts: 'requests', max, windowMs }, client);
        return null;
      } catch (error) {
        if (!(error instanceof AppError) || error.status !== 429) throw error;
        return { message: error.message, headers: error.headers };
      }
    },
  };
}

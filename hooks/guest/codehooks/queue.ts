import { runOptionsOf, type StartOptions } from '../native/background/start-options.ts';
import type { Database } from '../native/data/db.ts';
import type { FindOptions } from '../native/data/find-options.ts';
import type { Runtime } from '../runtime.ts';
import { searchOf } from './queries.ts';

interface QueueMethods {
  enqueue: (name: string, payload?: unknown, options?: object | null) => Promise<{ _id: string }>;
  runAt: (date: unknown, payload: unknown, name: string) => Promise<{ _id: string }>;
  enqueueFromQuery: (
    collection: string,
    query: unknown,
    name: string,
    options?: FindOptions,
  ) => Promise<{ count: number }>;
}

/** An item of a queue is a run of the job that its worker became. */
export function createQueueMethods({ ask }: Runtime, db: Database): QueueMethods {
  async function start(name: string, input: unknown, when: StartOptions): Promise<{ _id: string }> {
    return { _id: (await ask('runs.start', { kind: 'job', name, input, ...runOptionsOf(when) })).id };
  }

  return {
    async enqueue(name, payload, options) {
      // Programs pass options that only codehooks.io knows, and must still run.
      const names = Object.keys(options ?? {});
      if (names.length > 0) console.warn('enqueue("%s") ignores its options: %s.', name, names.join(', '));
      return start(name, payload, {});
    },
    runAt: async (at, payload, name) => start(name, payload, { at }),
    async enqueueFromQuery(collection, given, name, wanted) {
      const { query, options } = searchOf(given, wanted);
      if (!wanted) return { count: await ask('runs.startEach', { name, collection, query }) };
      let count = 0;
      for await (const batch of db.getMany(collection, query, options).batches()) {
        count += (await Promise.all(batch.map((record) => start(name, record, {})))).length;
      }
      return { count };
    },
  };
}

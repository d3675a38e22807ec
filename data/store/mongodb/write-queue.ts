import type { Write } from '../contract.ts';
import type { Outcome } from '../outcome.ts';
import { lockKeysOf, soleId } from './targets.ts';

export type Commit = (writes: readonly Write[]) => Promise<Outcome[]>;

/** Group commit: batches that wait for the same documents, and will share a transaction. */
interface Group {
  keys: string;
  batches: (readonly Write[])[];
  /** How many more documents may join. It is zero once the commit has begun. */
  room: number;
  /** One result for each batch. */
  results: Promise<PromiseSettledResult<Outcome[]>[]>;
}

/** Other nodes wait for the documents of an open transaction, so it stays short. */
const MAX_SHARED_DOCUMENTS = 64;

/**
 * Commits a batch once all earlier batches that write one of its documents have ended. `failsAll` recognizes errors
 * that no single batch caused, after which none may be retried.
 */
export function createWriteQueue(commit: Commit, failsAll: (error: unknown) => boolean): Commit {
  const lastByKey = new Map<string, Group>();

  async function commitGroup({ batches }: Group): Group['results'] {
    if (batches.length > 1) {
      try {
        const outcomes = await commit(batches.flat());
        return batches.map(({ length }) => ({ status: 'fulfilled', value: outcomes.splice(0, length) }));
      } catch (reason) {
        if (failsAll(reason)) return batches.map(() => ({ status: 'rejected', reason }));
      }
    }
    const results = [];
    for (const batch of batches) results.push(...(await Promise.allSettled([commit(batch)])));
    return results;
  }

  function queue(keys: string[]): Group {
    // All keys are queued at once, so two groups cannot deadlock.
    const earlier = Promise.all(keys.flatMap((key) => lastByKey.get(key)?.results ?? []));
    const results = earlier.then(async () => {
      group.room = 0;
      const settled = await commitGroup(group);
      for (const key of keys) if (lastByKey.get(key) === group) lastByKey.delete(key);
      return settled;
    });
    const group: Group = { keys: keys.join(), batches: [], room: MAX_SHARED_DOCUMENTS, results };
    for (const key of keys) lastByKey.set(key, group);
    return group;
  }

  return async (writes) => {
    const keys = writes.flatMap(lockKeysOf);
    const size = writes.reduce((sum, write) => sum + documentsIn(write), 0);
    const last = lastByKey.get(keys[0] ?? '');
    const canJoin =
      last?.keys === keys.join() && size <= last.room && keys.every((key) => lastByKey.get(key) === last);
    const group = canJoin ? last : queue(keys);
    group.room -= size;
    const position = group.batches.push(writes) - 1;
    const result = (await group.results)[position] as PromiseSettledResult<Outcome[]>;
    if (result.status === 'rejected') throw result.reason;
    return result.value;
  };
}

function documentsIn(write: Write): number {
  if (write.kind === 'insert') return write.documents.length;
  return soleId(write) === undefined ? Infinity : 1;
}

import { expect, test } from 'vitest';
import type { Write } from '../../../../data/store/contract.ts';
import { createWriteQueue } from '../../../../data/store/mongodb/write-queue.ts';
import { table } from '../support.ts';

/** Sends the batches at once, each a text with a letter for each of its documents, and tells what was committed. */
async function commitsOf(batches: string[], failure?: Error) {
  const commits: string[] = [];
  const commit = createWriteQueue(
    async (writes) => {
      commits.push(writes.map((write) => (write as { id: string }).id).join(''));
      if (failure) throw failure;
      return writes.map(() => ({ kind: 'update', table, ids: [], documents: [] }));
    },
    (error) => error instanceof RangeError,
  );
  const upsert = (id: string): Write => ({ kind: 'upsert', table, id, change: () => ({ _id: id }) });
  const results = await Promise.allSettled(batches.map((batch) => commit(batch.split('').map(upsert))));
  return { commits, failed: results.filter(({ status }) => status === 'rejected').length };
}

test('batches that wait for the same documents share a commit, of a bounded size', async () => {
  const { commits } = await commitsOf(Array(70).fill('a'));
  expect(commits.map(({ length }) => length)).toEqual([64, 6]);
});

test('a batch does not overtake an earlier one on any of its documents', async () => {
  expect((await commitsOf(['ab', 'ab', 'b', 'ab'])).commits).toEqual(['abab', 'b', 'ab']);
});

test('after a refusal each batch is tried alone', async () => {
  expect(await commitsOf(['a', 'a'], new Error('No.'))).toEqual({ commits: ['aa', 'a', 'a'], failed: 2 });
});

test('a commit that may have landed is never tried again', async () => {
  expect(await commitsOf(['a', 'a'], new RangeError('Lost.'))).toEqual({ commits: ['aa'], failed: 2 });
});

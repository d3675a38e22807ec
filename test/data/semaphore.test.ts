import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { createSemaphore } from '../../data/async/semaphore.ts';

/** Claims are named by their owner's letter and a number. */
function watched(capacity: number, share: number) {
  const semaphore = createSemaphore({ capacity, share });
  const holders = new Map<string, () => void>();
  return {
    semaphore,
    claim: (name: string, weight: number) =>
      void semaphore.acquire({ owner: name.charAt(0), weight }).then((release) => holders.set(name, release)),
    async holdersAfter(released = '') {
      holders.get(released)?.();
      holders.get(released)?.();
      holders.delete(released);
      await nextTurn();
      return [...holders.keys()];
    },
  };
}

test('one owner gets no more than its share, however heavy its claim, and others get the rest', async () => {
  const { claim, holdersAfter } = watched(4, 3);
  for (const [name, weight] of Object.entries({ a1: 99, a2: 1, b1: 1 })) claim(name, weight);
  expect(await holdersAfter()).toEqual(['a1', 'b1']);
  expect(await holdersAfter('a1')).toEqual(['b1', 'a2']);
});

test('owners take turns', async () => {
  const { claim, holdersAfter } = watched(1, 1);
  for (const name of ['a1', 'a2', 'a3', 'b1']) claim(name, 1);
  expect(await holdersAfter()).toEqual(['a1']);
  expect(await holdersAfter('a1')).toEqual(['b1']);
  expect(await holdersAfter('b1')).toEqual(['a2']);
});

test('a claim that times out makes way for those behind it', async () => {
  const { semaphore, claim, holdersAfter } = watched(2, 2);
  claim('a1', 1);
  const late = semaphore.acquire({
    owner: 'b',
    weight: 2,
    timeout: { ms: 1, error: () => new Error('Late') },
  });
  claim('c1', 1);
  await expect(late).rejects.toThrow('Late');
  expect(await holdersAfter()).toEqual(['a1', 'c1']);
});

import { setImmediate as nextTick } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { createMutex } from '../../../data/async/mutex.ts';

test('a mutex runs work in order, one piece at a time, and goes on after a failure', async () => {
  const mutex = createMutex();
  const steps: string[] = [];
  const work = (name: string) => async () => {
    steps.push(`${name} begins`);
    await nextTick();
    steps.push(`${name} ends`);
    if (name === 'a') throw new Error('a failed');
    return name;
  };
  const results = Promise.allSettled([mutex.run(work('a')), mutex.run(work('b'))]);

  await mutex.idle();
  expect(steps).toEqual(['a begins', 'a ends', 'b begins', 'b ends']);
  expect(await results).toMatchObject([{ reason: { message: 'a failed' } }, { value: 'b' }]);
});

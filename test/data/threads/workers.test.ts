import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { AppError } from '../../../data/errors.ts';
import { createWorkers, type TaskOptions, type Workers } from '../../../data/threads/workers.ts';

type Served = Record<'double' | 'refuse' | 'loop' | 'hoard', (input: number) => number>;

const SOURCE = `
  import { AppError } from './data/errors.ts';
  import { serveTasks } from './data/threads/serve-tasks.ts';
  serveTasks({
    double: (number) => number * 2,
    refuse(status) { throw new AppError(status, 'No.', { name: 'LimitError' }); },
    loop() { for (;;); },
    hoard() { for (const held = []; ; ) held.push({ at: held.length }); },
  });`;

let folder: string;
beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'workers-'));
  const stdin = { contents: SOURCE, resolveDir: process.cwd() };
  await build({ stdin, bundle: true, platform: 'node', outfile: join(folder, 'thread.cjs') });
});
afterAll(() => rm(folder, { recursive: true }));

function start(): Workers<Served> {
  const entry = join(folder, 'thread.cjs');
  const workers = createWorkers<Served>({ entry, heapMb: 32, threads: 2, maxQueued: 1 });
  onTestFinished(workers.close);
  return workers;
}

const of = (owner: string, timeoutMs = 60_000): TaskOptions => ({
  owner,
  timeoutMs,
  tooSlow: () => new AppError(504, 'Too slow.'),
});

test('a task gives its result, or its error with the status and name', async () => {
  const { run } = start();
  expect(await run('double', 21, of('a'))).toBe(42);
  await expect(run('refuse', 413, of('a'))).rejects.toMatchObject({ status: 413, name: 'LimitError' });
});

test('a task that runs out of time or memory is ended, and the next one runs', async () => {
  const { run } = start();
  await expect(run('loop', 0, of('a', 50))).rejects.toMatchObject({ status: 504 });
  await expect(run('hoard', 0, of('a'))).rejects.toMatchObject({ status: 413 });
  expect(await run('double', 1, of('a'))).toBe(2);
});

test('one owner takes neither every thread nor a queue without end', async () => {
  const { run, close } = start();
  const running = Promise.allSettled([run('loop', 0, of('a'))]);
  const queued = expect(run('double', 1, of('a', 50))).rejects.toMatchObject({ status: 503 });
  await expect(run('double', 1, of('a'))).rejects.toMatchObject({ status: 503 });
  await queued;
  expect(await run('double', 2, of('b'))).toBe(4);
  await close();
  expect(await running).toMatchObject([{ reason: { status: 503 } }]);
});

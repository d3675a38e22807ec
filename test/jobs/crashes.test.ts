import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { spawnServer } from '../support/process.ts';
import { writeFiles } from '../support/server.ts';
import { freshLocation, storeKinds } from '../support/stores.ts';
import {
  ended,
  marksOf,
  once,
  open,
  queueJob,
  runOf,
  runsOf,
  sendEvent,
  startWorkflow,
  withCode,
} from './support.ts';

/** For each crash: how many steps run before it, and how long the steps and sleeps of four new runs take. */
const times = (max: number) => fc.array(fc.nat({ max }), { minLength: 4, maxLength: 4 });
const crashes = fc.sample(
  fc.noBias(
    fc.record({
      stepsBefore: fc.integer({ min: 5, max: 14 }),
      inputs: fc.array(fc.record({ workMs: times(40), restMs: times(60) }), { minLength: 4, maxLength: 4 }),
    }),
  ),
  { seed: Number(process.env.FUZZ_SEED ?? 1), numRuns: 4 },
);

const files = {
  ...withCode(`
    Cloud.workflow('long', async ({ step, run, input }) => {
      for (let n = 0; n < 4; n++) {
        // A step gives the attempt that was recorded, so one that ran again after that shows as a later mark.
        await step.do('work ' + n, async () => {
          const attempt = await mark('work', { run: run.id, step: 'work ' + n, pid: process.pid, at: performance.now() });
          await pause(input.workMs[n]);
          return attempt;
        });
        await step.sleep('rest', input.restMs[n]);
      }
      return step.waitForEvent('go');
    });
    Cloud.job('single', { concurrency: 1, retries: 0 }, async () => { await mark('single', process.pid); await untilOpen('single'); });
    Cloud.job('patient', { retries: 0 }, () => pause(1000));
    Cloud.job('fatal', () => process.exit(3));`),
  // So long that no run may be waiting for a lease to end.
  'site.json': { settings: { limits: { leaseMs: 600_000 } } },
};

describe.each(storeKinds)('crashes on %s', (kind) => {
  const starter = () => {
    const location = freshLocation(kind);
    const folder = writeFiles(files);
    return () => spawnServer(location, ['--site', folder]);
  };

  test('every run finishes, and no completed step runs again', { timeout: 180_000 }, async () => {
    const start = starter();
    let server = await start();
    const ids: string[] = [];
    await queueJob(server, 'single');
    await expect.poll(() => marksOf(server, 'single')).toHaveLength(1);

    for (const [index, { stepsBefore, inputs }] of crashes.entries()) {
      const victim = index % 2 === 0 ? 'server' : 'hook process';
      const goal = (await marksOf(server, 'work')).length + stepsBefore;
      ids.push(...(await Promise.all(inputs.map((input) => startWorkflow(server, 'long', input)))));
      await expect.poll(async () => (await marksOf(server, 'work')).length).toBeGreaterThan(goal);
      if (victim === 'server') {
        await server.stop('SIGKILL');
        server = await start();
      } else process.kill((await marksOf(server, 'work')).at(-1).pid, 'SIGKILL');
    }

    await open(server, 'single');
    for (const id of ids) await sendEvent(server, id, 'go', id).expect(202);
    await expect
      .poll(() => runsOf(server, { status: 'completed' }), { timeout: 60_000 })
      .toHaveLength(ids.length + 1);
    const marks = await marksOf(server, 'work');
    for (const id of ids) {
      const { output, steps } = await runOf(server, id);
      expect([output, steps.length]).toEqual([id, 9]);
      for (const { name, output } of steps.filter(({ kind }: any) => kind === 'step'))
        expect(marks.findLast(({ run, step }) => run === id && step === name)).toEqual(output);
    }
  });

  test('a run that is cut off by a stop goes on after it', async () => {
    const start = starter();
    const first = await start();
    const id = await queueJob(first, 'single');
    await expect.poll(() => marksOf(first, 'single')).toHaveLength(1);
    expect(await first.stop()).toBe(0);
    const second = await start();
    await open(second, 'single');
    await once(second, id, { status: 'completed', failures: 0 });
  });
});

test('a job that ends its process every time is given up on, and takes no other with it', async () => {
  const server = await spawnServer(freshLocation('sqlite'), ['--site', writeFiles(files)]);
  const [bystander, culprit] = await Promise.all([queueJob(server, 'patient'), queueJob(server, 'fatal')]);
  expect((await ended(server, culprit)).error.message).toContain('exited with code 3');
  await once(server, bystander, { status: 'completed', failures: 0 });
});

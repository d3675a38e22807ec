import { describe, expect, onTestFinished, test } from 'vitest';
import { valueOf } from '../hooks/support.ts';
import { startSite, useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';
import {
  control,
  ended,
  marksOf,
  once,
  open,
  parked,
  runOf,
  startWorkflow,
  stepsOf,
  withCode,
} from './support.ts';

const code = `
  const fail = (message) => { throw new Error(message); };
  const define = (name, body) => Cloud.workflow(name, (context) => {
    const note = (what) => mark(context.input?.trail ?? context.run.id, what);
    const book = (part, work = () => {}, options = {}) => context.step.do(part,
      { compensate: (booked) => note('undo ' + booked), ...options }, async () => { await work(); return note(part); });
    return body({ ...context, note, book });
  });

  define('sleeping', async ({ step, book }) => { await book('a'); await book('b'); await step.sleep('rest', '1h'); await book('c'); });
  define('insisting', async ({ step, book, note }) => {
    await book('a');
    for (;;) await step.waitForEvent('reply').catch(() => note('caught'));
  });
  define('recovering', async ({ step, book }) => {
    await step.do('try', { retries: 0 }, () => fail('Full')).catch((error) => error.message === 'Full' || fail('Other'));
    await book('a');
    await step.sleep('rest', '1h');
  });
  define('busy', async ({ book, run, input }) => {
    await book('a');
    await book('b', () => untilOpen(run.id));
    if (input.goesOn) await book('c');
  });
  define('crashing', async ({ step, book, note, run }) => {
    const crashOnce = async (key) => (await Cloud.kv.incr(run.id + key)) === 1 && process.exit(1);
    await book('a', undefined, { compensate: async () => { await crashOnce('a'); await note('undo a'); } });
    await book('b', async () => { await untilOpen(run.id); await crashOnce('b'); });
  });
  define('parent', async ({ step, book, note, run }) => {
    await book('p');
    await step.runWorkflow('quick', {}, { compensate: (result) => note('undo ' + result) });
    await step.runWorkflow('sleeping', { trail: run.id });
  });
  define('hanging', async ({ step, book, note, run }) => {
    await book('a');
    await book('b', undefined, { compensate: () => untilOpen(run.id).then(() => note('undo b')) });
    await step.do('pay', { retries: 0 }, () => fail('Declined'));
  });
  define('quick', () => 'quick');
  define('stuck', async ({ step, book, note, input }) => {
    await book('a');
    await book('b', undefined, { retries: 1, backoff: input.backoff, compensate: async () => fail(await note('refused')) });
    await (input.fails ? step.do('pay', { retries: 0 }, () => fail('Declined')) : step.sleep('rest', '1h'));
  });`;

describe.each(storeKinds)('compensation on %s', (kind) => {
  const site = useSite(kind, withCode(code));
  const undo = (id: string) => valueOf(site, `return Cloud.runs.cancel('${id}', { compensate: true })`);
  const inStep = (id: string, step: string) =>
    expect.poll(async () => stepsOf(await runOf(site, id))).toContain(step);

  test.each([
    { name: 'sleeping', marks: ['a', 'b', 'undo b', 'undo a'] },
    { name: 'sleeping', isPaused: true, marks: ['a', 'b', 'undo b', 'undo a'] },
    { name: 'insisting', marks: ['a', 'undo a'] },
    { name: 'recovering', marks: ['a', 'undo a'] },
  ])('a cancel undoes the run "$name" (paused: $isPaused)', async ({ name, isPaused, marks }) => {
    const id = await startWorkflow(site, name);
    await parked(site, id);
    if (isPaused) await control(site, id, 'pause').expect(200);
    expect(await undo(id)).toMatchObject({ status: 'running', isCanceling: true });
    const run = await ended(site, id);
    expect(run).toMatchObject({
      status: 'canceled',
      isCanceling: false,
      error: null,
      failedCompensations: [],
    });
    expect(await undo(id)).toEqual(run);
    expect(await marksOf(site, id)).toEqual(marks);
  });

  test('a plain cancel undoes nothing, and a run that has not begun ends at once', async () => {
    const id = await startWorkflow(site, 'sleeping');
    await parked(site, id);
    expect((await control(site, id, 'cancel').expect(200)).body.status).toBe('canceled');
    const refusal = `return Cloud.runs.cancel('${id}', { compensate: true }).catch((error) => error.message)`;
    expect(await valueOf(site, refusal)).toContain('without compensation');
    expect(await marksOf(site, id)).toEqual(['a', 'b']);

    const later = `return (await Cloud.runs.start('sleeping', {}, { in: '1h' })).cancel({ compensate: true })`;
    expect(await valueOf(site, later)).toMatchObject({ status: 'canceled', steps: [] });
  });

  test.each([true, false])(
    'a step in flight completes and is undone (another follows: %s)',
    async (goesOn) => {
      const id = await startWorkflow(site, 'busy', { goesOn });
      await inStep(id, 'b running');
      await undo(id);
      await open(site, id);
      expect((await ended(site, id)).status).toBe('canceled');
      expect(await marksOf(site, id)).toEqual(['a', 'b', 'undo b', 'undo a']);
    },
  );

  test('a crash in the last step or in a compensation loses neither', async () => {
    const id = await startWorkflow(site, 'crashing');
    await inStep(id, 'b running');
    await undo(id);
    await open(site, id);
    expect((await ended(site, id)).status).toBe('canceled');
    expect(await marksOf(site, id)).toEqual(['a', 'b', 'undo b', 'undo a']);
  });

  test('children are undone before their parent, and a retry starts over', async () => {
    const id = await startWorkflow(site, 'parent');
    await expect.poll(() => marksOf(site, id)).toEqual(['p', 'a', 'b']);
    await undo(id);
    const { steps } = await ended(site, id);
    expect((await runOf(site, steps[2].child)).status).toBe('canceled');
    expect((await marksOf(site, id)).slice(3)).toEqual(['undo b', 'undo a', 'undo quick', 'undo p']);
    await control(site, id, 'retry').expect(200);
    await expect.poll(async () => (await marksOf(site, id)).slice(7)).toEqual(['p', 'a', 'b']);
  });

  test('a compensation that waits for its retry holds no process, and lets the others go ahead', async () => {
    const id = await startWorkflow(site, 'stuck', { backoff: '1h', fails: true });
    await inStep(id, '(undo) a completed');
    expect(Date.parse((await parked(site, id)).nextAt)).toBeGreaterThan(Date.now() + 3_000_000);
    expect(await marksOf(site, id)).toEqual(['a', 'b', 'refused', 'undo a']);
  });

  test.each([
    { fails: true, run: { status: 'failed', error: { message: 'Declined' } } },
    { fails: false, run: { status: 'canceled', error: { message: expect.stringContaining('failed: "b"') } } },
  ])('a $run.status run names the compensation that used up its retries', async ({ fails, run }) => {
    const id = await startWorkflow(site, 'stuck', { backoff: 20, fails });
    if (!fails) await parked(site, id).then(() => undo(id));
    await once(site, id, { ...run, failedCompensations: ['b'] });
    expect(await marksOf(site, id)).toEqual(['a', 'b', 'refused', 'undo a', 'refused']);
  });
});

test('a compensation that hangs lets the others go ahead, and may still complete', async () => {
  const site = await startSite('sqlite', withCode(code));
  onTestFinished(site.close);
  const id = await startWorkflow(site, 'hanging');
  await expect.poll(() => marksOf(site, id), { timeout: 40_000 }).toEqual(['a', 'b', 'undo a']);
  await open(site, id);
  await once(site, id, { status: 'failed', error: { message: 'Declined' }, failedCompensations: [] });
  expect(await marksOf(site, id)).toEqual(['a', 'b', 'undo a', 'undo b']);
});

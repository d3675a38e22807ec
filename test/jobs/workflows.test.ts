import { describe, expect, test } from 'vitest';
import { valueOf } from '../hooks/support.ts';
import { useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';
import {
  ended,
  marksOf,
  once,
  open,
  parked,
  runOf,
  sendEvent,
  startWorkflow,
  stepsOf,
  withCode,
} from './support.ts';

const code = `
  import { defineWorkflow } from 'openworkflow';
  const define = (name, body, spec) => Cloud.workflow({ name, ...spec }, (params) =>
    body({ ...params, note: (what) => mark(params.run.id, what) }));
  const fail = (message) => { throw new Error(message); };

  const square = defineWorkflow({ name: 'square' }, async ({ input, step }) => {
    await step.sleep('think', '10ms');
    return step.run({ name: 'multiply' }, () => input.n < 0 ? fail('Negative') : input.n ** 2);
  });
  globalThis.square = square;
  define('refuse', () => fail('Never'));
  define('parent', async ({ step }) => [
    await Promise.all([2, 3].map((n) => step.runWorkflow(square.spec, { n }))),
    await step.runWorkflow('refuse').catch((error) => error.message),
  ]);
  define('loop', async ({ step, note }) => {
    for (const n of [1, 2, 3]) { await step.do('count', () => note(n)); await step.sleep('rest', 5); }
  });
  define('branches', async ({ step }) => {
    const results = await Promise.all([80, 0].map(async (ms) => {
      await step.do('first', () => pause(ms));
      return step.do('second', () => ms);
    }));
    await step.sleep('replay', 20);
    return results;
  });
  define('race', async ({ step }) => {
    const winner = await Promise.race([step.waitForEvent('reply'), step.sleep('patience', 10).then(() => 'sleep')]);
    await step.waitForEvent('first');
    await step.waitForEvent('second');
    return winner;
  });
  define('uneven', ({ step, note }) => Promise.all([
    step.sleep('long', '1h'),
    step.do('failing', { retries: 1, backoff: '1h' }, async () => fail(await note('tried'))),
    step.do('begin', () => pause(20)).then(() => step.sleep('short', 20)).then(() => step.do('end', () => note('end'))),
  ]));
  define('swallowing', async ({ step, note }) => {
    try { await step.sleepUntil('soon', Date.now() + 30); } catch { await note('caught'); }
  });
  define('stubborn', async ({ step, note }) => {
    await step.do('once', () => note('once'));
    await step.run({ name: 'thrice', retryPolicy: { maximumAttempts: 3, initialInterval: '10ms' } },
      async () => fail(await note('again')));
  });
  define('slow', ({ step }) => step.do('hang', { retries: 0, timeout: 30 }, () => new Promise(() => {})));
  define('retried', async ({ step, note }) => {
    await step.do('once', () => note('once'));
    fail(await note('body'));
  }, { retryPolicy: { maximumAttempts: 2, initialInterval: '10ms' } });
  define('early', async ({ step }) => {
    await step.do('busy', () => untilOpen('early'));
    return [await step.waitForEvent('a', { type: 'paid' }), await step.waitForEvent('b', { type: 'paid' })];
  });
  define('impatient', ({ step }) => step.waitForEvent('reply', { timeout: '20ms' }).catch((error) => error.name));
  define('approval', async ({ step, run }) => { await run.progress('asked'); return step.waitForApproval(); });
  define('trip', async ({ step, note, input }) => {
    for (const part of ['flight', 'car', 'hotel']) {
      const compensate = (booked) => note('undo ' + booked);
      await step.do(part, { compensate }, () => note(part));
    }
    if (input?.waits) await step.sleep('wait', '1h');
    await step.do('pay', { retries: 0, compensate: () => note('refund') }, () => fail('Declined'));
  });
  define('listening', ({ step }) => step.waitForSignal({ signal: 'bell' }));
  define('ringing', ({ step }) => step.sendSignal({ signal: 'bell', data: 'ding' }));
  define('endless', async ({ step }) => {
    await Promise.all(Array.from({ length: 1001 }, () => step.do('one', () => 1)));
    await step.sleep('rest', 1);
  });
  define('counting', async ({ step, run, note }) => {
    for (const n of [1, 2, 3]) {
      await run.progress(n);
      if (n === 1) await note((await Cloud.runs.get(run.id)).progress);
      await step.waitForEvent('next');
    }
  });
  define('outside', ({ step }) =>
    Promise.race([step.sleep('long', '1h'), pause(100).then(() => step.do('late', () => 'late'))]));
  define('circular', () => { const it = {}; return (it.self = it); });`;

describe.each(storeKinds)('workflows on %s', (kind) => {
  const site = useSite(kind, withCode(code));
  const finish = async (name: string, input?: object) => ended(site, await startWorkflow(site, name, input));

  test('runs the defineWorkflow of openworkflow, once for a key', async () => {
    const [first, second, result] = await valueOf(
      site,
      `const start = (n) => square.run({ n }, { idempotencyKey: 'order-1' });
      const handles = await Promise.all([start(4), start(4)]);
      return [handles[0].id, handles[1].id, await (await start(5)).result()]`,
    );
    expect([second, result]).toEqual([first, 16]);
    expect(stepsOf(await runOf(site, first))).toEqual(['think completed', 'multiply completed']);
  });

  test.each([
    { name: 'parent', run: { output: [[4, 9], 'Never'] } },
    { name: 'loop', run: { status: 'completed' }, marks: [1, 2, 3] },
    { name: 'branches', run: { output: [80, 0] } },
    { name: 'outside', run: { output: 'late' } },
    { name: 'swallowing', run: { status: 'completed' } },
    { name: 'impatient', run: { output: 'TimeoutError' } },
    { name: 'slow', run: { error: { message: 'The step "hang" exceeded its timeout of 30 ms.' } } },
    { name: 'circular', run: { error: { message: expect.stringContaining('circular') } } },
    { name: 'retried', run: { status: 'failed', failures: 2 }, marks: ['once', 'body', 'body'] },
    {
      name: 'stubborn',
      run: { status: 'failed', error: { message: 'again' }, steps: [{ attempts: 1 }, { attempts: 3 }] },
      marks: ['once', 'again', 'again', 'again'],
    },
    {
      name: 'trip',
      run: { status: 'failed', error: { message: 'Declined' } },
      marks: ['flight', 'car', 'hotel', 'undo hotel', 'undo car', 'undo flight'],
    },
  ])('$name', async ({ name, run, marks = [] }) => {
    const result = await finish(name);
    expect(result).toMatchObject(run);
    expect(await marksOf(site, result.id)).toEqual(marks);
  });

  test('a race keeps its winner in every replay', async () => {
    const id = await startWorkflow(site, 'race');
    await expect.poll(async () => stepsOf(await runOf(site, id))).toContain('first waiting');
    await sendEvent(site, id, 'reply', 'event').expect(202);
    await sendEvent(site, id, 'first').expect(202);
    await expect.poll(async () => stepsOf(await parked(site, id))).toContain('second waiting');
    await sendEvent(site, id, 'second').expect(202);
    expect((await ended(site, id)).output).toBe('sleep');
  });

  test('a replay does not take the progress back', async () => {
    const id = await startWorkflow(site, 'counting');
    for (const progress of [1, 2, 3]) {
      await once(site, id, { progress, nextAt: expect.any(String) });
      await sendEvent(site, id, 'next').expect(202);
    }
    await ended(site, id);
    expect(await marksOf(site, id)).toEqual([1, 1, 2, 3]);
  });

  test('each branch goes on at its own time', async () => {
    const id = await startWorkflow(site, 'uneven');
    await expect.poll(() => marksOf(site, id)).toEqual(['tried', 'end']);
    expect(Date.parse((await parked(site, id)).nextAt)).toBeGreaterThan(Date.now() + 3_000_000);
  });

  test('keeps events that come before their waits, one for each', async () => {
    const id = await startWorkflow(site, 'early');
    await sendEvent(site, id, 'other', 0).expect(202);
    await sendEvent(site, id, 'paid', { sum: 1 }).expect(202);
    await sendEvent(site, id, 'paid', { sum: 2 }).expect(202);
    await open(site, 'early');
    expect((await ended(site, id)).output).toEqual([{ sum: 1 }, { sum: 2 }]);
    await sendEvent(site, id, 'paid').expect(409);
  });

  test.each([
    { payload: { approved: true, by: 'Ann' }, run: { output: { approved: true, by: 'Ann' } } },
    {
      payload: { approved: false, reason: 'Dear' },
      run: { error: { message: '"approval" was rejected: Dear' } },
    },
  ])('waits for an approval of $payload.approved', async ({ payload, run }) => {
    const id = await startWorkflow(site, 'approval');
    expect(await parked(site, id)).toMatchObject({ progress: 'asked', steps: [{ waitsFor: 'approval' }] });
    await sendEvent(site, id, 'approval', payload).expect(202);
    expect(await ended(site, id)).toMatchObject(run);
  });

  test('a deadline ends a sleep, and has the steps undone', async () => {
    const { id } = await valueOf(
      site,
      `return Cloud.runs.start('trip', { waits: true }, { deadlineAt: new Date(Date.now() + 500) })`,
    );
    await once(site, id, { status: 'failed', error: { message: 'The run exceeded its deadline.' } });
    const marks = await marksOf(site, id);
    const booked = marks.filter((what) => !what.startsWith('undo'));
    expect(marks).toEqual([...booked, ...booked.toReversed().map((part) => `undo ${part}`)]);
  });

  test('a signal reaches the runs that wait for it', async () => {
    const id = await startWorkflow(site, 'listening');
    await parked(site, id);
    expect((await finish('ringing')).output).toEqual({ workflowRunIds: [id] });
    expect((await ended(site, id)).output).toEqual({ data: 'ding' });
  });
});

describe('the limit on steps', () => {
  const site = useSite('sqlite', withCode(code));

  test('fails a run that exceeds it', async () => {
    expect((await ended(site, await startWorkflow(site, 'endless'))).error.message).toContain(
      'step limit of 1000',
    );
  });
});

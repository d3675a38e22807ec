import { describe, expect, test } from 'vitest';
import { outcomeOf, valueOf } from '../hooks/support.ts';
import { useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';
import { control, ended, marksOf, once, open, queueJob, runOf, runsOf, withCode } from './support.ts';

const code = `Cloud.job('broken', { retries: 0 }, async () => { if (!(await Cloud.kv.get('mended'))) throw new Error('Out of ink'); });
  Cloud.job('double', async (req) => req.params.n * 2);
  Cloud.job('callback', (req, res) => { setTimeout(() => res.success('late'), 30); });
  Cloud.job('patient', (req, res) => {
    const timer = setTimeout(res.error, 3_600_000);
    globalThis.hurry = () => { clearTimeout(timer); res.success('hurried'); };
  });
  Cloud.job('hurry', () => pause(50).then(hurry));
  Cloud.job('refusing', { retries: 0 }, (req, res) => res.error('No paper'));
  Cloud.job('flaky', { retries: 3, backoff: 60 }, async (req) => {
    await mark(req.run.id, Date.now());
    if (req.run.attempt < 3) throw new Error('Not yet');
  });
  Cloud.job('narrow', { concurrency: 2 }, async () => {
    await mark('narrow', await Cloud.kv.incr('inside', 1));
    await untilOpen('narrow');
    await Cloud.kv.decr('inside', 1);
  });
  Cloud.job('greet', (req) => mark('greet', req.params.name));
  Cloud.job('reporting', async (req) => { await req.run.progress({ done: 1 }); });
  Cloud.job('spinning', { timeout: 200, retries: 0 }, () => { for (;;); });`;

describe.each(storeKinds)('queues on %s', (kind) => {
  const site = useSite(kind, withCode(code));

  test.each([
    { name: 'double', run: { status: 'completed', input: { n: 21 }, output: 42, error: null, steps: [] } },
    { name: 'callback', run: { status: 'completed', output: 'late' } },
    { name: 'refusing', run: { status: 'failed', error: { message: 'No paper' } } },
    { name: 'reporting', run: { status: 'completed', progress: { done: 1 } } },
  ])('the job $name ends as it says', async ({ name, run }) => {
    expect(await ended(site, await queueJob(site, name, { n: 21 }))).toMatchObject({ name, ...run });
  });

  test('a job that takes res lasts as long as its timer', async () => {
    const id = await queueJob(site, 'patient');
    await once(site, id, { status: 'running' });
    await queueJob(site, 'hurry');
    expect((await ended(site, id)).output).toBe('hurried');
  });

  test('retries with a wait that doubles', async () => {
    const id = await queueJob(site, 'flaky');
    expect(await ended(site, id)).toMatchObject({ status: 'completed', failures: 2, error: null });
    const [first, second, third] = await marksOf(site, id);
    expect(second - first).toBeGreaterThanOrEqual(60);
    expect(third - second).toBeGreaterThanOrEqual(120);
  });

  test("keeps a failed run for a retry, and logs the author's line", async () => {
    const id = await queueJob(site, 'broken');
    const { error } = await once(site, id, { status: 'failed' });
    expect(error).toMatchObject({ message: 'Out of ink', stack: expect.stringContaining('hooks/work.js:1') });
    await expect.poll(site.logText).toMatch(/The job "broken" failed: .*Out of ink/);
    await open(site, 'mended');
    await control(site, id, 'retry').expect(200);
    await once(site, id, { status: 'completed', error: null });
  });

  test('keeps to a limit, while other jobs go on', async () => {
    await valueOf(site, `for (let n = 0; n < 7; n++) await Cloud.schedule('narrow', {}, {})`);
    await expect.poll(() => marksOf(site, 'narrow')).toHaveLength(2);
    await ended(site, await queueJob(site, 'double'));
    expect(await runsOf(site, { name: 'narrow', status: 'pending' })).toHaveLength(5);
    await open(site, 'narrow');
    await expect.poll(() => runsOf(site, { name: 'narrow', status: 'completed' })).toHaveLength(7);
    expect(Math.max(...(await marksOf(site, 'narrow')))).toBe(2);
  });

  test('queues a job for each record of a query', async () => {
    const people = Array.from({ length: 80 }, (_, n) => ({ name: `p${n}`, isActive: n % 2 === 0 }));
    await site.operator.post('/rest/people').send(people).expect(201);
    const counts = await valueOf(
      site,
      `return [await Cloud.scheduleEach('greet', 'people', { isActive: true }),
        await Cloud.scheduleEach('greet', new Cloud.Query('people').equalTo('isActive', false))]`,
    );
    expect(counts).toEqual([{ count: 40 }, { count: 40 }]);
    await expect
      .poll(async () => (await marksOf(site, 'greet')).sort())
      .toEqual(people.map(({ name }) => name).sort());
  });

  test('starts a job at its time, unless it is unscheduled', async () => {
    const at = new Date(Date.now() + 3_600_000).toISOString();
    const later = await queueJob(site, 'double', {}, { at });
    const askedAt = Date.now();
    const soon = await ended(site, await queueJob(site, 'double', {}, { in: '200ms' }));
    expect(Date.parse(soon.startedAt)).toBeGreaterThanOrEqual(askedAt + 200);
    expect(await runOf(site, later)).toMatchObject({ status: 'pending', nextAt: at });
    expect(await valueOf(site, `return Cloud.unschedule('double')`)).toBe(1);
    expect(await runOf(site, later)).toMatchObject({ status: 'canceled' });
  });

  test('fails a job that could not start before its deadline', async () => {
    const id = await queueJob(site, 'double', {}, { in: '1h', deadlineAt: Date.now() + 100 });
    expect((await ended(site, id)).error.message).toBe('The run exceeded its deadline.');
  });

  test.each([
    [`Cloud.schedule('duble', {}, {})`, 'There is no job named "duble". Did you mean "double"?'],
    [`Cloud.schedule('double', {}, { in: 'soon' })`, 'A delay is milliseconds'],
    [`Cloud.schedule('double', {}, { at: 'noon' })`, 'The time of a run is a Date'],
    [`Cloud.schedule('double', {}, { every: '* *' })`, 'is not a schedule'],
    [`Cloud.schedule('double', 'x'.repeat(5e6))`, 'exceeds the limit of 4 MB'],
    [`Cloud.job('late', () => {})`, 'must be defined as the code loads'],
  ])('refuses %s', async (call, message) => {
    expect((await outcomeOf(site, `await ${call}`)).error.message).toContain(message);
  });

  test('ends a job that never yields, while routes answer and later jobs run', async () => {
    const id = await queueJob(site, 'spinning');
    expect(await valueOf(site, 'return 1')).toBe(1);
    expect((await ended(site, id)).error.message).toBe('The run exceeded its timeout of 200 ms.');
    await once(site, await queueJob(site, 'double', { n: 1 }), { output: 2 });
  });
});

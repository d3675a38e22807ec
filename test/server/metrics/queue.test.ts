import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { newRun } from '../../../jobs/runs/new-runs.ts';
import { createRunTables } from '../../../jobs/tables.ts';
import { control, ended, once, open, parked, queueJob, startWorkflow, withCode } from '../../jobs/support.ts';
import { adminApi } from '../../support/admin.ts';
import { key, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const files = {
  ...withCode(`
    Cloud.job('single', { concurrency: 1 }, () => untilOpen('single'));
    Cloud.job('doomed', { retries: 2, backoff: 1 }, () => { throw new Error('Doomed'); });
    Cloud.workflow('nap', ({ step }) => step.sleep('nap', '1 day'));`),
  'site.json': { name: 'shop' },
};

describe.each(storeKinds)("the queue's figures on %s", (kind) => {
  const site = useSite(kind, files);

  /** The site's series, without the prefix and the label that all share. */
  async function scrape() {
    const { text } = await site.operator.get('/metrics').expect(200);
    const series = [...text.matchAll(/^pagehook_(\w+)\{site="shop",?(.*)\} (.+)$/gm)];
    return Object.fromEntries(
      series.map(([, name, labels, value]) => [
        `${name} ${labels.replaceAll('"', '')}`.trim(),
        Number(value),
      ]),
    );
  }
  const dashboard = async () =>
    (await adminApi(site.url, { 'x-apikey': key })('GET /queue', { range: 'hour' }).expect(200)).body;

  test('begin at zero', async () => {
    expect(await scrape()).toMatchObject({
      'queue_runs state=due': 0,
      queue_oldest_due_age_seconds: 0,
      'runs_finished_total kind=job,outcome=failed': 0,
    });
    expect(await dashboard()).toMatchObject({ oldest: null, duration: null, failed: 0 });
  });

  test('tell the states apart, and count how runs end', async () => {
    await ended(site, await queueJob(site, 'doomed'));
    await once(site, await queueJob(site, 'single'), { status: 'running' });
    const waiting = [await queueJob(site, 'single'), await queueJob(site, 'single')];
    for (let n = 0; n < 3; n++) await queueJob(site, 'single', {}, { in: '1h' });
    await control(site, await queueJob(site, 'single', {}, { in: '1h' }), 'pause').expect(200);
    await parked(site, await startWorkflow(site, 'nap'));

    const runs = { due: 2, running: 1, delayed: 3, sleeping: 1, paused: 1 };
    const busy = await scrape();
    for (const [state, count] of Object.entries(runs))
      expect(busy[`queue_runs state=${state}`], state).toBe(count);
    expect(busy.queue_oldest_due_age_seconds).toBeGreaterThan(0);
    expect(await dashboard()).toMatchObject({ runs, oldest: { id: waiting[0] }, failed: 1 });

    await open(site, 'single');
    await expect.poll(scrape).toMatchObject({
      'queue_runs state=due': 0,
      'queue_runs state=running': 0,
      queue_oldest_due_age_seconds: 0,
      'runs_finished_total kind=job,outcome=completed': 3,
      'runs_finished_total kind=job,outcome=failed': 1,
      'run_retries_total kind=job': 2,
      'run_duration_seconds_bucket kind=job,le=+Inf': 4,
      'run_duration_seconds_count kind=job': 4,
    });
    const { duration } = await dashboard();
    expect(duration.p95Ms).toBeGreaterThan(duration.medianMs);
  });

  test('are not read again while nothing changes, until a run becomes due', async () => {
    const { runs } = createRunTables(site.parts.store, (await site.parts.sites.named('shop')).id);
    const at = Date.now() + 600_000;
    await runs.commit(runs.inserting(newRun('unhandled', { kind: 'job', name: 'gone', input: null, at })));
    const { jobs } = site.parts.sites.running()[0];
    await expect.poll(async () => (await jobs.queueDepth()) === (await jobs.queueDepth())).toBe(true);

    const clock = vi.spyOn(Date, 'now').mockReturnValue(at + 5000);
    onTestFinished(() => clock.mockRestore());
    expect(await scrape()).toMatchObject({ 'queue_runs state=due': 1, queue_oldest_due_age_seconds: 5 });
  });
});

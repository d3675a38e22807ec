import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { equals } from '../../data/query/tree.ts';
import { afterFailure, afterSuccess } from '../../jobs/schedules/incident.ts';
import { createRunTables, type Schedule } from '../../jobs/tables.ts';
import { valueOf } from '../hooks/support.ts';
import { adminApi } from '../support/admin.ts';
import { key, startSite, writeFiles, type TestSite } from '../support/server.ts';
import { freshLocation, storeKinds } from '../support/stores.ts';
import { control, ended, marksOf, queueJob, runOf, runsOf, schedulesOf, withCode } from './support.ts';

const DAY_MS = 86_400_000;
const YEARLY = '0 0 1 1 *';
const codehooksName = '0 0 2 1 *';

const filesWith = (expression: string) => ({
  ...withCode(`
    const work = async () => { if (await Cloud.kv.get('broken')) throw new Error('Out of order'); };
    Cloud.cron('nightly', '${YEARLY}', work);
    Cloud.cron('edited', '${expression}', work);
    Cloud.job('sync', { retries: 1, backoff: 1 }, work);
    Cloud.on('run.failed', ({ data }) => mark(data.name, data.error.message));`),
  'hooks/index.js': `
    import { app } from 'codehooks-js';
    app.job('${codehooksName}', async (req, res) =>
      (await Cloud.kv.get('broken')) ? res.status(500).end('Out of order') : res.end());
    export default app.init();`,
  'site.json': { name: 'shop', settings: { notifyFailures: ['ops@example.com'] } },
});

describe.each(storeKinds)('a failing schedule on %s', (kind) => {
  let start: () => Promise<TestSite>;
  let site: TestSite;
  beforeAll(async () => {
    const options = { ...freshLocation(kind), sites: [writeFiles(filesWith(YEARLY))] };
    start = async () => ({ ...(await startSite(kind, {}, options)), folder: options.sites[0] });
    site = await start();
    await valueOf(site, `await Cloud.schedule('sync', {}, { every: '${YEARLY}' })`);
    await vi.waitFor(async () => expect(await schedulesOf(site)).toHaveLength(4), 20_000);
  });
  afterAll(() => site.close());

  const scheduleOf = async (name: string) => (await schedulesOf(site)).find((each) => each.name === name)!;

  async function change(name: string, changes: Partial<Schedule>) {
    const { schedules } = createRunTables(site.parts.store, (await site.parts.sites.named('shop')).id);
    await schedules.commit(
      schedules.updating({ filter: equals('name', name) }, (old) => ({ ...old, ...changes })),
    );
  }

  let slot = 0;
  /** Makes the schedule due once for each outcome, and returns the id of its last run. */
  async function fire(name: string, ...outcomes: ('failed' | 'completed')[]) {
    for (const status of outcomes) {
      await valueOf(site, `await Cloud.kv.set('broken', '${status === 'failed' ? 'yes' : ''}')`);
      const { lastRun } = await scheduleOf(name);
      await change(name, { nextAt: ++slot });
      await expect.poll(async () => (await scheduleOf(name)).lastRun).not.toBe(lastRun);
      expect(await ended(site, (await scheduleOf(name)).lastRun!)).toMatchObject({ status });
    }
    return (await scheduleOf(name)).lastRun!;
  }

  /** The site has no mail server, so its mails stay in the outbox. */
  async function mailsOf(name: string) {
    const runs = await Promise.all((await runsOf(site, { kind: 'mail' })).map(({ id }) => runOf(site, id)));
    return runs
      .map(({ input }) => input)
      .filter(({ subject }) => subject.includes(`"${name}"`))
      .reverse();
  }

  test.each([
    ['cron', 'nightly'],
    ['job', 'sync'],
    ['cron', codehooksName],
  ])('the %s "%s" sends one mail, and another when it recovers', async (runKind, name) => {
    await fire(name, 'completed', 'failed', 'failed', 'failed');
    const [first, ...others] = await mailsOf(name);
    expect(first).toMatchObject({
      to: ['ops@example.com'],
      subject: `shop: the ${runKind} "${name}" failed`,
    });
    expect(first.text).toMatch(/^Out of order\n[^]*No more mails will follow/);
    expect(others).toEqual([]);
    await expect.poll(() => marksOf(site, name)).toEqual(Array(3).fill('Out of order'));
    await expect.poll(() => site.logText().split(`"${name}" failed: `)).toHaveLength(4);
    const { body } = await adminApi(site.url, { 'x-apikey': key })('GET /schedules').expect(200);
    expect(body.find((each: any) => each.name === name).incident).toMatchObject({ failedRuns: 3 });
    expect((await site.operator.get('/metrics')).text).toContain(
      'pagehook_schedules_failing{site="shop"} 1\n',
    );

    await change(name, {
      incident: { ...(await scheduleOf(name)).incident!, since: Date.now() - 3 * DAY_MS },
    });
    await fire(name, 'completed', 'completed');
    expect((await mailsOf(name)).slice(1)).toMatchObject([
      {
        subject: `shop: the ${runKind} "${name}" has recovered`,
        text: expect.stringMatching(/failing for 3 days, .* and 3 runs failed/),
      },
    ]);
    expect((await site.operator.get('/metrics')).text).toContain(
      'pagehook_schedules_failing{site="shop"} 0\n',
    );
  });

  test('one that flaps is mailed once more, and recovers after a day without a failure', async () => {
    await fire('nightly', 'failed', 'completed', 'failed', 'completed');
    expect((await mailsOf('nightly')).slice(2)).toMatchObject([
      { text: expect.stringContaining('for a day') },
    ]);

    const { incident } = await scheduleOf('nightly');
    await change('nightly', { incident: { ...incident!, lastFailedAt: Date.now() - DAY_MS } });
    await fire('nightly', 'completed');
    expect((await mailsOf('nightly')).slice(3)).toMatchObject([
      { text: expect.stringContaining('2 runs failed') },
    ]);
  });

  test('a run of the same job that no schedule started is mailed each time', async () => {
    await valueOf(site, `await Cloud.kv.set('broken', 'yes')`);
    for (let n = 0; n < 2; n++) await ended(site, await queueJob(site, 'sync'));
    const mails = (await mailsOf('sync')).slice(2);
    expect(mails.map(({ text }) => text.includes('No more mails'))).toEqual([false, false]);
  });

  test('its state outlasts a restart and new times, and a retry of its last run ends it', async () => {
    await fire('edited', 'failed');
    await site.close();
    writeFiles(filesWith('0 0 3 1 *'), site.folder);
    site = await start();
    await expect.poll(() => scheduleOf('edited')).toMatchObject({ expression: '0 0 3 1 *' });
    const id = await fire('edited', 'failed');
    expect(await mailsOf('edited')).toHaveLength(1);

    await valueOf(site, `await Cloud.kv.set('broken', '')`);
    await control(site, id, 'retry').expect(200);
    await ended(site, id);
    expect((await mailsOf('edited')).slice(1)).toMatchObject([
      { text: expect.stringContaining('2 runs failed') },
    ]);
  });
});

test.each([
  [DAY_MS - 1, true],
  [DAY_MS, false],
])('a failure %i ms after a recovery is flapping: %s', (later, isFlapping) => {
  const incident = afterFailure({ recoveredAt: 0 }, later);
  expect(afterSuccess(incident, later + 1) !== undefined).toBe(isFlapping);
});

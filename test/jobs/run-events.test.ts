import { describe, expect, onTestFinished, test } from 'vitest';
import { valueOf } from '../hooks/support.ts';
import { startSite, useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';
import { control, ended, marksOf, queueJob, runsOf, startWorkflow, withCode } from './support.ts';

const code = `
  Cloud.on('run.started', ({ data }) => mark('started ' + data.id, data));
  Cloud.on('run.completed', ({ data }) => mark('completed ' + data.id, data));
  Cloud.on('*', ({ type }) => type.startsWith('run.') && mark('wild', type), { name: 'all' });
  Cloud.on('run.*', ({ type }) => mark('wild', type));
  Cloud.on('pagehook:run.*', ({ type, subject }) => mark('asked ' + subject, type));
  Cloud.workflow('nap', async ({ step }) => { await step.sleep('a', 20); await step.sleep('b', 20); });
  Cloud.job('flaky', { backoff: 10 }, ({ run }) => { if (run.attempt < 2) throw new Error('Not yet'); });
  Cloud.job('echo', () => 'again');
  Cloud.on('run.completed', ({ data }) => data.name === 'echo' && Cloud.schedule('echo', {}, { in: 1 }));`;

describe.each(storeKinds)('events about runs on %s', (kind) => {
  const site = useSite(kind, withCode(code));
  const delivered = async () => {
    for (const status of ['pending', 'running'])
      await expect.poll(() => runsOf(site, { status })).toEqual([]);
  };

  test('each is emitted once, through sleeps and retries, and not to a plain wildcard', async () => {
    const job = await queueJob(site, 'flaky', {}, { metadata: { order: 7 } });
    const naps = await Promise.all([1, 2, 3].map(() => startWorkflow(site, 'nap')));
    const canceled = await queueJob(site, 'flaky', {}, { in: '1h' });
    await control(site, canceled, 'cancel').expect(200);
    for (const id of [job, ...naps]) await ended(site, id);
    await delivered();

    const data = { id: job, kind: 'job', name: 'flaky', metadata: { order: 7 } };
    expect(await marksOf(site, `started ${job}`)).toEqual([data]);
    expect(await marksOf(site, `completed ${job}`)).toEqual([data]);
    expect((await marksOf(site, `asked ${naps[0]}`)).sort()).toEqual(['run.completed', 'run.started']);
    expect(await runsOf(site, { name: 'run.started' })).toHaveLength(4);
    expect(await runsOf(site, { name: 'run.completed' })).toHaveLength(4);
    expect(await marksOf(site, 'wild')).toEqual([]);
  });

  test('a listener that starts what it listens to is stopped, even if it delays that', async () => {
    await queueJob(site, 'echo');
    await expect.poll(site.logText).toContain('The chain of events up to run.completed');
    expect(await runsOf(site, { name: 'echo' })).toHaveLength(9);
  });
});

test("a site that emits run.completed itself hears only its own, unless it asks for the server's", async () => {
  const site = await startSite(
    'sqlite',
    withCode(`
      Cloud.job('jog', () => Cloud.emit('run.completed', { km: 5 }));
      Cloud.on('run.completed', ({ data }) => mark('own', data));
      Cloud.on('run.*', ({ data }) => mark('own', data));
      Cloud.on('pagehook:run.completed', ({ data }) => mark('server', data.name));`),
  );
  onTestFinished(site.close);
  await valueOf(site, `await (await Cloud.schedule('jog')).result()`);
  expect(await runsOf(site, { kind: 'listener' })).toHaveLength(3);
  await expect.poll(() => marksOf(site, 'own')).toEqual([{ km: 5 }, { km: 5 }]);
  await expect.poll(() => marksOf(site, 'server')).toEqual(['jog']);
});

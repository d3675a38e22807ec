import supertest from 'supertest';
import { expect, onTestFinished, test } from 'vitest';
import { createProcessSlots } from '../../hooks/host/process-slots.ts';
import { key, startSite, writeFiles } from '../support/server.ts';
import { control, ended, marksOf, once, open, startWorkflow, withCode } from './support.ts';

/** Sites whose processes are busy until the test says otherwise. */
function crowd(count: number, patienceMs: number) {
  const processSlots = createProcessSlots(count, patienceMs);
  const started: string[] = [];
  async function come(name: string, signal = new AbortController().signal) {
    let end = () => {};
    const process = {
      ended: new Promise<void>((resolve) => (end = resolve)),
      idleSince: undefined as number | undefined,
      isRetired: false,
      retire() {
        process.isRetired = true;
        end();
      },
    };
    await processSlots.take(() => ({ process, order: started.push(name) }), signal);
    return process;
  }
  return { started, come };
}

test('sites get a place in the order in which they came, as processes end', async () => {
  const { started, come } = crowd(2, Infinity);
  const [a, b, c, d] = ['a', 'b', 'c', 'd'].map((name) => come(name));
  expect(started).toEqual(['a', 'b']);
  (await a).retire();
  await c;
  const again = come('a');
  expect(started).toEqual(['a', 'b', 'c']);
  (await b).retire();
  (await d).retire();
  await again;
  expect(started).toEqual(['a', 'b', 'c', 'd', 'a']);
});

test('the process that has been idle longest makes room, and no other', async () => {
  const { come } = crowd(3, Infinity);
  const processes = await Promise.all(['busy', 'recent', 'old'].map((name) => come(name)));
  processes[1].idleSince = 2;
  processes[2].idleSince = 1;
  await come('new');
  expect(processes.map(({ isRetired }) => isRetired)).toEqual([false, false, true]);
});

test('a line that stands still moves on by one, so runs that never end hold up no site for good', async () => {
  const { started, come } = crowd(1, 30);
  const [, second, third] = ['a', 'b', 'c'].map((name) => come(name));
  await second;
  expect(started).toEqual(['a', 'b']);
  await third;
});

test('a site that closes leaves the line without a process', async () => {
  const { started, come } = crowd(1, Infinity);
  const closing = new AbortController();
  const [first, second, third] = [come('a'), come('b', closing.signal), come('c')];
  closing.abort(new Error('closed'));
  await expect(second).rejects.toThrow('closed');
  (await first).retire();
  await third;
  expect(started).toEqual(['a', 'c']);
});

test('two sites share one place, and a run canceled as it waits is not performed', async () => {
  const code = withCode(`Cloud.workflow({ name: 'work' }, async ({ input }) => {
    await mark('began', input.name);
    if (input.gate) await untilOpen(input.gate);
    return process.pid;
  });`);
  const folders = ['one', 'two'].map((name) =>
    writeFiles({ ...code, 'site.json': { name, domains: [`${name}.test`] } }),
  );
  const one = await startSite('sqlite', {}, { sites: folders, backgroundProcesses: 1 });
  onTestFinished(() => one.close());
  const two = { ...one, operator: supertest.agent(one.url).set({ 'x-apikey': key, host: 'two.test' }) };

  const holder = await startWorkflow(one, 'work', { name: 'holder', gate: 'gate' });
  await expect.poll(() => marksOf(one, 'began')).toEqual(['holder']);
  const canceled = await startWorkflow(two, 'work', { name: 'canceled' });
  await once(two, canceled, { status: 'running' });
  await control(two, canceled, 'cancel').expect(200);
  const waiting = await startWorkflow(two, 'work', { name: 'waiting' });
  await open(one, 'gate');

  expect(await ended(two, waiting)).toMatchObject({ status: 'completed' });
  expect(await marksOf(two, 'began')).toEqual(['waiting']);
  const { output: pid } = await ended(one, holder);
  await expect.poll(() => isAlive(pid)).toBe(false);
});

function isAlive(pid: number) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

import { spawn } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { ended, marksOf, parked, startWorkflow, withCode } from '../../jobs/support.ts';
import { runCommand } from '../../support/process.ts';
import { key, useSite } from '../../support/server.ts';

const site = useSite(
  'sqlite',
  withCode(`
    Cloud.workflow('order', async ({ step, input }) => [input, await step.waitForEvent('paid')]);
    Cloud.workflow({ name: 'book', version: 'v1' }, async ({ step }) => {
      await step.do('seat', { compensate: () => mark('undone', 'seat') }, () => 1);
      await step.waitForEvent('paid');
    });
    Cloud.workflow('noisy', () => { throw new Error('one\\ntwo'); });`),
);
const env = () => ({ PAGEHOOK_URL: site.url, PAGEHOOK_KEY: key });
const runs = (...args: string[]) => runCommand(['runs', ...args], env());

test('starts, steers and shows a run', async () => {
  const id = (await runs('start', 'order', '{"n":1}')).stdout.trim();
  await parked(site, id);
  expect((await runs('send', id, 'paid', '5')).code).toBe(0);
  await ended(site, id);
  expect((await runs('show', id)).stdout).toMatch(/completed +paid\n.*\noutput: +\[{"n":1},5]/);
  expect(await runs('pause', id)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('The run is completed'),
  });
});

test('lists by filter, one line a run', async () => {
  const { id } = await ended(site, await startWorkflow(site, 'noisy'));
  expect((await runs('--status', 'failed')).stdout).toMatch(new RegExp(`^${id} .* noisy  one two\n$`));
});

test('starts a run with an id and metadata, finds it by that, and deletes it', async () => {
  const labels = ['--metadata', 'customer=a=b', '--metadata', 'plan=pro'];
  expect((await runs('start', 'order', '--id', 'order-7', ...labels)).stdout).toBe('order-7\n');
  expect(JSON.parse((await runs('--json', ...labels)).stdout)).toMatchObject({
    id: 'order-7',
    metadata: { customer: 'a=b', plan: 'pro' },
  });
  expect((await runs('delete', 'order-7')).stdout).toBe('Deleted the run order-7.\n');
  await site.operator.get('/cloud/runs/order-7').expect(404);
});

test('starts a version, and cancels it with compensation', async () => {
  const id = (await runs('start', 'book', '--workflow-version', 'v1')).stdout.trim();
  await parked(site, id);
  await site.operator.post(`/cloud/runs/${id}/cancel`).send({ compensate: 'yes' }).expect(400);
  expect((await runs('cancel', id, '--compensate')).code).toBe(0);
  await ended(site, id);
  expect(await marksOf(site, 'undone')).toEqual(['seat']);
  expect((await runs('--workflow-version', 'v1')).stdout).toMatch(/^\w+ .* canceled .* book@v1\b.*\n$/);
});

test('follows runs as they change', async () => {
  const id = await startWorkflow(site, 'order');
  const child = spawn(process.execPath, ['dist/pagehook.js', 'runs', '--follow', '--of', 'order'], {
    env: env(),
  });
  onTestFinished(() => void child.kill());
  let printed = '';
  child.stdout.on('data', (chunk) => (printed += chunk));
  await expect.poll(() => printed).toContain(id);
  await ended(site, await startWorkflow(site, 'noisy'));
  await runs('cancel', id);
  await expect.poll(() => printed).toMatch(new RegExp(`${id} .* canceled`));
  expect(printed).not.toContain('noisy');
});

import { expect } from 'vitest';
import type { Files, TestSite } from '../support/server.ts';
import { evaluator, valueOf } from '../hooks/support.ts';

type Client = Pick<TestSite, 'operator' | 'visitor'>;

/** A site with this code, in which `mark(trail, what)` leaves a trace, and `pause(ms)` waits. */
export const withCode = (code: string): Files => ({
  ...evaluator,
  'collections/marks.json': {},
  'hooks/work.js': `${code}
    function mark(trail, what) { return Cloud.db.insertOne('marks', { trail, what }).then(() => what); }
    function pause(ms) { return new Promise((resolve) => setTimeout(resolve, ms)); }
    async function untilOpen(gate) { while (!(await Cloud.kv.get(gate))) await pause(20); }`,
});

/** Lets the code that is in `untilOpen(gate)` go on. */
export const open = (site: Client, gate: string) =>
  site.operator.put('/rest/_kv').send({ key: gate, value: 'open' }).expect(200);

export async function marksOf(site: Client, trail: string): Promise<any[]> {
  const query = { q: JSON.stringify({ trail }), sort: '_id', max: 10_000 };
  const { body } = await site.operator.get('/rest/marks').query(query).expect(200);
  return body.map(({ what }: any) => what);
}

export async function startWorkflow(site: Client, name: string, input?: object): Promise<string> {
  return (await site.operator.post(`/cloud/workflows/${name}`).send(input).expect(202)).body.id;
}

export async function queueJob(site: Client, name: string, params = {}, options = {}): Promise<string> {
  const args = JSON.stringify([name, params, options]);
  return (await valueOf(site, `return Cloud.schedule(...${args})`)).id;
}

export const runOf = async (site: Client, id: string) =>
  (await site.operator.get(`/cloud/runs/${id}`).expect(200)).body;

export const runsOf = async (site: Client, filter: object): Promise<any[]> =>
  (
    await site.operator
      .get('/cloud/runs')
      .query({ max: 1000, ...filter })
      .expect(200)
  ).body.data;

export const control = (site: Client, id: string, action: string) =>
  site.operator.post(`/cloud/runs/${id}/${action}`);

export const sendEvent = (site: Client, id: string, type: string, payload?: unknown) =>
  control(site, id, 'events').send({ type, payload });

/** The run, once it looks like this. */
export async function once(site: Client, id: string, expected: object) {
  let run: any;
  await expect.poll(async () => (run = await runOf(site, id))).toMatchObject(expected);
  return run;
}

/** The run, once it has ended in whatever way. */
export const ended = (site: Client, id: string) => once(site, id, { finishedAt: expect.any(String) });

/** The run, once it waits and no worker holds it. */
export const parked = (site: Client, id: string) =>
  once(site, id, { status: 'running', nextAt: expect.any(String) });

export const stepsOf = (run: { steps: any[] }) => run.steps.map(({ name, status }) => `${name} ${status}`);

export const schedulesOf = ({ parts }: TestSite) => parts.sites.running()[0].jobs.schedules.list();

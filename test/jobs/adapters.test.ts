import { describe, expect, test } from 'vitest';
import { outcomeOf, valueOf } from '../hooks/support.ts';
import { useSite } from '../support/server.ts';
import { ended, marksOf, once, parked, startWorkflow, withCode } from './support.ts';

describe("OpenWorkflow's client", () => {
  const site = useSite(
    'sqlite',
    withCode(`
      import { OpenWorkflow, defineWorkflow, defineWorkflowSpec } from 'openworkflow';
      import { BackendPostgres } from 'openworkflow/postgres';
      import { BackendSqlite } from 'openworkflow/sqlite';

      await BackendSqlite.connect('./backend.db').stop();
      const ow = new OpenWorkflow({ backend: await BackendPostgres.connect(process.env.DATABASE_URL) });
      const double = ow.defineWorkflow({ name: 'double' }, ({ input, step }) => step.run({ name: 'add' }, () => input * 2));
      const bell = defineWorkflowSpec({ name: 'bell', version: 'v1' });
      ow.implementWorkflow(bell, async ({ step, version }) => {
        const { data } = await step.waitForSignal({ signal: 'ring', schema: { type: 'number' } });
        await step.waitForSignal({ signal: 'ring', timeout: 0 });
        return [version, await step.runWorkflow(double.workflow.spec, data)];
      });
      ow.implementWorkflow({ name: 'bell', version: 'v2' }, () => 'newer');
      const apart = defineWorkflow({ name: 'apart' }, () => 'apart');
      ow.implementWorkflow(apart.spec, apart.fn);
      await ow.newWorker({ concurrency: 4 }).start();
      Object.assign(globalThis, { ow, double, bell, apart });`),
  );
  const startBell = async () =>
    (await parked(site, await valueOf(site, `return (await ow.runWorkflow(bell)).workflowRun.id`))).id;

  test('defines, implements and runs workflows', async () => {
    const results = `return Promise.all([double.run(4), ow.runWorkflow(apart.spec)].map(async (it) => (await it).result()))`;
    expect(await valueOf(site, results)).toEqual([8, 'apart']);
  });

  test('sends a signal once for a key', async () => {
    const ring = () =>
      valueOf(site, `return ow.sendSignal({ signal: 'ring', data: 3, idempotencyKey: 'k' })`);
    const id = await startBell();
    expect(await ring()).toEqual({ workflowRunIds: [id] });
    expect((await ended(site, id)).output).toEqual(['v1', 6]);

    const later = await startBell();
    expect(await ring()).toEqual({ workflowRunIds: [] });
    await valueOf(site, `return ow.sendSignal({ signal: 'ring', data: 'three' })`);
    await once(site, later, {
      status: 'failed',
      error: { message: expect.stringContaining('must be number') },
    });
  });

  test('cancels a run', async () => {
    const id = await startBell();
    await valueOf(site, `await ow.cancelWorkflowRun('${id}')`);
    await once(site, id, { status: 'canceled' });
  });
});

describe("Cloudflare's WorkflowEntrypoint", () => {
  const site = useSite('sqlite', {
    ...withCode(
      `import { env } from 'cloudflare:workers'; Object.assign(globalThis, { bindings: env, mark });`,
    ),
    'site.json': { env: { GREETING: 'Hello' } },
    'hooks/shop.ts': `
      import { WorkflowEntrypoint, WorkflowEvent, WorkflowStep } from 'cloudflare:workers';
      import { NonRetryableError } from 'cloudflare:workflows';

      export class PaymentWorkflow extends WorkflowEntrypoint<Env, { name: string }> {
        async run(event: WorkflowEvent<{ name: string }>, step: WorkflowStep) {
          const rollback = ({ ctx, output, error }) => mark(event.instanceId, [ctx.step, output, error.name]);
          const greeting = await step.do('greet', async () => this.env.GREETING + ' ' + event.payload.name, { rollback });
          await step.sleep('rest', '0.01 seconds');
          const { type, payload, timestamp } = await step.waitForEvent('payment', { type: 'paid' });
          return { greeting, type, payload, id: event.instanceId, isLater: timestamp.getTime() > event.timestamp.getTime() };
        }
      }

      export class Retrying extends WorkflowEntrypoint {
        static workflowName = 'retrying';
        static version = '3';
        async run(event, step) {
          const failing = (name, retries, error) => step
            .do(name, { retries }, async ({ attempt }) => { throw error(attempt); })
            .catch(({ name, message }) => name + ' ' + message);
          const plain = (attempt) => new Error(attempt);
          const results = [
            await failing('linear', { limit: 2, delay: 5, backoff: 'linear' }, plain),
            await failing('chosen', { limit: 1, delay: async ({ ctx, error }) => ctx.attempt + Number(error.message) }, plain),
            await failing('final', undefined, (attempt) => new NonRetryableError(attempt, 'Declined')),
          ];
          await step.sleepUntil('replay', Date.now() + 20);
          await step.do('default', async () => { throw new Error(results.join()); });
        }
      }

      export default {
        async fetch(request: Request, env: Env) {
          const id = new URL(request.url).searchParams.get('id');
          if (id) return Response.json(await (await env.PAYMENT_WORKFLOW.get(id)).status());
          const instance = await env.PAYMENT_WORKFLOW.create(await request.json());
          return Response.json({ id: instance.id, path: new URL(request.url).pathname }, { status: 201 });
        },
      };`,
  });
  const create = (id: string) =>
    site.visitor.post('/cloud/routes/shop/new').send({ id, params: { name: 'Ann' } });
  const statusOf = async (id: string) =>
    (await site.visitor.get('/cloud/routes/shop').query({ id }).expect(200)).body;
  const call = (id: string, method: string) =>
    valueOf(site, `await (await bindings.PAYMENT_WORKFLOW.get('${id}')).${method}`);

  test("runs a class, which a Worker's fetch handler starts and follows", async () => {
    await create('first').expect(201, { id: 'first', path: '/new' });
    await expect.poll(() => statusOf('first')).toMatchObject({ status: 'waiting' });
    await call('first', `sendEvent({ type: 'paid', payload: { sum: 5 } })`);
    await expect
      .poll(() => statusOf('first'))
      .toEqual({
        status: 'complete',
        output: { greeting: 'Hello Ann', type: 'paid', payload: { sum: 5 }, id: 'first', isLater: true },
      });
    expect((await outcomeOf(site, `await bindings.RETRYING.get('first')`)).error.message).toContain(
      'has no run',
    );
  });

  test('terminates a run with its rollbacks', async () => {
    await create('second').expect(201);
    await parked(site, 'second');
    await call('second', 'terminate({ rollback: true })');
    await expect.poll(() => statusOf('second')).toMatchObject({ status: 'terminated' });
    expect(await marksOf(site, 'second')).toEqual([
      [{ name: 'greet', count: 1 }, 'Hello Ann', 'CanceledError'],
    ]);
  });

  test("retries a step by Cloudflare's rules", async () => {
    const id = await startWorkflow(site, 'retrying');
    const last = { status: 'failed', error: { message: 'Error 3,Error 2,Declined 1' } };
    const { nextAt, steps } = await once(site, id, {
      version: '3',
      nextAt: expect.any(String),
      steps: [{ attempts: 3 }, { attempts: 2 }, { attempts: 1 }, {}, last],
    });
    expect(Date.parse(nextAt) - Date.parse(steps[4].finishedAt)).toBe(10_000);
  });
});

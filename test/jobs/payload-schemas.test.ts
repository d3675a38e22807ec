import { buildSync } from 'esbuild';
import { describe, expect, onTestFinished, test } from 'vitest';
import { outcomeOf, valueOf } from '../hooks/support.ts';
import { startSite, useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';
import { ended, marksOf, parked, runsOf, sendEvent, startWorkflow, withCode } from './support.ts';

const zod = buildSync({
  stdin: { contents: "export { array, number, object } from 'zod';", resolveDir: '.' },
  ...{ bundle: true, minify: true, format: 'esm', write: false },
}).outputFiles[0].text;

const code = `
  import * as z from 'zod';
  const cents = z.object({ sum: z.number().transform((sum) => sum * 100) });
  const json = { type: 'object', required: ['sum'], properties: { sum: { type: 'number' } } };
  globalThis.pay = Cloud.workflow({ name: 'pay', schema: cents, events: { paid: cents } }, async ({ input, step }) => {
    await step.sleep('replay', 1);
    return [input, await step.waitForEvent('paid')];
  });
  Cloud.workflow({ name: 'json', schema: json }, ({ input }) => input);
  Cloud.workflow({ name: 'optional', schema: cents.optional() }, () => 'ran');
  Cloud.workflow('parent', ({ step, input }) => step.runWorkflow('json', input));
  Cloud.workflow('wait', async ({ step }) => {
    await step.waitForEvent('go');
    return step.waitForEvent('paid', { schema: cents });
  });
  Cloud.workflow('unusable', ({ step }) => step.waitForEvent('paid', { schema: { validate() {} } }));
  Cloud.post('/run', (req) => pay.run(JSON.parse(req.body)));
  Cloud.post('/start', (req) => Cloud.runs.start('pay', JSON.parse(req.body)));
  Cloud.post('/emit', (req) => Cloud.emit('order.paid', JSON.parse(req.body)));
  Cloud.post('/other', () => Cloud.runs.start('pay', { sum: 1 }, { id: 'not an id' }));
  Cloud.define('pay', ({ params }) => pay.run(params), { access: 'public' });
  Cloud.defineEvent('order.paid', { schema: cents });
  Cloud.on('order.paid', ({ data }) => mark('paid', data));`;

const bad = { sum: 'ten' };
const refusal = {
  message: expect.stringMatching(/is not valid: sum: [^;]*number[^;]*$/),
  list: [{ field: 'sum' }],
};

describe.each(storeKinds)('the schemas of payloads on %s', (kind) => {
  const site = useSite(kind, { ...withCode(code), 'hooks/node_modules/zod/index.js': zod });

  test('a bad input starts no run, whichever way it comes', async () => {
    for (const name of ['pay', 'json'])
      expect((await site.operator.post(`/cloud/workflows/${name}`).send(bad).expect(400)).body).toMatchObject(
        refusal,
      );
    for (const call of ['pay.run(', "Cloud.runs.start('pay', "])
      expect((await outcomeOf(site, `await ${call}{ sum: 'ten' })`)).error).toMatchObject({
        status: 400,
        ...refusal,
      });
    const parent = await ended(site, await startWorkflow(site, 'parent', bad));
    expect(parent).toMatchObject({ status: 'failed', error: { message: refusal.message } });
    expect(await runsOf(site, {})).toMatchObject([{ name: 'parent' }]);
  });

  test('a hook that does not catch the refusal passes it on, and no other error', async () => {
    for (const path of ['routes/run', 'routes/start', 'routes/emit', 'functions/pay']) {
      const { body } = await site.visitor.post(`/cloud/${path}`).send(bad).expect(400);
      expect(body).toMatchObject({ name: 'ValidationError', ...refusal });
      expect(JSON.stringify(body)).not.toContain('work.js');
    }
    await site.visitor.post('/cloud/routes/other').expect(500);
  });

  test("a wait's schema that cannot be used does not fail the run", async () => {
    const { id } = await parked(site, await startWorkflow(site, 'unusable'));
    await sendEvent(site, id, 'paid', bad).expect(202);
    expect(await ended(site, id)).toMatchObject({ status: 'completed', output: bad });
  });

  test('an optional input may be left out', async () => {
    expect(await ended(site, await startWorkflow(site, 'optional'))).toMatchObject({ output: 'ran' });
  });

  test('a bad event is refused before the run waits for it, and transforms apply once', async () => {
    const { id } = await valueOf(site, 'return pay.run({ sum: 1 })');
    expect((await sendEvent(site, id, 'paid', bad).expect(400)).body).toMatchObject(refusal);
    expect(
      (await outcomeOf(site, `await Cloud.runs.sendEvent('${id}', 'paid', { sum: '' })`)).error,
    ).toMatchObject(refusal);
    await sendEvent(site, id, 'other', bad).expect(202);
    await sendEvent(site, id, 'paid', { sum: 2 }).expect(202);
    expect(await ended(site, id)).toMatchObject({ input: { sum: 1 }, output: [{ sum: 100 }, { sum: 200 }] });
  });

  test("a wait's own schema refuses a sender while the run waits, and fails the wait for an earlier one", async () => {
    const [waiting, early] = [await startWorkflow(site, 'wait'), await startWorkflow(site, 'wait')];
    await sendEvent(site, early, 'paid', bad).expect(202);
    for (const id of [waiting, early]) await sendEvent(site, id, 'go').expect(202);
    expect(await ended(site, early)).toMatchObject({ status: 'failed', error: { message: refusal.message } });
    await expect.poll(async () => (await parked(site, waiting)).steps).toHaveLength(2);
    expect((await sendEvent(site, waiting, 'paid', bad).expect(400)).body).toMatchObject(refusal);
    await sendEvent(site, waiting, 'paid', { sum: 3 }).expect(202);
    expect(await ended(site, waiting)).toMatchObject({ output: { sum: 300 } });
  });

  test('a bad emitted event is refused with its batch, and keeps its id free', async () => {
    const emit = (...data: object[]) =>
      site.operator
        .post('/cloud/events')
        .send(data.map((each, id) => ({ type: 'order.paid', id: `${id}`, data: each })));
    expect((await emit({ sum: 1 }, bad).expect(400)).body).toMatchObject(refusal);
    expect((await outcomeOf(site, `await Cloud.emit('order.paid', { sum: '' })`)).error).toMatchObject(
      refusal,
    );
    expect(await runsOf(site, { name: 'order.paid' })).toEqual([]);
    await emit({ sum: 4 }).expect(202, [{ id: '0', duplicate: false }]);
    await expect.poll(() => marksOf(site, 'paid')).toEqual([{ sum: 400 }]);
  });
});

test('code that is still loading can have a payload checked, without waiting for itself', async () => {
  const site = await startSite(
    'sqlite',
    withCode(`
      const seed = Cloud.workflow({ name: 'seed', schema: { type: 'object' } }, () => 'seeded');
      await seed.run({}, { id: 'seed' });`),
  );
  onTestFinished(site.close);
  await site.operator.post('/cloud/workflows/seed').send([]).expect(400);
  expect(await ended(site, 'seed')).toMatchObject({ output: 'seeded' });
});

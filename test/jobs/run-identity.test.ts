import { describe, expect, test } from 'vitest';
import { among } from '../../data/query/tree.ts';
import { createRunTables } from '../../jobs/tables.ts';
import { outcomeOf, valueOf } from '../hooks/support.ts';
import { useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';
import { ended, marksOf, open, parked, queueJob, runsOf, sendEvent, withCode } from './support.ts';

const code = `
  const order = Cloud.workflow('order', ({ step }) => step.waitForEvent('paid'));
  Cloud.post('/order', async (req, res) => res.json(await order.run({}, JSON.parse(req.body))));
  Cloud.job('note', () => 'noted');
  Cloud.workflow('family', ({ step, input }) =>
    input.depth === 0 ? step.waitForEvent('never') : step.runWorkflow('family', { depth: input.depth - 1 }));
  Cloud.workflow('busy', async ({ step, input }) => {
    await step.do('work', async () => {
      await mark(input.trail, 'began');
      await untilOpen(input.trail);
      return mark(input.trail, 'worked');
    });
    await step.do('next', () => mark(input.trail, 'next'));
  });`;

describe.each(storeKinds)('the ids, metadata and deletion of runs on %s', (kind) => {
  const site = useSite(kind, withCode(code));
  const start = (name: string, query: object, input: object = {}) =>
    site.operator.post(`/cloud/workflows/${name}`).query(query).send(input);
  const remove = (id: string) => site.operator.delete(`/cloud/runs/${id}`);
  const idsOf = async (filter: object) => (await runsOf(site, filter)).map(({ id }) => id);

  test('a repeated id is one run if the work is the same, and otherwise a conflict', async () => {
    const id = 'shop:order_7.a@b';
    const inputs = [
      { a: 1, b: 2 },
      { b: 2, a: 1 },
      { a: 1, b: 2 },
    ];
    const answers = await Promise.all(
      inputs.map((input) => start('order', { id, 'metadata.once': 'y' }, input).expect(202)),
    );
    expect(answers.map(({ body }) => body.id)).toEqual([id, id, id]);
    expect(await idsOf({ 'metadata.once': 'y' })).toEqual([id]);
    expect((await start('order', { id }, { a: 2 }).expect(409)).body.message).toContain('a different input');
    expect((await start('family', { id }, inputs[0]).expect(409)).body.message).toContain(
      'the workflow "order"',
    );
    await sendEvent(site, id, 'paid', 5).expect(202);
    expect(await ended(site, id)).toMatchObject({ output: 5, metadata: { once: 'y' } });
  });

  test.each([
    [{ id: '' }, 'id: An id is'],
    [{ id: 'a/b' }, 'id: An id is'],
    [{ id: '..' }, 'id: An id is'],
    [{ id: 'a'.repeat(101) }, 'id: An id is'],
    [{ id: 'live' }, 'reserved'],
    [{ id: '0123456789abcdef01234567' }, 'Add a prefix'],
    [{ metadata: 'customer' }, 'JSON object'],
    [{ metadata: '{"a":{"$ne":1}}' }, 'metadata.a: A value is text'],
    [{ metadata: '{"a":"\\ud800"}' }, 'valid Unicode'],
    [{ 'metadata.a.b': 1 }, 'A key is'],
    [{ 'metadata.a': 'x'.repeat(257) }, 'at most 256'],
    [Object.fromEntries([...'abcdefghijk'].map((key) => [`metadata.${key}`, 1])), 'at most 10'],
  ])('refuses %j', async (query, message) => {
    expect((await start('order', query).expect(400)).body.message).toContain(message);
  });

  test('hooks choose ids and metadata, and lists are newest first whatever the ids', async () => {
    const metadata = { customer: 7, vip: true };
    await site.visitor.post('/cloud/routes/order').send({ id: 'z', metadata }).expect(200);
    await parked(site, 'z');
    await ended(site, await queueJob(site, 'note', {}, { id: 'a', metadata: { customer: '7' } }));
    const other = await valueOf(
      site,
      `return Cloud.runs.start('order', {}, { metadata: { customer: 70, vip: true } })`,
    );

    expect(await idsOf({ max: 3 })).toEqual([other.id, 'a', 'z']);
    expect(await idsOf({ 'metadata.customer': 7 })).toEqual(['a', 'z']);
    expect(await idsOf({ 'metadata.customer': 7, 'metadata.vip': true })).toEqual(['z']);
    expect(await idsOf({ 'metadata.customer': 7, status: 'completed' })).toEqual(['a']);
    expect(await idsOf({ 'metadata.customer': 7, kind: 'workflow' })).toEqual(['z']);
    expect(await idsOf({ 'metadata.constructor': 7 })).toEqual([]);
    expect(
      await valueOf(site, `return Cloud.runs.list({ metadata: { customer: 7 }, skip: 1 })`),
    ).toMatchObject({
      data: [{ id: 'z', metadata }],
      totals: { total: 2 },
    });
    const { error } = await outcomeOf(site, `await Cloud.schedule('note', {}, { every: '@daily', id: 'b' })`);
    expect(error.message).toContain('no id or metadata');
    const unset = await outcomeOf(site, `await Cloud.runs.list({ metadata: { customer: undefined } })`);
    expect(unset.error.message).toContain('metadata.customer has no value');
  });

  test('deleting a run leaves nothing of it or of its children, and frees its id and key', async () => {
    const options = { id: 'tree', idempotencyKey: 'k', 'metadata.family': 'tree' };
    await start('family', options, { depth: 2 }).expect(202);
    await expect.poll(() => idsOf({ name: 'family' })).toHaveLength(3);
    const ids = await idsOf({ name: 'family' });
    await sendEvent(site, 'tree', 'unread').expect(202);
    await site.visitor.delete('/cloud/runs/tree').expect(401);
    await remove('tree').expect(200, { id: 'tree', deleted: 3 });

    const { steps, deliveries, keys, metadata } = createRunTables(
      site.parts.store,
      site.parts.sites.running()[0].id,
    );
    for (const table of [steps, deliveries, keys, metadata])
      expect(await table.list({ filter: among('run', ids) })).toEqual([]);
    expect(await idsOf({ name: 'family' })).toEqual([]);
    await remove('tree').expect(404);
    await start('family', options, { depth: 0 }).expect(202);
    expect(await valueOf(site, `return Cloud.runs.delete('tree')`)).toEqual({ id: 'tree', deleted: 1 });
    const { body } = await site.operator.get('/rest/_audit').query({ action: 'run.delete' }).expect(200);
    expect(JSON.stringify(body).match(/"run\.delete"/g)).toHaveLength(2);
  });

  test('a parent whose child is deleted fails, and does not wait for ever', async () => {
    await start('family', { id: 'parent' }, { depth: 1 }).expect(202);
    await remove((await parked(site, 'parent')).steps[0].child).expect(200);
    expect(await ended(site, 'parent')).toMatchObject({ status: 'failed' });
  });

  test('a step in flight writes nothing to a deleted run, nor to a new run with its id', async () => {
    await start('busy', { id: 'reused' }, { trail: 'old' }).expect(202);
    await expect.poll(() => marksOf(site, 'old')).toEqual(['began']);
    await remove('reused').expect(200);
    await open(site, 'new');
    await start('busy', { id: 'reused' }, { trail: 'new' }).expect(202);
    await open(site, 'old');
    expect(await ended(site, 'reused')).toMatchObject({
      status: 'completed',
      steps: [{ attempts: 1 }, { attempts: 1 }],
    });
    expect(await marksOf(site, 'old')).toEqual(['began', 'worked']);
    expect(await marksOf(site, 'new')).toEqual(['began', 'worked', 'next']);
  });
});

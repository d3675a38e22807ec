import { describe, expect, test } from 'vitest';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const before = { name: 'a', n: 1, tags: ['x', 'y'], box: { w: 2 }, rows: [{ q: 1 }, { q: 5 }] };

describe.each(storeKinds)('updates on %s', (kind) => {
  const site = useSite(kind, { 'collections/items.json': { fields: { name: { required: true } } } });
  const newItem = async () =>
    `/rest/items/${(await site.operator.post('/rest/items').send(before)).body._id}`;
  const fieldsAt = async (path: string) => ({ ...(await site.operator.get(path)).body, _id: undefined });

  test.each([
    { name: 'a merge', update: { n: 2, extra: true }, after: { n: 2, extra: true } },
    { name: 'meta fields', update: { _id: 'x', _version: 7, $set: { _created: 1 } }, after: {} },
    {
      name: '$set on paths',
      update: { $set: { 'box.h': 3, 'tags.1': 'z', 'a.b': 1 } },
      after: { box: { w: 2, h: 3 }, tags: ['x', 'z'], a: { b: 1 } },
    },
    {
      name: '$set past the end',
      update: { $set: { 'tags.3': 'z' } },
      after: { tags: ['x', 'y', null, 'z'] },
    },
    {
      name: '$unset',
      update: { $unset: { n: '', 'box.w': 1, 'no.such': 1 } },
      after: { n: undefined, box: {} },
    },
    {
      name: '$inc',
      update: { $inc: { n: '2.5', 'box.w': -1, fresh: 4 } },
      after: { n: 3.5, box: { w: 1 }, fresh: 4 },
    },
    {
      name: '$push',
      update: { $push: { tags: ['z'], fresh: 1 } },
      after: { tags: ['x', 'y', ['z']], fresh: [1] },
    },
    {
      name: '$push with $each',
      update: { $push: { fresh: { $each: [3, 1, 2], $sort: 1, $slice: 2 } } },
      after: { fresh: [1, 2] },
    },
    {
      name: '$addToSet',
      update: { $addToSet: { tags: { $each: ['y', 'z'] } } },
      after: { tags: ['x', 'y', 'z'] },
    },
    {
      name: '$pull',
      update: { $pull: { tags: 'x', rows: { q: { $gt: 2 } } } },
      after: { tags: ['y'], rows: [{ q: 1 }] },
    },
    { name: 'fields beside operators', update: { name: 'b', $inc: { n: 1 } }, after: { name: 'b', n: 2 } },
  ])('applies $name, by PUT and by PATCH', async ({ update, after }) => {
    for (const method of ['put', 'patch'] as const) {
      const path = await newItem();
      const { body } = await site.operator[method](path).send(update).expect(200);
      expect(body).toMatchObject({ _id: path.slice(-24), _version: 1, _created: expect.any(String) });
      expect(await fieldsAt(path)).toEqual({ ...before, ...after });
    }
  });

  test.each([
    { update: { $inc: { n: 1, name: 1 } }, cause: '$inc needs "name" to be a number, but it is a string' },
    { update: { $inc: { n: 'many' } }, cause: '$inc takes a number for "n"' },
    { update: { $inc: { n: 1.7e308, 'box.w': 1.7e308 }, n: 1.7e308 }, cause: 'out of range' },
    { update: { $push: { n: 1 } }, cause: '$push needs "n" to be an array' },
    { update: { $set: { 'n.deeper': 1 } }, cause: '"n" is a number' },
    { update: { $set: { 'tags.999999999': 1 } }, cause: '"tags" is an array of 2' },
    { update: { $set: { 'constructor.prototype.x': 1 } }, cause: 'reserved' },
    { update: { $set: { '__proto__.x': 1 } }, cause: 'not a field name' },
    { update: { $set: 5 }, cause: '$set takes an object' },
    { update: { $mul: { n: 2 } }, cause: '"$mul" is not one of' },
    { update: { $pull: { tags: { $where: 'true' } } }, cause: '"$where"' },
    { update: { $unset: { name: 1 } }, cause: 'validation' },
    { update: [{ n: 2 }], cause: 'not an array' },
  ])('refuses $update whole', async ({ update, cause }) => {
    const path = await newItem();
    const { body } = await site.operator.patch(path).send(update).expect(400);
    expect(body.message).toContain(cause);
    expect(await fieldsAt(path)).toEqual(before);
  });

  test('concurrent operators all land', async () => {
    const path = await newItem();
    await Promise.all(
      Array.from({ length: 60 }, (_, n) =>
        site.operator.patch(path).send({ $inc: { n: 1 }, $push: { tags: n } }),
      ),
    );
    const { body } = await site.operator.get(`${path}?metafields=true`);
    expect([body.n, body.tags.length, body._version]).toEqual([61, 62, 60]);
  });

  test('If-Match lets one of two rivals through', async () => {
    const path = await newItem();
    const rivals = await Promise.all(
      ['0', '"0"'].map((tag) => site.operator.put(path).set('if-match', tag).send({ tag })),
    );
    expect(rivals.map(({ status }) => status).sort()).toEqual([200, 412]);
    await site.operator.put(path).set('if-match', 'soon').send({}).expect(400);
  });
});

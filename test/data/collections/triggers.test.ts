import { describe, expect, test } from 'vitest';
import type { WriteEvent } from '../../../data/collections/triggers.ts';
import { AppError } from '../../../data/errors.ts';
import { everything } from '../../../data/query/tree.ts';
import { siteTable } from '../../../data/store/tables.ts';
import { storeKinds } from '../../support/stores.ts';
import { filterOf, hook, openService } from './support.ts';

const triggeredVerbs = async () => ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

describe.each(storeKinds)('triggers in the collection service on %s', (kind) => {
  test('each write is told before and after, with no password, and what a trigger leaves is validated', async () => {
    const told: WriteEvent[] = [];
    const { collections } = await openService(kind, {
      triggeredVerbs,
      beforeWrite: async ({ body }) => ({ ...body, slug: body.title ?? 'kept' }),
      afterWrite: async (event) => void told.push(event),
    });
    await collections.define('c', {
      fields: { slug: { type: 'text', required: true }, pin: { type: 'password' } },
    });
    const [{ _id }] = await collections.create(hook, 'c', [{ title: 'a', pin: '1234' }]);
    await expect(collections.update(hook, 'c', _id, { title: 7 })).rejects.toMatchObject({
      name: 'ValidationError',
    });
    await collections.updateWhere(hook, 'c', everything, { title: 'b' });
    await collections.removeWhere(hook, 'c', filterOf({ slug: 'b' }));
    expect(told.map(({ verb, previous, record }) => [verb, previous?.slug, record?.slug])).toEqual([
      ['POST', undefined, 'a'],
      ['PATCH', 'a', 'b'],
      ['DELETE', 'b', undefined],
    ]);
    expect(JSON.stringify(told.map(({ previous, record }) => [previous, record]))).not.toContain('pin');
  });

  test('a trigger holds no lock, and is asked again when the record moved meanwhile', async () => {
    const seen: unknown[] = [];
    const { collections, all } = await openService(kind, {
      triggeredVerbs: async () => ['PUT'],
      async beforeWrite({ body, previous, id }) {
        if (seen.push(previous?.n) === 1) await collections.update(hook, 'c', id, { $inc: { n: 10 } });
        return body;
      },
    });
    const [{ _id }] = await collections.create(hook, 'c', [{ n: 0 }]);
    await collections.update(hook, 'c', _id, { $inc: { n: 1 } }, { verb: 'PUT' });
    expect([seen, await all('c')]).toEqual([[0, 10], [{ _id, n: 11 }]]);
  });

  test('what accompanies a write is stored with it, or not at all', async () => {
    const table = siteTable('site', 'outbox');
    const { collections, store } = await openService(kind, {
      triggeredVerbs,
      async beforeWrite({ body, verb }) {
        if (verb === 'DELETE') throw new AppError(400, 'It stays.');
        return body;
      },
      outboxWrites: async (events) => [
        { kind: 'insert', table, documents: events.map(({ id }) => ({ _id: id })) },
      ],
    });
    await collections.define('c', { fields: { sku: { unique: true } } });
    const [{ _id }] = await collections.create(hook, 'c', [{ sku: 1 }]);
    await expect(collections.create(hook, 'c', [{ sku: 1 }])).rejects.toMatchObject({ status: 400 });
    await expect(collections.remove(hook, 'c', [_id])).rejects.toThrow('It stays.');
    expect([await store.count(table, everything), await collections.count(hook, 'c', everything)]).toEqual([
      1, 1,
    ]);
  });

  test('a read goes on with the query that its trigger gives, and is not fit for a cache', async () => {
    const { collections } = await openService(kind, {
      triggeredVerbs: async () => ['GET'],
      beforeRead: async (_actor, _collection, { hints }) => ({ query: { live: true }, hints }),
    });
    const [draft] = await collections.create(hook, 'c', [{ n: 1 }, { n: 2, live: true }]);
    let isVolatile = false;
    const reads = {
      table() {},
      selection: () => () => {},
      count() {},
      until() {},
      volatile: () => void (isVolatile = true),
    };
    expect(await collections.ask(hook, 'c', { hints: { $aggregate: ['SUM:n'] } }, { reads })).toEqual({
      'SUM n': 2,
    });
    expect(isVolatile).toBe(true);
    await expect(collections.get(hook, 'c', draft._id)).rejects.toMatchObject({ status: 404 });
  });
});

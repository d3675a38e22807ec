import { describe, expect, test } from 'vitest';
import type { Triggers } from '../../../data/collections/triggers.ts';
import { AppError } from '../../../data/errors.ts';
import { everything } from '../../../data/query/tree.ts';
import { storeKinds } from '../../support/stores.ts';
import { filterOf, hook, openService } from './support.ts';

const to = (collection: string, onDelete: string, more = {}) => ({
  type: 'lookup',
  collection,
  onDelete,
  ...more,
});
const triggeredVerbs = async () => ['PATCH', 'DELETE'] as const;

describe.each(storeKinds)('onDelete on %s', (kind) => {
  async function library(fields: object, books: any[], triggers?: Partial<Triggers>) {
    const service = await openService(kind, triggers);
    const { collections } = service;
    await collections.define('people', {});
    await collections.define('books', { fields });
    await collections.create(hook, 'people', [{ _id: 'ann' }, { _id: 'bo' }]);
    await collections.create(hook, 'books', books);
    const left = async (name: string) => ((await service.all(name)) as any[]).map(({ _id }) => _id);
    return { ...service, left };
  }

  test('a batch is judged by what it leaves', async () => {
    const books = [
      { _id: 'a', author: 'ann' },
      { _id: 'b', editor: 'ann' },
    ];
    const { collections, left } = await library(
      { author: to('people', 'cascade'), editor: to('people', 'restrict') },
      books,
    );
    await collections.batch(hook, [
      { op: 'delete', collection: 'people', id: 'ann' },
      { op: 'update', collection: 'books', id: 'a', data: { author: 'bo' } },
      { op: 'delete', collection: 'books', id: 'b' },
      { op: 'insert', collection: 'books', id: 'c', data: { author: 'ann' } },
    ]);
    expect([await left('people'), await left('books')]).toEqual([['bo'], ['a']]);
  });

  test('cycles end, and a record that goes too restricts nothing', async () => {
    const { collections, left } = await library(
      { next: to('books', 'cascade'), after: to('books', 'restrict') },
      [
        { _id: 'a', next: 'b' },
        { _id: 'b', next: 'c', after: 'a' },
        { _id: 'c', next: 'a' },
        { _id: 'd', after: 'd' },
      ],
    );
    expect(await collections.remove(hook, 'books', ['a', 'd'])).toEqual(['a', 'd']);
    expect(await left('books')).toEqual([]);
  });

  test('triggers and events run for each record, and one that refuses stops it all', async () => {
    const told: string[] = [];
    const { collections, left } = await library(
      { author: to('people', 'cascade'), editor: to('people', 'unset') },
      [
        { _id: 'a', author: 'ann' },
        { _id: 'b', editor: 'ann' },
        { _id: 'kept', author: 'bo' },
      ],
      {
        triggeredVerbs,
        beforeWrite: async ({ id, body }) => (id === 'kept' ? Promise.reject(new AppError(403, 'No')) : body),
        outboxWrites: async (events) => (told.push(`${events.length} events`), []),
        afterWrite: async ({ verb, id }) => void told.push(`${verb} ${id}`),
      },
    );
    await expect(collections.removeWhere(hook, 'people', everything)).rejects.toThrow('No');
    await collections.remove(hook, 'people', ['ann']);
    expect(told).toEqual(['3 events', 'DELETE ann', 'DELETE a', 'PATCH b']);
    expect(await left('books')).toEqual(['b', 'kept']);
    expect(await collections.count(hook, 'books', filterOf({ editor: 'ann' }))).toBe(0);
  });

  test('a reference that is added during the delete is seen', async () => {
    const { collections, left }: any = await library({ author: to('people', 'restrict') }, [], {
      triggeredVerbs,
      outboxWrites: async () => (await collections.create(hook, 'books', [{ author: 'ann' }]), []),
    });
    await expect(collections.remove(hook, 'people', ['ann'])).rejects.toMatchObject({ status: 409 });
    expect(await left('people')).toEqual(['ann', 'bo']);
  });

  test('a target that is deleted during the write of a reference is missed', async () => {
    const { collections, left }: any = await library({ author: to('people', 'restrict') }, [], {
      triggeredVerbs: async () => ['POST'],
      async outboxWrites([event]) {
        if (event?.collection === 'books') await collections.remove(hook, 'people', ['ann']);
        return [];
      },
    });
    await expect(collections.create(hook, 'books', [{ author: 'ann' }])).rejects.toMatchObject({
      status: 400,
    });
    expect(await left('books')).toEqual([]);
  });

  test('a collection that is in use cannot be dropped', async () => {
    const { collections, left } = await library({ author: to('people', 'cascade') }, [{ author: 'ann' }]);
    await expect(collections.drop(hook, 'people')).rejects.toThrow(
      'records of "books" use it in the field "author"',
    );
    await collections.remove(hook, 'people', ['ann']);
    await collections.drop(hook, 'people');
    expect(await left('people')).toEqual([]);
  });

  test('without it, a hook still finds records by the deleted id, and the record may come back', async () => {
    const { collections } = await library({ author: { type: 'lookup', collection: 'people' } }, [
      { author: 'ann' },
    ]);
    await collections.remove(hook, 'people', ['ann']);
    expect(await collections.count(hook, 'books', filterOf({ author: 'ann' }))).toBe(1);
    expect(await collections.count(hook, 'books', filterOf({ author: null }))).toBe(1);
    await collections.create(hook, 'people', [{ _id: 'ann' }]);
    expect(await collections.count(hook, 'books', filterOf({ author: null }))).toBe(0);
  });

  test('a value that is not a rule is refused, unless it is stored already', async () => {
    const { collections, store } = await openService(kind);
    const definition: any = { fields: { author: to('people', 'casade') } };
    await expect(collections.define('books', definition)).rejects.toThrow('Did you mean "cascade"?');
    await store.write([collections.catalog.defining('books', definition)]);
    await collections.define('books', definition);
  });
});

import { describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const [ann, bo, cy, gone] = [...'abc0'].map((digit) => digit.repeat(24));

describe.each(storeKinds)('queries on a lookup whose target is deleted, on %s', (kind) => {
  const site = useSite(kind, {
    'collections/books.json': {
      access: { public: ['GET'] },
      fields: {
        author: { type: 'lookup', collection: 'people' },
        readers: { type: 'lookup', collection: 'people', many: true },
      },
    },
    'data/people.json': [
      { _id: ann, name: 'Ann' },
      { _id: bo, name: 'Bo' },
      { _id: cy, name: 'Cy' },
    ],
    'data/books.json': [
      { t: 'a', author: ann, readers: [ann, cy] },
      { t: 'b', author: bo, readers: [bo] },
      { t: 'c', author: cy, readers: [bo, cy] },
      { t: 'd' },
      { t: 'e', author: gone, readers: [gone, bo] },
    ],
    'pages/index.hbs': publicPage(
      '{{#context}}{"books": {"collection": "books", "query": {"author": null}, "hints": {"$fields": {"t": 1} } } }{{/context}}{{#each books}}{{t}}{{/each}}',
    ),
  });
  const get = async (query: object, client: any = site.operator) =>
    (await client.get('/rest/books').query(query).expect(200)).body;
  const titles = async (q: object, client?: unknown) =>
    (await get({ q: JSON.stringify(q) }, client)).map(({ t }: any) => t).join('');

  test('a cached page follows the delete', async () => {
    expect((await site.visitor.get('/')).text).toBe('de');
    await site.operator.delete(`/rest/people/${bo}`).expect(200);
    expect((await site.visitor.get('/')).text).toBe('bde');
  });

  test.each<[object, string]>([
    [{ author: { $size: 0 } }, 'bde'],
    [{ author: { $size: 1 } }, 'ac'],
    [{ author: [] }, 'bde'],
    [{ author: { $ne: null } }, 'ac'],
    [{ author: { $exists: false } }, 'bde'],
    [{ author: { $in: [null, ann] } }, 'abde'],
    [{ author: bo }, ''],
    [{ 'author._id': { $in: [ann, bo] } }, 'a'],
    [{ author: { $ne: bo } }, 'abcde'],
    [{ 'author.name': null }, 'bde'],
    [{ 'author.name': { $ne: 'Ann' } }, 'bcde'],
    [{ readers: { $size: 0 } }, 'bde'],
    [{ readers: { $size: 1 } }, 'c'],
    [{ readers: { $size: 2 } }, 'a'],
    [{ readers: [cy] }, 'c'],
    [{ readers: { $all: [bo, cy] } }, ''],
    [{ 'readers.0.name': 'Cy' }, 'c'],
    [{ 'readers.1': { $exists: true } }, 'a'],
  ])('%j finds %j', async (q, found) => {
    expect(await titles(q)).toBe(found);
  });

  test('groups and distinct values leave it out', async () => {
    expect(await get({ q: '{"$distinct":"readers"}' })).toEqual([ann, cy]);
    expect(Object.keys(await get({ groupby: 'author' }))).toEqual([ann, 'null', cy]);
  });

  test('whoever cannot read the target still sees its id, in a query too', async () => {
    expect(await get({ q: JSON.stringify({ author: bo }) }, site.visitor)).toMatchObject([
      { author: [{ _id: bo }] },
    ]);
    expect(await titles({ author: null }, site.visitor)).toBe('d');
  });

  test('an id that is written later is noticed', async () => {
    await site.operator
      .post('/rest/books?validate=false')
      .send({ t: 'f', author: 'f'.repeat(24) })
      .expect(201);
    expect(await titles({ author: null })).toBe('bdef');
  });

  test('a bulk delete still finds records by the deleted id', async () => {
    await site.operator
      .delete('/rest/books/*')
      .query({ q: JSON.stringify({ author: gone }) })
      .expect(200);
    expect(await titles({})).toBe('abcdf');
  });
});

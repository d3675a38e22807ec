import { describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const idOf = (n: number) => String(n).padStart(24, '0');
const people = ['Zoe', 'Örjan', 'adam', 'Åsa', 'Émile', 'adam', 'Adam'].map((name, n) => ({
  _id: idOf(n),
  name,
}));
const english = 'adam adam Adam Åsa Émile Örjan Zoe';
const swedish = 'adam adam Adam Émile Zoe Åsa Örjan';
const listing = (list: string, hints = {}) =>
  publicPage(
    `{{#context}}${JSON.stringify({ people: { collection: 'people', hints } }, null, 1)}{{/context}}{{#each ${list}}}{{name}} {{/each}}`,
  );

describe.each(storeKinds)('collate on %s', (kind) => {
  const site = useSite(kind, {
    'collections/people.json': { fields: { name: { type: 'text', collate: 'my own note' } } },
    'collections/books.json': { fields: { author: { type: 'lookup', collection: 'people' } } },
    'data/people.json': people,
    'data/books.json': people.map(({ _id, name }) => ({ author: _id, name })),
    'pages/query.hbs': listing('people', { $orderby: { name: 1 } }),
    'pages/up.hbs': listing('(sortBy people "name" locale=true)'),
    'pages/down.hbs': listing('(sortByDesc people "name" locale="sv")'),
  });
  const get = async (path: string) => (await site.operator.get(`/rest/${path}`).expect(200)).body;
  const names = async (path: string) => (await get(path)).map(({ name }: any) => name).join(' ');
  const page = async (path: string) => (await site.visitor.get(path).expect(200)).text.trim();

  test('can be added to a filled collection, whose records stay as they are', async () => {
    const before = await get('people?metafields=true');
    expect(await page('/query')).toBe('Adam Zoe adam adam Åsa Émile Örjan');
    await site.change({ 'collections/people.json': { fields: { name: { type: 'text', collate: true } } } });
    expect([await names('people?sort=name'), await page('/query'), await page('/up')]).toEqual([
      english,
      english,
      english,
    ]);
    expect(await get('people?metafields=true')).toEqual(before);
  });

  test('follows a change of language, through lookups and in distinct values too', async () => {
    await site.change({ 'site.json': { locale: 'sv_SE' } });
    for (const order of [
      names('people?sort=name'),
      names('books?sort=author.name'),
      page('/query'),
      page('/up'),
    ])
      expect(await order).toBe(swedish);
    expect(await page('/down')).toBe('Örjan Åsa Zoe Émile Adam adam adam');
    expect(await get('people?q={"$distinct":"name"}')).toEqual([...new Set(swedish.split(' '))]);
  });

  test('pages through ties in the order of ids, in both directions', async () => {
    const ids = [2, 5, 6, 4, 0, 3, 1].map(idOf);
    for (const [dir, expected] of [
      [1, ids],
      [-1, ids.toReversed()],
    ] as const) {
      const pages = await Promise.all(
        ids.map((_, skip) => get(`people?sort=name&dir=${dir}&max=1&skip=${skip}`)),
      );
      expect(pages.map(([{ _id }]) => _id)).toEqual(expected);
    }
  });

  test('changes no comparison', async () => {
    expect(await names('people?sort=name&q={"name":"adam"}')).toBe('adam adam');
    expect(await names('people?sort=name&q={"name":{"$lt":"a"}}')).toBe('Adam Zoe');
  });

  test('moves a record that is renamed, on a cached page too', async () => {
    await site.operator
      .patch(`/rest/people/${idOf(2)}`)
      .send({ name: 'Ängla' })
      .expect(200);
    expect(await page('/query')).toBe('adam Adam Émile Zoe Åsa Ängla Örjan');
  });
});

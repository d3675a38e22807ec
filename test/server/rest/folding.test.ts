import { describe, expect, test } from 'vitest';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const names = [
  'Émile',
  'Emile',
  'E\u0301mile',
  'O’Neil',
  "O'Neil",
  'Straße',
  'Søren Łaś',
  'İzmir',
  'ΟΔΟΣ',
  'ﬁord',
  'well',
  'がき',
  'कुल',
  '1914–1918',
  'Donau\u00adschiff',
];

describe.each(storeKinds)('filter on %s', (kind) => {
  const site = useSite(kind, { 'data/people.json': names.map((name) => ({ name })) });
  const get = async (query: object) =>
    (await site.operator.get('/rest/people').query(query).expect(200)).body;

  test.each([
    ['emile', names.slice(0, 3)],
    ['ÉMIL', names.slice(0, 3)],
    ...["O'Neil", 'o’neil', 'O´Neil', 'O`Neil', 'Oʼneil', 'oneil'].map((words) => [words, names.slice(3, 5)]),
    ['STRASSE', ['Straße']],
    ['las soren', ['Søren Łaś']],
    ['izmir', ['İzmir']],
    ['οδός', ['ΟΔΟΣ']],
    ['fiord', ['ﬁord']],
    ['1914-1918', ['1914–1918']],
    ['donauschiff', ['Donau\u00adschiff']],
    ["we'll", []],
    ['かき', []],
    ['कल', []],
    ['’', []],
  ])('%s finds %j', async (filter, found) => {
    expect((await get({ filter })).map(({ name }: any) => name)).toEqual(found);
  });

  test('_keywords keeps its accents, and equality stays exact', async () => {
    expect(await get({ q: '{"name":"Émile"}', metafields: true })).toMatchObject([{ _keywords: ['émile'] }]);
  });
});

import { beforeAll, describe, expect, test } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const idOf = (n: number) => `a0000000000000000000000${n}`;

describe.each(storeKinds)('records by status on %s', (kind) => {
  const site = useSite(kind, {
    'collections/news.json': { drafts: true, fields: { title: { type: 'text' }, day: { type: 'date' } } },
    'data/news.json': ['Live', 'Edited', 'Leaving'].map((title, n) => ({ _id: idOf(n), title })),
  });
  const { read } = useAdminApi(site, 'editor');

  beforeAll(async () => {
    const { operator } = site;
    const draft = async (body: object) =>
      (await operator.post('/rest/news/_drafts').send(body).expect(201)).body._id;
    await draft({ title: 'Café opens', day: '2030-05-01' });
    const gala = await draft({ title: 'Gala', day: '2030-09-01' });
    await operator.post(`/rest/news/_drafts/${gala}/publish`).send({ at: '2099-01-01' }).expect(200);
    await operator
      .patch(`/rest/news/_drafts/${idOf(1)}`)
      .send({ title: 'Edited again' })
      .expect(200);
    await operator
      .post(`/rest/news/${idOf(2)}/_unpublish`)
      .send({ at: '2099-02-01' })
      .expect(200);
  });

  const list = (input: object) => read('GET /records/by-status', { collection: 'news', ...input });

  test.each([
    [{ status: 'draft' }, ['Café opens', 'Gala']],
    [{ status: 'changed' }, ['Edited again']],
    [{ status: 'scheduled' }, ['Gala', 'Leaving']],
    [{ status: 'draft', search: 'cafe' }, ['Café opens']],
    [{ status: 'changed', search: 'again' }, ['Edited again']],
    [{ status: 'scheduled', search: 'leav' }, ['Leaving']],
    [{ status: 'draft', query: { day: { $gt: '2030-06-01' } } }, ['Gala']],
    [{ status: 'draft', query: { title: { $regex: '^(g|x)+ala', $options: 'i' } } }, ['Gala']],
    [{ status: 'draft', search: 'live' }, []],
  ])('%j finds %j', async (input, titles) => {
    const { rows, total } = await list(input);
    expect(rows.map(({ record }: { record: { title: string } }) => record.title).sort()).toEqual(titles);
    expect(total).toBe(titles.length);
  });

  test('the total is known from the last page on', async () => {
    const pages = await Promise.all([0, 1, 5].map((skip) => list({ status: 'scheduled', skip, max: 1 })));
    expect(pages).toMatchObject([
      { rows: [{ record: { title: 'Gala' }, isPublished: false }], total: null },
      { rows: [{ record: { title: 'Leaving' }, isPublished: true }], total: 2 },
      { rows: [], total: 2 },
    ]);
  });
});

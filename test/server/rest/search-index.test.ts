import { describe, expect, onTestFinished, test } from 'vitest';
import { startSite, useSite, writeFiles, type TestSite } from '../../support/server.ts';
import { freshLocation, storeKinds } from '../../support/stores.ts';

const fields = { title: { type: 'text' }, body: { type: 'text' }, views: { type: 'number' } };
const searched = { fields, history: true, search: { title: 2, body: 1 } };
const id = (n: number) => String(n).padStart(24, '0');

async function find(site: TestSite, collection: string, search: string, more = {}) {
  const query = { search, totals: true, ...more };
  const { data, totals } = (await site.operator.get(`/rest/${collection}`).query(query).expect(200)).body;
  return { total: totals.total, hits: data.map(({ _id, _score }: any) => [_id, _score]) };
}

async function untilIndexed(site: TestSite) {
  const statuses = async () =>
    (await site.operator.get('/cloud/runs').expect(200)).body.data.map(({ status }: any) => status);
  await expect.poll(async () => [...new Set(await statuses())], { timeout: 20_000 }).toEqual(['completed']);
}

describe.each(storeKinds)('the search index on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': {},
    'collections/notes.json': { ...searched, history: false },
    'collections/kept.json': searched,
    'hooks/bulk.js': `Cloud.post('/bulk', async (req, res) =>
      res.json(await Cloud.db.updateMany('notes', { body: 'many' }, { $set: { title: 'banana' } })));`,
  });
  const count = async (words: string, collection = 'notes') => (await find(site, collection, words)).total;

  test('is current after every kind of write', async () => {
    await untilIndexed(site);
    const { operator } = site;
    const path = `/rest/notes/${(await operator.post('/rest/notes').send({ title: 'apple' })).body._id}`;
    const before = await find(site, 'notes', 'apple');
    expect(before.total).toBe(1);
    await operator
      .patch(path)
      .send({ $inc: { views: 1 } })
      .expect(200);
    await operator
      .patch(path)
      .send({ $set: { title: 'cherry' } })
      .expect(200);
    expect([await count('apple'), await count('cherry')]).toEqual([0, 1]);
    const [result] = (await operator.get('/rest/notes?search=cherry')).body;
    const saved = await operator
      .put(path)
      .send({ ...result, title: 'apple' })
      .expect(200);
    expect(Object.keys(saved.body)).not.toContain('_score');

    await operator
      .post('/rest/notes')
      .send([{ body: 'many' }, { body: 'many' }, { views: 1 }])
      .expect(201);
    await operator.post('/cloud/routes/bulk').expect(200);
    expect(await count('banana many')).toBe(2);
    await operator.delete('/rest/notes/*?q={"body":"many"}').expect(200);
    expect(await count('banana')).toBe(0);

    await operator
      .post('/rest/notes/_import')
      .type('text/csv')
      .send('title\ndamson\ndamson jam\n')
      .expect(200);
    expect(await count('damson')).toBe(2);
    await operator.delete('/rest/notes/*?q={"title":{"$regex":"^damson"}}').expect(200);

    const body = `${Array.from({ length: 30_000 }, (_, n) => `w${n}`).join(' ')} needle`;
    const large = (await operator.post('/rest/notes').send({ body }).expect(201)).body;
    expect((await operator.get('/rest/notes?search=needle')).body[0]._excerpt).toMatch(
      /^….*<mark>needle<\/mark>$/,
    );
    await operator.delete(`/rest/notes/${large._id}`).expect(200);
    // The totals behind a score are as they were, too.
    expect(await find(site, 'notes', 'apple')).toEqual(before);

    const kept = (await operator.post('/rest/kept').send({ title: 'elder' })).body;
    await operator.delete(`/rest/kept/${kept._id}`).expect(200);
    expect(await count('elder', 'kept')).toBe(0);
    await operator.post(`/rest/kept/_trash/${kept._id}/restore`);
    expect(await count('elder', 'kept')).toBe(1);
  });

  test('gives the same results during a rebuild, with writes and a restart, as after it', async () => {
    const records = Array.from({ length: 600 }, (_, n) => ({
      _id: id(2 * n + 2),
      title: `note ${n % 3 === 0 ? 'running' : 'walk'}`,
      body: 'run '.repeat(n % 2) + 'filler '.repeat(n % 4),
      views: n % 5,
    }));
    const location = freshLocation(kind);
    const files = { 'site.json': {}, 'collections/notes.json': { fields }, 'data/notes.json': records };
    const first = await startSite(kind, files, location);
    await first.change({ 'collections/notes.json': searched });
    const during = find(first, 'notes', 'walks', { max: 1 });
    expect((await during).total).toBe(400);
    await Promise.all([
      first.operator.delete(`/rest/notes/${id(1200)}`).expect(200),
      first.operator
        .patch(`/rest/notes/${id(1198)}`)
        .send({ title: 'runs' })
        .expect(200),
      first.operator.post('/rest/notes').send({ title: 'note running' }).expect(201),
    ]);
    const pages = [{}, { max: 7, skip: 40 }, { max: 7, skip: 3, q: '{"views": 2}' }];
    const results = (site: TestSite) => Promise.all(pages.map((page) => find(site, 'notes', 'run', page)));
    const early = await results(first);
    await first.close();

    const second = await startSite(kind, {}, { ...location, sites: [first.folder] });
    onTestFinished(second.close);
    await untilIndexed(second);
    expect(await results(second)).toEqual(early);
    const [{ total, hits }, middle] = early;
    expect(total).toBe(401);
    expect(hits).toEqual(hits.toSorted((a: any, b: any) => b[1] - a[1] || a[0].localeCompare(b[0])));
    expect(middle.hits).toEqual(hits.slice(40, 47));

    const define = (notes: object) =>
      second.applyFolder(writeFiles({ 'collections/notes.json': notes }, first.folder));
    // A field that becomes hidden stops matching at once, and an index that was removed misses no later write.
    const hidden = { ...searched, fields: { ...fields, body: { type: 'text', hidden: true } } };
    await define(hidden);
    expect((await find(second, 'notes', 'filler')).total).toBe(0);
    await define({ ...hidden, search: undefined });
    await second.operator
      .patch(`/rest/notes/${id(2)}`)
      .send({ title: 'quince' })
      .expect(200);
    await define(hidden);
    await untilIndexed(second);
    expect((await find(second, 'notes', 'quince')).hits).toEqual([[id(2), expect.any(Number)]]);
  });
});

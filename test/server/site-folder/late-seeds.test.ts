import { describe, expect, test } from 'vitest';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

describe.each(storeKinds)('a seed file that is saved after its definition, on %s', (kind) => {
  const definition = {
    search: { title: 1 },
    fields: { title: { type: 'text' }, slug: { type: 'slug', from: 'title' }, n: { autoincrement: true } },
  };
  const site = useSite(kind, { 'collections/shows.json': definition, 'collections/news.json': definition });
  const recordsOf = async (path: string) => (await site.operator.get(`/rest/${path}`).expect(200)).body;

  test('fills a collection that is still empty, by its definition, and only once', async () => {
    await site.change({ 'data/shows.json': [{ title: 'King Lear' }] });
    const [lear] = await recordsOf('shows');
    expect(lear).toMatchObject({ slug: 'king-lear', n: 1 });
    expect(await recordsOf('shows?search=lear')).toHaveLength(1);
    expect(await recordsOf('shows?search=hamlet')).toEqual([]);

    await site.operator.delete(`/rest/shows/${lear._id}`).expect(200);
    await site.change({ 'data/shows.json': [{ title: 'Hamlet' }] });
    expect(await recordsOf('shows')).toEqual([]);
  });

  test('leaves a collection that has records as it is, and says so once', async () => {
    await site.operator.post('/rest/news').send({ title: 'Ours' }).expect(201);
    const { warnings } = await site.change({ 'data/news.json': [{ title: 'Seeded' }] });
    expect(warnings).toEqual([expect.stringContaining('data/news.json: The seed data was not loaded')]);
    expect(await recordsOf('news')).toMatchObject([{ title: 'Ours' }]);
    expect((await site.change({})).warnings).toEqual([]);
  });
});

import { describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { helpersFor, open, secret, text } from './support.ts';

describe.each(storeKinds)('renaming a field on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { name: 'shop' },
    'pages/news.hbs': publicPage('{{subheadline}}\n{{headline}}'),
  });
  const { collections, define, beginRename, get, post, patch } = helpersFor(site);

  test('moves records, drafts, history and the trash, and the definition follows', async () => {
    const group = (fields: object) => ({ type: 'group', fields });
    const blocks = (fields: object) => ({
      type: 'blocks',
      blocks: { quote: { fields }, note: { fields: { by: text } } },
    });
    const rest = {
      drafts: true,
      title: 'headline',
      url: '/n/:headline',
      search: { headline: 1 },
      jsonSchema: { required: ['headline'] },
    };
    const slug = { type: 'slug', from: 'headline' };
    await define({
      news: {
        ...rest,
        fields: {
          headline: text,
          slug,
          no: { autoincrement: true },
          venue: group({ town: text }),
          parts: blocks({ by: text }),
        },
      },
    });
    const parts = [
      { _type: 'quote', by: 'Ann' },
      { _type: 'note', by: 'Bo' },
    ];
    const { _id } = await post('news', { headline: 'First', venue: { town: 'Ely' }, parts });
    const before = await patch(`news/${_id}`, { headline: 'Second' });
    await patch(`news/_drafts/${_id}`, { venue: { town: 'Rye' }, headline: 'Draft' });
    const gone = await post('news', { headline: 'Gone' });
    await site.operator.delete(`/rest/news/${gone._id}`).expect(200);

    const fields = {
      name: { ...text, renamedFrom: 'headline' },
      slug,
      number: { autoincrement: true, renamedFrom: 'no' },
      place: { ...group({ city: { ...text, renamedFrom: 'town' } }), renamedFrom: 'venue' },
      parts: blocks({ who: { ...text, renamedFrom: 'by' } }),
    };
    const { warnings } = await define({ news: { ...rest, fields } });
    expect(warnings).toContain(
      'pages/news.hbs:5: This may still use the field "headline" of "news", which is renamed "name".',
    );

    const { _changed, _version } = before;
    expect(_version).toBe(1);
    expect(await get(`news/${_id}?metafields=true`)).toMatchObject({
      ...{ _changed, _version },
      ...{ name: 'Second', number: 1, place: { city: 'Ely' }, parts: [{ who: 'Ann' }, { by: 'Bo' }] },
    });
    expect((await (await collections()).catalog.current()).get('news')).toMatchObject({
      ...{ title: 'name', url: '/n/:name', search: { name: 1 }, jsonSchema: { required: ['name'] } },
      fields: { slug: { from: 'name' } },
    });
    expect(await get(`news/_drafts/${_id}`)).toMatchObject({
      name: 'Draft',
      place: { city: 'Rye' },
      _draft: { conflicts: [] },
    });
    expect(JSON.stringify(await get(`news/${_id}/_history`))).not.toMatch(/headline|town/);
    expect(await get('news?search=second')).toMatchObject([{ _id }]);
    expect(await post('news', { name: 'Third' })).toMatchObject({ number: 3, slug: 'third' });
    expect(await post(`news/_trash/${gone._id}/restore`)).toMatchObject({ name: 'Gone', number: 2 });

    // The key stays, and a new field takes the old name.
    await define({ news: { ...rest, fields: { ...fields, headline: text } } });
    await patch(`news/${_id}`, { headline: 'Own' });
    await define({ news: { ...rest, label: 'News', fields: { ...fields, headline: text } } });
    expect(await get(`news/${_id}`)).toMatchObject({ name: 'Second', headline: 'Own' });
    // That field's values stay its own when it is removed.
    await define({ news: { drafts: true, fields } });
    expect(await patch(`news/${_id}`, { other: 1 })).toMatchObject({ name: 'Second', headline: 'Own' });
  });

  test('reads and writes are correct while half of the records have moved', async () => {
    const rank = { type: 'number', unique: true };
    await define({ items: { access: open, fields: { rank, note: secret, pin: { type: 'password' } } } });
    await post(
      'items',
      Array.from({ length: 600 }, (_, n) => ({
        rank: (n * 7) % 600,
        note: 'classified',
        ...(n === 599 && { pin: 'a long password' }),
      })),
    );
    const [first, last] = [(await get('items?max=1'))[0], (await get('items?skip=599'))[0]];
    await beginRename('items', {
      access: open,
      fields: {
        place: { ...rank, renamedFrom: 'rank' },
        memo: { ...secret, renamedFrom: 'note' },
        code: { type: 'password', renamedFrom: 'pin' },
      },
    });
    const { renames } = await collections();
    expect(await renames.work(0)).toBe(false);
    expect(await renames.progressOf((await renames.current())!)).toEqual({ done: 250, total: 600 });

    const places = async (query: string) => (await get(`items?${query}`)).map(({ place }: any) => place);
    expect(await places('sort=place&dir=-1&skip=2&max=4')).toEqual([597, 596, 595, 594]);
    expect(await places('q={"place":{"$lt":4,"$ne":2}}&sort=place')).toEqual([0, 1, 3]);
    expect(await places('q={"place":null}')).toEqual([]);
    await site.operator.post('/rest/items').send({ place: last.rank }).expect(400);
    expect(await patch(`items/${last._id}`, { $inc: { place: 1000 } })).toMatchObject({
      place: last.rank + 1000,
    });
    expect(await patch(`items/${first._id}`, { note: 'classified too' })).toMatchObject({
      memo: 'classified too',
    });
    await site.visitor.patch(`/rest/items/${first._id}`).send({ note: 'mine' }).expect(403);
    expect((await site.visitor.get('/rest/items?q={"note":"classified"}')).body).toEqual([]);
    for (const query of ['', '?groupby=note', '?groupby=memo', '?h={"$fields":{"note":1,"pin":1}}'])
      expect((await site.visitor.get(`/rest/items${query}`)).text).not.toMatch(/classified|scrypt/);
    expect(await renames.current()).toBeDefined();

    expect(await renames.work(20_000)).toBe(true);
    const stored = await get('items');
    expect(stored.filter((item: any) => 'rank' in item || 'note' in item || !item.memo)).toEqual([]);
    expect([stored[0].memo, stored[599].place]).toEqual(['classified too', last.rank + 1000]);
  });

  test('requests that are under way lose no write, and show no hidden value', async () => {
    await define({ polls: { access: open, fields: { votes: { type: 'number' }, note: secret } } });
    const { _id } = await post('polls', { votes: 0, note: 'classified' });
    let isRenamed = false;
    let votes = 0;
    async function vote() {
      while (!isRenamed) {
        const voted = await site.visitor
          .patch(`/rest/polls/${_id}`)
          .send({ $inc: { votes: 1 } })
          .expect(200);
        votes++;
        expect(voted.text + (await site.visitor.get('/rest/polls')).text).not.toContain('classified');
      }
    }
    const fields = {
      count: { type: 'number', renamedFrom: 'votes' },
      memo: { ...secret, renamedFrom: 'note' },
    };
    const renaming = define({ polls: { access: open, fields } }).finally(() => (isRenamed = true));
    await Promise.all([renaming, vote(), vote(), vote(), vote()]);
    expect(await get('polls')).toEqual([{ _id, count: votes, memo: 'classified' }]);
  });
});

describe('what a definition may and may not rename', () => {
  const fields = { a: text, b: text };
  const site = useSite('sqlite', {
    'site.json': { name: 'shop' },
    'collections/pairs.json': { fields },
    'data/pairs.json': [{ a: 'A', b: 'B', loose: 'L' }],
    'collections/customers.json': { fields: { email: text } },
    'collections/own.json': { fields: { a: { ...text, renamedFrom: 'b' } } },
    'data/own.json': [{ b: 'B' }],
    'collections/sizes.json': { fields: { size: text } },
    'data/sizes.json': [{ size: '12' }, { size: 'large' }],
  });
  const { collections, define, get, patch } = helpersFor(site);
  const from = (renamedFrom: string) => ({ ...text, renamedFrom });

  test.each([
    ['a swap', 'pairs', { fields: { a: from('b'), b: from('a') } }, 'still has a field "b"'],
    ['a chain', 'pairs', { fields: { c: from('b'), b: from('a') } }, 'still has a field "b"'],
    ['a declared target', 'pairs', { fields: { b: from('a') } }, 'hold values in "b" already'],
    ['an undeclared target', 'pairs', { fields: { loose: from('a') } }, 'hold values in "loose" already'],
    ['one source twice', 'pairs', { fields: { c: from('a'), d: from('a') } }, 'renamed from it too'],
    ['a server field', 'pairs', { fields: { c: from('_id') } }, 'gives "_id" its meaning'],
    ['a path', 'pairs', { fields: { c: from('x.y') } }, 'with no dot'],
    ['a login', 'customers', { fields: { mail: from('email') } }, 'gives "email" its meaning'],
    ['the members', 'users', { renamedFrom: 'customers' }, 'always in "customers"'],
    ['a collection with records', 'own', { renamedFrom: 'pairs' }, 'has records already'],
  ])('%s is refused', async (_, name, definition, cause) => {
    await expect((await collections()).define(name, definition)).rejects.toThrow(cause);
    expect(await get('pairs')).toMatchObject([{ a: 'A', b: 'B', loose: 'L' }]);
  });

  test('a key that was stored without a rename stays without effect', async () => {
    await define({ own: { label: 'Own', fields: { a: from('b') } } });
    const [{ _id }] = await get('own');
    expect(await patch(`own/${_id}`, { b: 'C' })).not.toHaveProperty('a');
  });

  test("a form takes an input by its field's old name, and its uploads follow the form", async () => {
    const cv = { type: 'file' };
    await define({ jobs: { form: {}, fields: { name: text, cv } } });
    await define({ jobs: { form: {}, fields: { who: from('name'), file: { ...cv, renamedFrom: 'cv' } } } });
    await site.visitor
      .post('/cloud/routes/forms/jobs')
      .field('name', 'Ann')
      .attach('cv', Buffer.from('CV'), 'cv.txt');
    await (
      await collections()
    ).define('applications', { form: {}, renamedFrom: 'jobs', fields: { who: text, file: cv } });
    const [{ _id, who, file }] = await get('applications');
    expect([who, file.length]).toEqual(['Ann', 1]);
    await site.operator.get(`/media/${file[0]}`).expect(200);
    await site.operator.delete(`/rest/applications/${_id}`).expect(200);
    await site.operator.get(`/media/${file[0]}`).expect(404);
  });

  test('a new type lists the values that will not convert, and converts once there are none', async () => {
    const sizes = { fields: { amount: { type: 'number', renamedFrom: 'size' } } };
    const [, { _id }] = await get('sizes');
    await expect(define({ sizes })).rejects.toThrow(
      `1 value of "amount" will not convert to number:\n  ${_id}: "large"`,
    );
    await patch(`sizes/${_id}`, { size: '' });
    await define({ sizes });
    expect((await get('sizes')).map(({ amount }: any) => amount)).toEqual([12, null]);
  });
});

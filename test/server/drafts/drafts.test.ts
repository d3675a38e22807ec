import { describe, expect, test } from 'vitest';
import { evaluator, valueOf } from '../../hooks/support.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { FUTURE, restOf } from './support.ts';

const fields = {
  title: { type: 'text', required: true },
  slug: { type: 'text', unique: true },
  number: { autoincrement: true },
  notes: { type: 'child' },
};

describe.each(storeKinds)('drafts on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': {},
    'collections/posts.json': { drafts: true, fields },
    'collections/notes.json': {},
    'collections/watched.json': { drafts: true },
    'collections/customers.json': { drafts: true },
    'collections/plain.json': { fields: { _history: { type: 'child', collection: 'notes' } } },
    'hooks/watch.js': `
      for (const event of ['created', 'updated', 'deleted'])
        Cloud.after(event, 'watched', (req) => Cloud.db.insertOne('heard', { event }));
      Cloud.before('created', 'watched', (req) => void req.object.set('stamp', 'by trigger'));`,
    ...evaluator,
  });
  const rest = restOf(site);

  test('an incomplete draft is kept, and is published with its id once it is valid', async () => {
    const { _id, _draft } = await rest('POST /posts/_drafts', { slug: 7 }, 201);
    expect(_draft).toMatchObject({ status: 'draft', publishedVersion: null });
    await rest(`GET /posts/${_id}`, undefined, 404);
    const { list } = await rest(`POST /posts/_drafts/${_id}/publish`, undefined, 400);
    expect(list.map(({ field }: any) => field)).toEqual(['title', 'slug']);

    await rest(`PATCH /posts/_drafts/${_id}`, { title: 'Whole', $unset: { slug: '' } });
    const record = await rest(`POST /posts/_drafts/${_id}/publish`);
    expect(record).toMatchObject({ _id, title: 'Whole', _version: 0, number: expect.any(Number) });
    expect(await rest(`GET /posts/${_id}`)).toEqual({ _id, title: 'Whole', number: record.number });
    await rest(`GET /posts/_drafts/${_id}`, undefined, 404);
  });

  test('a draft takes no unique value until it is published', async () => {
    const { _id } = await rest('POST /posts/_drafts', { title: 'Late', slug: 'taken' });
    await rest('POST /posts', { title: 'Early', slug: 'taken' });
    for (const body of [{}, { at: FUTURE }]) {
      const { list } = await rest(`POST /posts/_drafts/${_id}/publish`, body, 400);
      expect(list).toEqual([{ field: 'slug', message: ['Already exists', 'UNIQUE'] }]);
    }
    expect((await rest('GET /posts/_drafts?max=1'))[0]).toMatchObject({ _id, title: 'Late' });
  });

  test('a late save never overwrites newer typing, nor lands after a publish or a discard', async () => {
    const { _id } = await rest('POST /posts', { title: 'Zero' });
    const path = `/posts/_drafts/${_id}`;
    const first = await rest(`PATCH ${path}`, { title: 'One' }, 200, 0);
    const second = await rest(`PATCH ${path}`, { title: 'Two' }, 200, first._version);
    await rest(`PATCH ${path}`, { title: 'Late' }, 412, first._version);
    await rest(`POST ${path}/publish`, undefined, 412, first._version);
    await rest(`POST ${path}/publish`, undefined, 200, second._version);
    for (const token of [0, first._version, second._version])
      await rest(`PATCH ${path}`, { title: 'Late' }, 412, token);

    const third = await rest(`PATCH ${path}`, { title: 'Three' });
    await rest(`DELETE ${path}`);
    await rest(`PATCH ${path}`, { title: 'Late' }, 412, third._version);
    await rest(`GET ${path}`, undefined, 404);
    expect((await rest(`GET /posts/${_id}`)).title).toBe('Two');
  });

  test('of saves and publishes that race with one token, exactly one succeeds', async () => {
    const { _id, _version } = await rest('POST /posts/_drafts', { title: 'Raced' });
    const path = `/rest/posts/_drafts/${_id}`;
    const requests = [0, 1, 2].flatMap(() => [
      site.operator.patch(path).send({ title: 'x' }),
      site.operator.post(`${path}/publish`),
    ]);
    const responses = await Promise.all(requests.map((request) => request.set('if-match', String(_version))));
    expect(responses.filter(({ ok }) => ok)).toHaveLength(1);
    expect(responses.filter(({ status }) => status === 404 || status === 412)).toHaveLength(5);
  });

  test('publishing keeps what changed meanwhile, and reports the fields that both sides changed', async () => {
    const { _id } = await rest('POST /posts', { title: 'Old', stock: 5, gone: 1, dropped: 1 });
    const path = `/posts/_drafts/${_id}`;
    await rest(`PATCH ${path}`, { title: 'Draft', $unset: { dropped: '' } });
    await rest(`PATCH /posts/${_id}`, { title: 'Live', stock: 4, $unset: { gone: '' } });
    expect(await rest(`GET ${path}`)).toMatchObject({
      title: 'Draft',
      stock: 4,
      _draft: { isOutdated: true, conflicts: ['title'], publishedVersion: 1 },
    });
    await rest(`POST ${path}/publish`, { publishedVersion: 0 }, 412);
    await rest(`POST ${path}/publish`, { publishedVersion: 1 });
    expect(await rest(`GET /posts/${_id}`)).toEqual({
      _id,
      title: 'Draft',
      stock: 4,
      number: expect.any(Number),
    });
  });

  test('an unpublished record keeps its children, its number and its history', async () => {
    const { _id, number, _created } = await rest('POST /posts', { title: 'Seasonal' });
    await rest(`POST /posts/${_id}/notes`, { text: 'kept' });
    expect(await rest(`POST /posts/${_id}/_unpublish`)).toMatchObject({
      title: 'Seasonal',
      _draft: { status: 'draft' },
    });
    await rest(`GET /posts/${_id}`, undefined, 404);
    await rest(`POST /posts/${_id}/_unpublish`, undefined, 409);
    expect(await rest('GET /posts/_trash')).toEqual([]);

    expect(await rest(`POST /posts/_drafts/${_id}/publish`)).toMatchObject({ number, _created, _version: 1 });
    expect(await rest(`GET /posts/${_id}/notes`)).toMatchObject([{ text: 'kept' }]);
    expect(await rest(`GET /posts/${_id}/_history`)).toMatchObject([{ version: 1 }, { version: 0 }]);
  });

  test('discarding an unpublished record moves it to the trash, with its children', async () => {
    const { _id } = await rest('POST /posts', { title: 'Withdrawn' });
    const note = await rest(`POST /posts/${_id}/notes`, {});
    await rest(`POST /posts/${_id}/_unpublish`);
    await rest(`DELETE /posts/_drafts/${_id}`);
    await rest(`GET /notes/${note._id}`, undefined, 404);
    expect(await rest(`POST /posts/_trash/${_id}/restore`)).toMatchObject({
      title: 'Withdrawn',
      _draft: { status: 'draft' },
    });
    await rest(`GET /posts/${_id}`, undefined, 404);
    await rest(`GET /notes/${note._id}`);
  });

  test('triggers run on publishing and unpublishing, and not on saving', async () => {
    const { _id } = await rest('POST /watched/_drafts', {});
    expect((await rest(`POST /watched/_drafts/${_id}/publish`)).stamp).toBe('by trigger');
    await rest(`PATCH /watched/_drafts/${_id}`, { a: 1 });
    await rest(`POST /watched/_drafts/${_id}/publish`);
    await rest(`POST /watched/${_id}/_unpublish`);
    expect((await rest('GET /heard')).map(({ event }: any) => event)).toEqual([
      'created',
      'updated',
      'deleted',
    ]);
  });

  test("a draft's password is never shown, and works only once it is published", async () => {
    const email = 'ada@example.com';
    const logIn = async (password: string) =>
      (await site.visitor.post('/auth/login').send({ email, password })).status;
    const draft = await rest('POST /customers/_drafts', { email, password: 'first password' });
    expect(draft).not.toHaveProperty('password');
    expect(await logIn('first password')).toBe(401);
    await rest(`POST /customers/_drafts/${draft._id}/publish`);
    expect(await logIn('first password')).toBe(200);

    await rest(`PATCH /customers/_drafts/${draft._id}`, { name: 'Ada' });
    await rest(`PATCH /customers/${draft._id}`, { password: 'second password' });
    await rest(`POST /customers/_drafts/${draft._id}/publish`);
    expect([await logIn('first password'), await logIn('second password')]).toEqual([401, 200]);
  });

  test.each<[string, object | undefined, number, string]>([
    ['POST /plain/_drafts', {}, 400, 'has no drafts'],
    ['POST /absent/_drafts', {}, 404, 'does not exist'],
    ['POST /posts/_drafts', [], 400, 'JSON object'],
    ['PATCH /posts/_drafts/none', {}, 404, 'no record'],
    ['PUT /posts/_drafts/none', {}, 405, 'takes GET, PATCH, DELETE'],
    ['POST /posts/_drafts/none/publish', { at: 'Friday' }, 400, 'ISO time'],
    ['POST /posts/_drafts/none/publish', { when: FUTURE }, 400, 'when'],
    ['DELETE /posts/_drafts/none/publish', undefined, 404, 'not scheduled'],
    ['GET /posts/_trash?max=-1', undefined, 400, 'whole number'],
    ['GET /posts/none/_history', undefined, 404, 'no record'],
    ['GET /posts/a/b/c/d', undefined, 404, 'not part of the REST API'],
  ])('%s with %j fails with %i', async (line, body, status, message) => {
    expect((await rest(line, body, status)).message).toContain(message);
  });

  test("a site's own ids and fields win over these routes", async () => {
    await valueOf(site, `await Cloud.db.insertOne('plain', { _id: '_trash', own: true })`);
    expect(await rest('GET /plain/_trash')).toEqual({ _id: '_trash', own: true });
    await rest('POST /plain/_trash/_history', { text: 'a child' }, 201);
  });

  test('hooks have the same operations', async () => {
    const seen = await valueOf(
      site,
      `const { drafts, history, trash, db } = Cloud;
      const { _id, _version } = await drafts.create('posts', { title: 'One' });
      await drafts.update('posts', _id, { title: 'Two' }, { ifVersion: _version });
      const stale = await drafts.discard('posts', _id, { ifVersion: _version }).catch((error) => error.status);
      const invalid = await drafts.publish('posts', _id, { at: new Date('never') }).catch((error) => error.status);
      await drafts.publish('posts', _id, { at: new Date('${FUTURE}') });
      const [{ at }] = await drafts.schedules('posts');
      await drafts.cancel('posts', _id);
      await drafts.publish('posts', _id);
      await db.updateOne('posts', _id, { title: 'Three' });
      await history.restore('posts', _id, 0);
      await db.removeOne('posts', _id);
      const [deleted] = await trash.list('posts', { max: 1 });
      await trash.restore('posts', _id);
      await drafts.unpublish('posts', _id);
      const titles = (await history.list('posts', _id)).map(({ record }) => record.title);
      const { status } = (await drafts.get('posts', _id))._draft;
      await drafts.discard('posts', _id);
      await trash.erase('posts', _id);
      const isListed = (await drafts.list('posts')).some((draft) => draft._id === _id);
      return { stale, invalid, at, deleted: deleted.title, titles, status, isListed };`,
    );
    expect(seen).toEqual({
      ...{ stale: 412, invalid: 400, at: FUTURE, deleted: 'Two', status: 'draft', isListed: false },
      titles: ['Two', 'Two', 'Three', 'Two'],
    });
  });
});

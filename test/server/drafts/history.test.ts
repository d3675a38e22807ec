import { describe, expect, test } from 'vitest';
import { createVersionTables } from '../../../data/collections/versions/tables.ts';
import { everything } from '../../../data/query/tree.ts';
import { useAdminApi } from '../../support/admin.ts';
import { newMember, password } from '../../support/members.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { DAY_MS, FUTURE, restOf, running } from './support.ts';

describe.each(storeKinds)('history and trash on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { settings: { limits: { historyVersions: 3, keepTrashDays: 7 } } },
    'collections/posts.json': { drafts: true, fields: { slug: { unique: true }, notes: { type: 'child' } } },
    'collections/notes.json': { fields: { replies: { type: 'child' } } },
    'collections/replies.json': {},
    'collections/plain.json': {},
    'collections/dropped.json': { drafts: true },
    'collections/secrets.json': { history: true, fields: { code: { hidden: true } } },
    'collections/customers.json': { history: true },
    'collections/jobs.json': { history: true, form: {}, fields: { cv: { type: 'file' } } },
  });
  const rest = restOf(site);
  const { read } = useAdminApi(site, 'editor');
  const versionsOf = async (path: string) => (await rest(`GET ${path}`)).map(({ version }: any) => version);

  /** How many documents of all the version tables hold this text. */
  async function storedWith(text: string) {
    const { store } = site.parts;
    const { drafts, revisions, trash, schedules, changes, close } = createVersionTables(
      store,
      (await running(site)).id,
    );
    close();
    const lists = await Promise.all(
      [drafts, revisions, trash, schedules, changes].map((table) => table.list({ filter: everything })),
    );
    return lists.flat().filter((document) => JSON.stringify(document).includes(text)).length;
  }

  test('history is capped, paged, and restores a version as a new one', async () => {
    const { _id } = await rest('POST /posts', { count: 0 });
    for (let count = 1; count <= 5; count++)
      await rest(`PATCH /posts/${_id}`, { count, [`key${count}`]: true });
    const path = `/posts/${_id}/_history`;
    expect(await versionsOf(path)).toEqual([5, 4, 3]);
    expect(await versionsOf(`${path}?skip=1&max=1`)).toEqual([4]);
    expect(await storedWith(_id)).toBe(2);
    await rest(`POST ${path}/2/restore`, undefined, 404);
    await rest(`POST ${path}/3/restore`, undefined, 412, 4);
    await rest(`POST ${path}/3/restore`);
    expect(await rest(`GET /posts/${_id}`)).toEqual({ _id, count: 3, key1: true, key2: true, key3: true });
    expect(await versionsOf(path)).toEqual([6, 5, 4]);
  });

  test('concurrent writes each keep their version', async () => {
    const { _id } = await rest('POST /posts', { count: 0 });
    await Promise.all([1, 2].map(() => rest(`PATCH /posts/${_id}`, { $inc: { count: 1 } })));
    expect((await rest(`GET /posts/${_id}/_history`)).map(({ record }: any) => record.count)).toEqual([
      2, 1, 0,
    ]);
  });

  test("without history, only the admin's writes keep versions, and a plain delete erases them", async () => {
    const { _id: id } = await rest('POST /plain', { text: 'api' });
    await read('PATCH /record', { collection: 'plain', id, version: 0, changes: { text: 'editor' } });
    for (const text of ['lost', 'latest']) await rest(`PATCH /plain/${id}`, { text });
    expect(await rest(`GET /plain/${id}/_history`)).toMatchObject([
      { version: 3, by: 'api' },
      { version: 1, by: 'editor@example.com', record: { text: 'editor' } },
      { version: 0 },
    ]);
    await rest(`DELETE /plain/${id}`);
    expect(await rest('GET /plain/_trash')).toEqual([]);
    expect(await storedWith('"text":"editor"')).toBe(0);
  });

  test('an old password is never stored or revived, and a member in the trash cannot sign in', async () => {
    const email = 'ada@example.com';
    const logIn = async (tried: string) =>
      (await site.visitor.post('/auth/login').send({ email, password: tried })).status;
    const { id } = await newMember(site, email);
    await rest(`PATCH /customers/${id}`, { password: 'a newer password' });
    expect(await storedWith('scrypt$')).toBe(0);
    await rest(`POST /customers/${id}/_history/0/restore`);
    expect([await logIn(password), await logIn('a newer password')]).toEqual([401, 200]);

    await rest(`DELETE /customers/${id}`);
    expect(await logIn('a newer password')).toBe(401);
    expect(
      JSON.stringify([await rest('GET /customers/_trash'), await rest(`GET /customers/${id}/_history`)]),
    ).not.toContain('scrypt');
    await rest(`POST /customers/_trash/${id}/restore`);
    expect(await logIn('a newer password')).toBe(200);
  });

  test('a hidden value does not come back as a public one', async () => {
    const { _id } = await rest('POST /secrets', { code: 'private' });
    await rest(`DELETE /secrets/${_id}`);
    await site.change({ 'collections/secrets.json': { history: true } });
    expect(await rest(`POST /secrets/_trash/${_id}/restore`)).not.toHaveProperty('code');
  });

  test('a record comes back with its draft and its descendants, unless its unique value is taken', async () => {
    const { _id } = await rest('POST /posts', { slug: 'one' });
    const [note, earlier] = await rest(`POST /posts/${_id}/notes`, [{ text: 'note' }, { text: 'earlier' }]);
    await rest(`POST /notes/${note._id}/replies`, { text: 'reply' });
    await read('DELETE /records', { collection: 'notes', ids: [earlier._id] });
    await rest(`PATCH /posts/_drafts/${_id}`, { title: 'Typed' });
    await rest(`DELETE /posts/${_id}`);
    await rest(`GET /posts/_drafts/${_id}`, undefined, 404);
    expect(await rest('GET /posts/_trash')).toMatchObject([{ _id, slug: 'one', _trash: { by: 'api' } }]);
    await rest(`POST /notes/_trash/${note._id}/restore`, undefined, 409);

    const rival = await rest('POST /posts', { slug: 'one' });
    expect((await rest(`POST /posts/_trash/${_id}/restore`, undefined, 409)).list).toMatchObject([
      { field: 'slug' },
    ]);
    await rest(`PATCH /posts/${rival._id}`, { slug: 'two' });
    await rest(`POST /posts/_trash/${_id}/restore`);
    expect(await rest(`GET /posts/${_id}/notes`)).toMatchObject([{ _id: note._id }]);
    expect(await rest(`GET /notes/${note._id}/replies`)).toMatchObject([{ text: 'reply' }]);
    expect(await rest(`GET /posts/_drafts/${_id}`)).toMatchObject({
      title: 'Typed',
      _draft: { isOutdated: false },
    });
    expect(await versionsOf(`/posts/${_id}/_history`)).toEqual([1, 0]);
    await rest(`POST /posts/_trash/${_id}/restore`, undefined, 404);
  });

  test.each<[string, (id: string) => Promise<unknown>]>([
    ['erasing', (id) => rest(`DELETE /posts/_trash/${id}`)],
    ['expiry', async () => (await running(site)).collections.sweep(Date.now() + 8 * DAY_MS)],
  ])('%s leaves nothing of a record or its children', async (_how, erase) => {
    const { _id } = await rest('POST /posts', {});
    await rest(`POST /posts/${_id}/notes`, {});
    await rest(`PATCH /posts/${_id}`, { changed: true });
    await rest(`DELETE /posts/*?q={"_id":"${_id}"}`);
    await (await running(site)).collections.sweep(Date.now() + 6 * DAY_MS);
    expect(await storedWith(_id)).toBe(3);
    await erase(_id);
    expect(await storedWith(_id)).toBe(0);
  });

  test("a submission's file stays until the submission is erased", async () => {
    const posted = site.visitor.post('/cloud/routes/forms/jobs').attach('cv', Buffer.from('a'), 'cv.txt');
    const { id } = (await posted.expect(201)).body;
    const [file] = (await rest(`GET /jobs/${id}`)).cv;
    await rest(`DELETE /jobs/${id}`);
    await (await running(site)).collections.sweep();
    await site.operator.get(`/media/${file}`).expect(200);

    // Only an earlier version of another record holds it now.
    const other = await rest('POST /jobs', { cv: [file] });
    await rest(`PATCH /jobs/${other._id}`, { cv: [] });
    await rest(`DELETE /jobs/_trash/${id}`);
    await site.operator.get(`/media/${file}`).expect(200);
    await rest(`DELETE /jobs/${other._id}`);
    await (await running(site)).collections.sweep(Date.now() + 8 * DAY_MS);
    await site.operator.get(`/media/${file}`).expect(404);
  });

  test('dropping a collection erases its drafts, schedules, history and trash', async () => {
    const [kept, deleted] = await rest('POST /dropped', [{}, {}]);
    await rest(`PATCH /dropped/${kept._id}`, { a: 1 });
    await rest(`PATCH /dropped/_drafts/${kept._id}`, { a: 2 });
    await rest(`POST /dropped/_drafts/${kept._id}/publish`, { at: FUTURE });
    await rest(`DELETE /dropped/${deleted._id}`);
    expect(await storedWith('dropped')).toBe(4);
    await (await running(site)).collections.drop({ kind: 'key' }, 'dropped');
    expect(await storedWith('dropped')).toBe(0);
  });
});

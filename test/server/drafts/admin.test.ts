import { describe, expect, test } from 'vitest';
import { emailOf, useAdminApi } from '../../support/admin.ts';
import { newMember } from '../../support/members.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { FUTURE, restOf } from './support.ts';

describe.each(storeKinds)("an editor's drafts, history and trash on %s", (kind) => {
  const site = useSite(kind, {
    'site.json': {},
    'collections/posts.json': { drafts: true, fields: { tag: { type: 'lookup', collection: 'tags' } } },
    'collections/tags.json': { fields: { name: { type: 'text', unique: true }, notes: { type: 'child' } } },
    'collections/notes.json': {},
    'collections/pages.json': { drafts: true, fields: { body: { type: 'richtext' } } },
    'collections/shows.json': {},
    'collections/dates.json': {
      fields: { show: { type: 'lookup', collection: 'shows', onDelete: 'cascade' } },
    },
    'collections/menus.json': {
      fields: { shows: { type: 'lookup', collection: 'shows', many: true, onDelete: 'unset' } },
    },
    'collections/customers.json': { drafts: true },
  });
  const rest = restOf(site);
  const { api, read } = useAdminApi(site, 'editor');
  const by = emailOf('editor');
  const collection = 'posts';

  test('writes, schedules, publishes, compares and restores a record', async () => {
    await rest('POST /posts/_drafts', { title: "Another's" });
    const { id, token } = await read('POST /draft', { collection, fields: { title: 'One' } });
    const post = { collection, id };
    expect((await read('GET /drafts', { isMine: true })).rows).toMatchObject([
      { id, status: 'draft', isPublished: false },
    ]);
    await read('POST /draft/publish', { ...post, token, at: FUTURE });
    expect((await read('GET /record-schedules')).rows).toMatchObject([
      { id, by, at: FUTURE, record: { title: 'One' } },
    ]);
    expect((await read('DELETE /record-schedule', { ...post, action: 'publish' })).status).toBe('draft');

    const published = await read('POST /draft/publish', { ...post, token });
    expect(published).toMatchObject({ status: 'published', draft: null, published: { _changedby: by } });
    const changed = await read('PATCH /draft', {
      ...post,
      token: published.token,
      changes: { title: 'Two' },
    });
    expect((await read('GET /records', { collection })).statuses[id].status).toBe('changed');
    await read('POST /draft/publish', { ...post, token: changed.token });

    expect((await read('GET /record/history', post)).rows).toMatchObject([
      { version: 1, by, changed: ['title'] },
      { version: 0, changed: null },
    ]);
    expect(await read('GET /record/version', { ...post, version: 1 })).toMatchObject({
      record: { fields: { title: 'Two' } },
      before: { fields: { title: 'One' } },
    });
    expect(await read('GET /record/version', { ...post, version: 0 })).toMatchObject({ before: null });
    expect(await read('POST /record/restore', { ...post, version: 0, asDraft: true })).toMatchObject({
      draft: { fields: { title: 'One' } },
      published: { fields: { title: 'Two' } },
    });
    await read('POST /record/unpublish', post);
    expect((await read('GET /recent-changes', { max: 2 })).rows).toMatchObject([
      { id, by, action: 'unpublished', record: { title: 'One' } },
      { id, action: 'published' },
    ]);
  });

  test('a first autosave that arrives after Discard does not land', async () => {
    const post = { collection, id: (await rest('POST /posts', {}))._id };
    const { token } = await read('GET /draft', post);
    const after = await read('DELETE /draft', post);
    const late = await api('PATCH /draft', { ...post, token, changes: { title: 'Late' } }).expect(409);
    expect(late.body.name).toBe('StaleError');
    await read('PATCH /draft', { ...post, token: after.token, changes: { title: 'New' } });
  });

  test('a draft that was never published is deleted to the trash', async () => {
    const { id } = await read('POST /draft', { collection, fields: { title: 'Only a draft' } });
    expect(await read('DELETE /records', { collection, ids: [id], undoKey: 'draft' })).toBe(1);
    expect((await read('GET /trash', { collection })).rows).toMatchObject([{ id, by, wasPublished: false }]);
    await read('POST /trash/undo', { collection, undoKey: 'draft' });
    expect(await read('GET /draft', { collection, id })).toMatchObject({
      status: 'draft',
      draft: { fields: { title: 'Only a draft' } },
    });
  });

  test('a bulk delete is undone in batches, and a clash holds back only its own record', async () => {
    await rest(
      'POST /tags',
      Array.from({ length: 203 }, (_, index) => ({ name: `tag ${index}`, isBulk: true })),
    );
    const undo = { collection: 'tags', undoKey: 'bulk' };
    expect(await read('DELETE /records/matching', { ...undo, query: { isBulk: true } })).toBe(203);
    await rest('POST /tags', { name: 'tag 202' });
    const first = await read('POST /trash/undo', undo);
    expect(first).toMatchObject({ restored: 200, failed: [] });
    expect(await read('POST /trash/undo', { ...undo, after: first.next })).toMatchObject({
      ...{ restored: 2, next: null },
      failed: [{ record: { name: 'tag 202' }, list: [{ field: 'name' }] }],
    });
  });

  test('Undo brings back what onDelete removed', async () => {
    const ids = (await rest('POST /shows', [{}, {}, {}])).map(({ _id }: any) => _id);
    const date = await rest('POST /dates', { show: ids[0] });
    const menu = await rest('POST /menus', { shows: ids });
    const listed = async () => (await rest(`GET /menus/${menu._id}`)).shows.map(({ _id }: any) => _id);
    await read('DELETE /records', { collection: 'shows', ids: [ids[0], ids[2]], undoKey: 'shows' });
    await rest(`GET /dates/${date._id}`, undefined, 404);
    expect(await listed()).toEqual([ids[1]]);
    await read('POST /trash/undo', { collection: 'shows', undoKey: 'shows' });
    await rest(`GET /dates/${date._id}`);
    expect(await listed()).toEqual(ids);
  });

  test("an editor's draft is sanitized, and a developer's markup survives Undo and republishing", async () => {
    const body = '<p>Hello</p><script>embed()</script>';
    const { draft } = await read('POST /draft', { collection: 'pages', fields: { body } });
    expect(draft.fields.body).toBe('<p>Hello</p>');

    const page = { collection: 'pages', id: (await rest('POST /pages', { body }))._id };
    await read('DELETE /records', { collection: 'pages', ids: [page.id] });
    await read('POST /trash/restore', page);
    const { token } = await read('POST /record/unpublish', page);
    expect((await read('POST /draft/publish', { ...page, token })).published.fields.body).toBe(body);
  });

  test('says what uses a record', async () => {
    const { _id } = await rest('POST /tags', { name: 'used' });
    await rest(
      'POST /posts',
      Array.from({ length: 6 }, () => ({ tag: _id })),
    );
    await rest('POST /posts/_drafts', { tag: _id });
    await rest(`POST /tags/${_id}/notes`, {});
    const uses = await read('POST /records/uses', { collection: 'tags', ids: [_id] });
    expect(uses.map((use: any) => [use.collection, use.kind, use.count, use.records.length])).toEqual([
      ['posts', 'lookup', 6, 5],
      ['posts', 'draft', 1, 1],
      ['notes', 'child', 1, 1],
    ]);
  });

  test("cannot change a member's login through a draft or history, but can undo deleting one", async () => {
    const { id } = await newMember(site, 'ada@example.com', { roles: ['staff'] });
    const member = { collection: 'customers', id };
    await rest(`PATCH /customers/${id}`, { roles: ['reader'] });
    const { token } = await read('GET /draft', member);
    for (const changes of [
      { roles: ['staff'] },
      { password: 'a chosen password' },
      { email: 'eve@example.com' },
    ])
      await api('PATCH /draft', { ...member, token, changes }).expect(403);
    await api('POST /draft', { collection: 'customers', fields: { roles: ['staff'] } }).expect(403);
    await api('POST /record/restore', { ...member, version: 0 }).expect(403);

    await read('DELETE /records', { collection: 'customers', ids: [id] });
    expect((await read('POST /trash/restore', member)).published.fields.roles).toEqual(['reader']);
  });
});

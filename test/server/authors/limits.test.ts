import { beforeAll, describe, expect, test } from 'vitest';
import type { Actor } from '../../../data/collections/actor.ts';
import type { Collections } from '../../../data/collections/service.ts';
import { everything } from '../../../data/query/tree.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { at, magazine, usePeople } from './site.ts';

describe.each(storeKinds)('what an author may do, on %s', (kind) => {
  const site = useSite(kind, magazine);
  const people = usePeople(site);
  const add = async (name: string, record: object): Promise<string> =>
    (await site.operator.post(`/rest/${name}`).send(record).expect(201)).body._id;
  const draft = (fields: object, collection = 'posts') =>
    people.ann.read('POST /draft', { collection, fields });
  const ids = { tag: '', member: '', message: '', post: '' };
  beforeAll(async () => {
    ids.tag = await add('tags', { name: 'Opera' });
    ids.member = await add('customers', { name: 'secret member', email: 'secret@example.com' });
    ids.message = await add('contact', { name: 'secret sender' });
    ids.post = await add('posts', {
      ...{ title: 'Live', fee: 'secret fee' },
      ...{ tags: [ids.tag], reader: [ids.member], source: [ids.message] },
    });
    await site.operator.patch(`/rest/posts/${ids.post}`).send({ fee: 'secret rise' }).expect(200);
    await site.operator.post('/rest/contact/_drafts').send({ name: 'secret draft' }).expect(201);
  });

  // No route of an author's leads to these, so the service is called as a careless route would call it.
  const author: Actor = { kind: 'author', name: 'ann@example.com', keepsHistory: true };
  test.each<[string, (service: Collections, draftId: string) => Promise<unknown>]>([
    ['create', (service) => service.create(author, 'posts', [{ title: 'New' }])],
    ['update', (service) => service.update(author, 'posts', ids.post, { title: 'New' })],
    ['delete', (service) => service.remove(author, 'posts', [ids.post])],
    ['reorder', (service) => service.move(author, 'tags', ids.tag, { side: 'after', id: ids.tag })],
    ['publish', ({ drafts }, id) => drafts.publish(author, 'posts', id)],
    ['schedule', ({ drafts }, id) => drafts.publish(author, 'posts', id, { at: '2099-01-01' })],
    ['unpublish', ({ drafts }) => drafts.unpublish(author, 'posts', ids.post)],
    ['cancel a schedule', ({ schedules }) => schedules.cancel(author, 'posts', ids.post, 'publish')],
    ['send back', ({ reviews }, id) => reviews.sendBack(author, 'posts', id, 'No')],
    ['restore a version', ({ history }) => history.restore(author, 'posts', ids.post, 0)],
    ['restore from the trash', ({ trash }) => trash.restore(author, 'posts', ids.post)],
    ['erase', ({ trash }) => trash.erase(author, 'posts', ids.post)],
    ['count members', (service) => service.count(author, 'customers', everything)],
  ])('the service refuses to %s', async (_name, attempt) => {
    const { collections } = site.parts.sites.siteOf(await site.parts.sites.named('magazine'));
    const { id } = await draft({ title: 'Mine' });
    await expect(attempt(collections, id)).rejects.toMatchObject({ status: 403 });
  });

  test.each([
    ['tags', '"Tags" can be changed only by an editor.'],
    ['terms', '"Terms" can be changed only by a developer.'],
    ['ledger', '"Ledger" is only for developers.'],
    ['contact', '"Contact" is only for editors.'],
    ['customers', '"Customers" is only for editors.'],
  ])('they start no draft in %s', async (collection, message) => {
    const { body } = await people.ann.api('POST /draft', { collection, fields: {} }).expect(403);
    expect(JSON.stringify(body)).toContain(JSON.stringify(message));
  });

  test.each(['contact', 'customers', 'orders', 'ledger'])('they read nothing of %s', async (collection) => {
    const input = { collection, id: ids.message, status: 'draft', groups: [], fields: {}, version: 0 };
    for (const route of [
      ...(['GET /records', 'GET /records/count', 'GET /records/by-status', 'GET /record'] as const),
      ...(['GET /draft', 'GET /drafts', 'GET /record/history', 'GET /record/version'] as const),
      ...(['GET /translations', 'POST /record/preview'] as const),
    ])
      expect((await people.ann.api(route, input)).status, route).toBe(403);
  });

  test('no hidden field, member or submission reaches them through what they may read', async () => {
    const { read, api } = people.ann;
    const post = { collection: 'posts', id: ids.post };
    const collections = await read('GET /collections');
    expect(collections.map(({ name, isReadOnly }: any) => [name, isReadOnly])).toEqual([
      ['guides', false],
      ['notes', false],
      ['posts', false],
      ['tags', true],
      ['terms', true],
    ]);
    const seen = JSON.stringify([
      collections,
      await read('GET /records', post),
      await read('GET /record', post),
      await read('GET /draft', post),
      await read('GET /drafts'),
      await read('GET /records/by-status', { ...post, status: 'draft' }),
      await read('GET /record/history', post),
      await read('GET /record/version', { ...post, version: 1 }),
    ]);
    expect(seen).toContain('Opera');
    expect(seen).not.toMatch(/secret|"fee"/);

    const found = async (input: object) =>
      (await api('GET /records', { ...post, ...input })).body.records ?? [];
    expect(await found({ search: 'live' })).toHaveLength(1);
    expect(await found({ search: 'secret' })).toEqual([]);
    expect(await found({ query: { fee: 'secret rise' } })).toEqual([]);
    expect(await found({ query: { 'reader.name': 'secret member' } })).toEqual([]);
    const probe = await api('GET /record/address', { ...post, id: 'x', field: 'fee', fields: { fee: 'a' } });
    expect(probe.status).toBeGreaterThanOrEqual(400);
  });

  test('their draft of a published record changes nothing for visitors, and keeps what they cannot see', async () => {
    const { ann, eve } = people;
    const id = await add('posts', { title: 'Season', fee: '100', reader: [ids.member] });
    const opened = await ann.read('GET /draft', { collection: 'posts', id });
    await ann.api('PATCH /draft', { ...at(opened), changes: { fee: '1' } }).expect(403);
    const saved = await ann.read('PATCH /draft', {
      ...at(opened),
      changes: { title: 'Autumn', tags: [ids.tag] },
    });
    const preview = await ann.read('POST /record/preview', { ...at(saved), fields: saved.draft.fields });
    expect(preview.html).toContain('Autumn');
    await ann.read('POST /draft/preview-link', at(saved));
    expect((await site.visitor.get('/posts/season')).text).toContain('<h1>Season</h1>');
    const { published } = await eve.read('POST /draft/publish', at(saved));
    expect(published.fields).toMatchObject({ title: 'Autumn', fee: '100', reader: [ids.member] });
  });

  test('they cannot point a draft or a preview at what they may not read', async () => {
    const { body: file } = await people.eve.upload('cv.txt', 'private', { isPrivate: true }).expect(200);
    for (const fields of [{ reader: [ids.member] }, { source: ids.message }, { cover: [file._id] }]) {
      const input = { collection: 'posts', id: 'new', fields };
      await people.ann.api('POST /draft', input).expect(403);
      expect((await people.ann.api('POST /record/preview', input).expect(403)).text).toContain(
        'Only an editor can choose',
      );
    }
  });

  test('their HTML and Markdown are sanitized', async () => {
    const saved = await draft({
      body: '<p onclick="a()">Hi</p><script>a()</script>',
      summary: 'Hi <script>a()</script>',
    });
    expect(saved.draft.fields.body).toBe('<p>Hi</p>');
    expect(saved.draft.fields.summary).not.toContain('<script');
  });

  test("they cannot change, submit, share or discard another's draft", async () => {
    const { ann, bob } = people;
    const mine = await draft({ title: 'Mine' });
    expect(await bob.read('GET /draft', at(mine))).toMatchObject({ heldBy: 'ann@example.com' });
    for (const route of [
      'PATCH /draft',
      'DELETE /draft',
      'POST /draft/submit',
      'POST /draft/preview-link',
    ] as const)
      await bob.api(route, { ...at(mine), changes: { title: 'Theirs' } }).expect(403);
    expect(await ann.read('GET /draft', at(mine))).toEqual(mine);
    expect(await ann.read('DELETE /draft', at(mine))).toBeNull();
  });

  test('they cannot discard what an editor has changed, scheduled or unpublished, or what has children', async () => {
    const { ann, eve } = people;
    const changed = await eve.read('PATCH /draft', { ...at(await draft({})), changes: { title: 'Better' } });
    const scheduled = await eve.read('POST /draft/publish', {
      ...at(await draft({ title: 'Soon' })),
      at: '2099-01-01',
    });
    const live = await ann.read('GET /draft', {
      collection: 'posts',
      id: await add('posts', { title: 'Old' }),
    });
    await ann.read('PATCH /draft', { ...at(live), changes: { title: 'Older' } });
    const unpublished = await eve.read('POST /record/unpublish', { collection: 'posts', id: live.id });
    const parent = await draft({ title: 'Parent' });
    const child = await ann.read('POST /draft', {
      ...{ collection: 'notes', fields: { text: 'Child' } },
      parent: { collection: 'posts', id: parent.id, field: 'notes' },
    });
    await eve.read('POST /draft/publish', at(child));

    for (const record of [changed, scheduled, unpublished, parent])
      expect((await ann.api('DELETE /draft', at(record)).expect(403)).text).toContain('only an editor');
    await site.operator.get(`/rest/notes/${child.id}`).expect(200);
    await ann.read('PATCH /draft', { ...at(changed), changes: { title: 'Best' } });
  });

  test('they start a translation, whose shared fields reach the original only when it is published', async () => {
    const id = await add('guides', { title: 'Visit', price: 5 });
    const started = await draft({ title: 'Besuch', _locale: 'de', _group: id }, 'guides');
    expect(started.draft.fields).toMatchObject({ _locale: 'de', _group: id, price: 5 });
    await people.ann.read('PATCH /draft', { ...at(started), changes: { price: 1 } });
    expect((await site.operator.get(`/rest/guides/${id}`)).body.price).toBe(5);
    const second = { collection: 'guides', fields: { _locale: 'de', _group: id } };
    expect((await people.bob.api('POST /draft', second).expect(409)).text).not.toContain(started.id);
  });

  test('they see no private file, and their upload takes no name from another', async () => {
    const { ann, eve } = people;
    const { body: secret } = await eve.upload('letter.txt', 'private', { isPrivate: true }).expect(200);
    await eve.upload('prices.txt', 'real').expect(200);
    await ann.upload('mine.txt', 'private', { isPrivate: true }).expect(403);
    const { body: own } = await ann.upload('prices.txt', 'fake').expect(200);
    expect(JSON.stringify(own)).not.toContain('ann@');
    expect((await site.visitor.get('/media/prices.txt')).text).toBe('real');
    expect((await site.visitor.get(`/media/${own._id}`)).text).toBe('fake');

    const { records, total } = await ann.read('GET /media', { only: { public: false } });
    expect(records.filter(({ isPrivate }: any) => isPrivate)).toEqual([]);
    expect(total).toBe(records.length);
    expect(await ann.read('GET /media/file', { id: secret._id })).toBeNull();
    await ann.api('GET /media/bytes', { id: secret._id }).expect(404);
    await ann.api('PUT /media/details', { id: secret._id, alt: 'Seen' }).expect(404);
  });

  test('they describe their own upload, until others use it', async () => {
    const { ann, bob, eve } = people;
    const { _id: id } = (await ann.upload('map.txt', 'map').expect(200)).body;
    const body = `<p><a href="/media/${id}">Map</a></p>`;
    const mine = await draft({ title: 'Map', body });
    await ann.read('PUT /media/details', { id, caption: 'A map' });
    await bob.api('PUT /media/details', { id, caption: 'No' }).expect(403);

    const theirs = await bob.read('POST /draft', { collection: 'posts', fields: { body } });
    await ann.api('PUT /media/details', { id, caption: 'No' }).expect(403);
    await bob.read('DELETE /draft', at(theirs));
    expect(await ann.read('GET /media/describable', { id })).toBe(true);

    await eve.read('POST /draft/publish', at(mine));
    expect(await ann.read('GET /media/describable', { id })).toBe(false);
    await ann.api('PUT /media/details', { id, caption: 'No' }).expect(403);
    expect((await ann.read('GET /media/file', { id })).caption).toBe('A map');
  });
});

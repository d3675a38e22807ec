import { text } from 'node:stream/consumers';
import { beforeEach, describe, expect, test } from 'vitest';
import { siteTable } from '../../../data/store/tables.ts';
import { everything } from '../../../data/query/tree.ts';
import { useAdminApi } from '../../support/admin.ts';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const fields = {
  ticket: { autoincrement: true },
  email: { type: 'email' },
  message: { type: 'text', required: true },
  pin: { type: 'password' },
  cv: { type: 'file' },
};
const autoReply = { subject: 'Thanks', text: 'We have it.' };
const files = {
  'site.json': { settings: { limits: { spamSubmissions: 3, spamStorageMb: 1 } } },
  'collections/contact.json': { fields, form: { notify: 'team@example.com', autoReply, perMinute: 1000 } },
  'collections/guarded.json': { fields, form: { proofOfWork: true, page: 'again', perMinute: 1000 } },
  'collections/locked.json': { form: {}, editors: 'read' },
  'collections/hidden.json': { form: {}, editors: false },
  'collections/seen.json': {},
  'pages/again.hbs': publicPage('{{form.errors._form}} {{form.values.message}}'),
  'hooks/main.js': `Cloud.after('created', 'contact', () => new Cloud.Object('seen', {}).save());`,
};

describe.each(storeKinds)('the spam folder on %s', (kind) => {
  const site = useSite(kind, files);
  const { api, read } = useAdminApi(site, 'editor');
  const collection = 'contact';
  const to = (name = collection) => site.visitor.post(`/cloud/routes/forms/${name}`);
  const get = async (path: string) => (await site.operator.get(path).expect(200)).body;
  const messagesIn = async (name = collection) =>
    (await read('GET /spam', { collection: name })).rows.map(({ message }: any) => message);
  const running = () => site.parts.sites.running()[0];
  const count = (table: string) => site.parts.store.count(siteTable(running().id, table), everything);
  const traces = async () => ({
    records: (await get('/rest/contact')).length,
    triggers: (await get('/rest/seen')).length,
    mails: await count('runs'),
    files: await count('media'),
  });
  const blobOf = (id: string) => text(site.parts.store.blobs.read(`${running().id}/media/${id}`));
  const withFile = (message: string, bytes = Buffer.from('Sailor')) =>
    to().field({ message }).attach('cv', bytes, 'cv.txt');
  beforeEach(async () => void (await api('DELETE /spam', { collection })));

  test('nothing sees a honeypot hit until it is released, and then it arrives as a new submission', async () => {
    const sent = await withFile('Hello').field({ _gotcha: 'x', email: 'ann@example.com', pin: 'sesame' });
    const { id } = sent.body;
    expect([sent.status, sent.body]).toEqual([201, { success: true, id }]);
    expect(await traces()).toEqual({ records: 0, triggers: 0, mails: 0, files: 0 });
    const spam = await read('GET /spam/submission', { collection, id });
    expect(spam).toMatchObject({
      reason: 'honeypot',
      record: { message: 'Hello' },
      files: [{ origname: 'cv.txt' }],
    });
    expect(spam.record.pin).toBeUndefined();

    const releases = await Promise.all([1, 2].map(() => api('POST /spam/release', { collection, id })));
    expect(releases.map(({ status }) => status).sort()).toEqual([200, 404]);
    expect(await traces()).toEqual({ records: 1, triggers: 1, mails: 2, files: 1 });
    const record = await get(`/rest/contact/${id}?metafields=true`);
    expect(record).toMatchObject({ ticket: 1, message: 'Hello', _created: spam.record._created });
    expect((await site.operator.get(`/media/${record.cv}`)).text).toBe('Sailor');
    expect(await read('GET /spam/count', { collection })).toBe(0);
  });

  test('marking takes a submission with its file and its mails, and a release tells nobody again', async () => {
    const before = await traces();
    const { id } = (await withFile('Buy now').expect(201)).body;
    const { ticket, cv } = await get(`/rest/contact/${id}`);
    await api('POST /spam', { collection, id }).expect(200);
    expect(await traces()).toEqual({ ...before, triggers: before.triggers + 1 });
    expect((await read('GET /trash', {})).rows).toEqual([]);
    expect(await messagesIn()).toEqual(['Buy now']);

    await api('POST /spam/release', { collection, id }).expect(200);
    expect(await get(`/rest/contact/${id}`)).toMatchObject({ ticket, cv });
    expect(await traces()).toMatchObject({ triggers: before.triggers + 1, mails: before.mails });
    expect((await site.operator.get(`/media/${cv}`)).text).toBe('Sailor');
  });

  test('an invalid honeypot hit looks like a success too, and stays in the folder if it cannot be released', async () => {
    const { id } = (await to().send({ email: 'no address', _gotcha: 'x' }).expect(201)).body;
    await api('POST /spam/release', { collection, id }).expect(400);
    expect(await read('GET /spam/count', { collection })).toBe(1);
  });

  test('the oldest make room, by count and by bytes, and their files go with them', async () => {
    for (const message of 'abcd') await to().send({ message, _gotcha: 'x' }).expect(201);
    expect(await messagesIn()).toEqual(['d', 'c', 'b']);
    const { id } = (await withFile('e', Buffer.alloc(600_000, 'e')).field({ _gotcha: 'x' })).body;
    const { cv } = (await read('GET /spam/submission', { collection, id })).record;
    expect(await blobOf(cv)).toHaveLength(600_000);
    await withFile('f', Buffer.alloc(600_000)).field({ _gotcha: 'x' }).expect(201);
    await withFile('too large', Buffer.alloc(1_100_000)).field({ _gotcha: 'x' }).expect(201);
    expect(await messagesIn()).toEqual(['f']);
    await expect(blobOf(cv)).rejects.toThrow();
  });

  test('concurrent spam stays within the limit', async () => {
    await Promise.all([...'abcdefgh'].map((message) => to().send({ message, _gotcha: 'x' }).expect(201)));
    expect([(await messagesIn()).length, await read('GET /spam/count', { collection })]).toEqual([3, 3]);
  });

  test('what a person may have written is never pushed out: the next one is refused, with their text', async () => {
    const send = (body: object) => to('guarded').accept('text/html').send(body);
    for (const message of 'abc') await send({ message }).expect(201);
    await send({ message: 'd', _gotcha: 'x' }).expect(201);
    expect((await send({ message: 'My words' }).expect(403)).text).toMatch(/JavaScript.*My words/);
    expect(await messagesIn('guarded')).toEqual(['c', 'b', 'a']);
  });

  test('spam is erased after keepSpamDays', async () => {
    await to().send({ message: 'Old', _gotcha: 'x' });
    await running().collections.spam.sweep(Date.now() + 29 * 86_400_000);
    expect(await messagesIn()).toEqual(['Old']);
    await running().collections.spam.sweep(Date.now() + 31 * 86_400_000);
    expect(await count('spam')).toBe(0);
  });

  test("an editor's rights are those of the collection, and the folder goes when that does", async () => {
    const { id } = (await to('locked').send({ message: 'a', _gotcha: 'x' })).body;
    await api('GET /spam', { collection: 'hidden' }).expect(403);
    await api('POST /spam/release', { collection: 'locked', id }).expect(403);
    await api('DELETE /spam', { collection: 'locked' }).expect(403);
    expect(await messagesIn('locked')).toEqual(['a']);
    await running().collections.drop({ kind: 'key' }, 'locked');
    expect(await count('spam')).toBe(0);
  });
});

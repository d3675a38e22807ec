import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { everything } from '../../../data/query/tree.ts';
import { recordsTable, siteTable } from '../../../data/store/tables.ts';
import { createRetentionSweep } from '../../../server/forms/retention.ts';
import { useAdminApi } from '../../support/admin.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const DAY_MS = 86_400_000;
const fields = { email: { type: 'email' }, message: { type: 'text' }, cv: { type: 'file' } };
const form = { notify: 'team@example.com', autoReply: { subject: 'Thanks', text: 'We have it.' } };
const idOf = (n: number) => String(n).padStart(24, '0');
const old = (count: number) =>
  Array.from({ length: count }, (_, n) => ({ _id: idOf(n), _created: '2020-01-01T00:00:00.000Z' }));
const files = {
  'site.json': { name: 'shop' },
  'collections/contact.json': { fields, drafts: true, form: { ...form, eraseAfterDays: 10 } },
  'collections/kept.json': { fields, form },
  'collections/bulk.json': { form: { eraseAfterDays: 365 } },
  'data/bulk.json': [...old(120), { _id: idOf(999) }],
  'collections/cases.json': {
    fields: { about: { type: 'lookup', collection: 'bulk', onDelete: 'restrict' } },
  },
  'hooks/main.js': `Cloud.on('records.contact.*', () => {});`,
};

describe.each(storeKinds)("a form's retention period on %s", (kind) => {
  const site = useSite(kind, files);
  const { api, read } = useAdminApi(site);
  const running = () => site.parts.sites.running()[0];
  const sweep = (daysFromNow: number) => createRetentionSweep()(running(), Date.now() + daysFromNow * DAY_MS);
  const ids = async (name: string) =>
    (await site.operator.get(`/rest/${name}`)).body.map(({ _id }: any) => _id);

  test('it erases only what is old, in batches, and passes over a record that may not be deleted', async () => {
    await site.operator
      .post('/rest/cases')
      .send({ about: idOf(1) })
      .expect(201);
    expect(await read('GET /form/expired', { collection: 'bulk', days: 365 })).toBe(120);
    await sweep(0);
    expect(await ids('bulk')).toEqual([idOf(1), idOf(999)]);
    expect(site.logText()).toContain('Expired submissions of "bulk" stay (1)');
  });

  test('in a definition that was stored before the option existed, it waits until that is saved again', async () => {
    const { collections } = running();
    const definition = { form: { eraseAfterDays: 1, proofOfWork: true } };
    const entry = { _id: 'earlier', definition: JSON.stringify(definition), enforcesBounds: true };
    await site.parts.store.write([{ kind: 'insert', table: collections.catalog.table, documents: [entry] }]);
    await site.visitor.post('/cloud/routes/forms/earlier').send({ message: 'a' }).expect(201);
    await sweep(2);
    expect(await ids('earlier')).toHaveLength(1);
    await collections.define('earlier', definition);
    await sweep(2);
    expect(await ids('earlier')).toEqual([]);
  });

  test('it leaves no copy: no upload, draft, revision, trash entry, spam, mail or event', async () => {
    const { store } = site.parts;
    const { id: siteId, mail } = running();
    async function post(name: string, message: string, extra = {}) {
      const sending = site.visitor.post(`/cloud/routes/forms/${name}`).field({ message, ...extra });
      return (await sending.attach('cv', Buffer.from(message), `${message}.txt`).expect(201)).body.id;
    }
    async function everythingStored() {
      const names = ['media', 'spam', 'runs', 'record-drafts', 'record-revisions', 'record-trash'];
      const found: Record<string, string> = {};
      for (const table of [
        recordsTable(siteId, 'contact'),
        ...names.map((name) => siteTable(siteId, name)),
      ]) {
        found[table] = '';
        for await (const batch of store.find(table, { filter: everything })) found[table] += batch.join();
      }
      return Object.values(found);
    }
    const collection = 'contact';
    const edited = await post(collection, 'private-1', { email: 'private@example.com' });
    const { cv } = (await site.operator.patch(`/rest/contact/${edited}`).send({ message: 'private-2' })).body;
    await site.operator.delete(`/rest/contact/${await post(collection, 'private-3')}`).expect(200);
    await api('POST /record/unpublish', { collection, id: await post(collection, 'private-4') }).expect(200);
    await post(collection, 'private-5', { _gotcha: 'x' });
    await mail.send({ to: form.notify, subject: 'shop: a new post to contact', text: 'private-6' });
    const other = await post('kept', 'lasting');
    const blob = () => text(store.blobs.read(`${siteId}/media/${cv}`));

    await sweep(9);
    for (const stored of await everythingStored()) expect(stored).toContain('private-');
    expect(await blob()).toBe('private-1');

    await sweep(11);
    const left = (await everythingStored()).join();
    expect(left).not.toMatch(/private[-@]/);
    await expect(blob()).rejects.toThrow();
    expect(left).toContain('lasting.txt');
    expect(left).toContain('a new post to kept');
    expect(await ids('kept')).toEqual([other]);
  });
});

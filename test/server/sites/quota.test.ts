import { randomBytes } from 'node:crypto';
import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { publicPage, useSite, writeFiles } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const KB = 1024;
const REFUSAL = "exceeds the site's storage quota (1 MB)";

describe.each(storeKinds)("a site's usage and quota on %s", (kind) => {
  const site = useSite(kind, {
    'site.json': { name: 'shop', domains: ['shop.example'] },
    'pages/index.hbs': publicPage('Open'),
    'pages/broken.hbs': publicPage('{{include "missing"}}'),
    'pages/contact.hbs': publicPage('{{form.values.message}}'),
    'collections/notes.json': {},
    'collections/contact.json': { form: { page: 'contact' }, fields: { message: { type: 'text' } } },
  });
  const { api, read, upload } = useAdminApi(site);
  let id: string;
  let otherId: string;
  beforeAll(async () => {
    await site.applyFolder(writeFiles({ 'site.json': { name: 'other' } }));
    ({ id } = await site.parts.sites.named('shop'));
    ({ id: otherId } = await site.parts.sites.named('other'));
  });
  const usageOf = (siteId = id) => read('GET /site/usage', { id: siteId });
  const uploadFile = (bytes: Buffer, name = 'a.bin', type = 'application/octet-stream') =>
    upload('/media', { name, type }, bytes);
  const note = (kilobytes: number) =>
    site.operator.post('/rest/notes').send({ text: 'x'.repeat(kilobytes * KB) });

  test('usage counts records, files, requests and errors, each for its own site', async () => {
    await note(100).expect(201);
    await uploadFile(randomBytes(200 * KB)).expect(200);
    await site.visitor.get('/broken').expect(500);

    const { storage, traffic, quotaMb } = await usageOf();
    expect([Math.floor(storage.records / KB), storage.files, quotaMb]).toEqual([100, 200 * KB, null]);
    expect(traffic).toMatchObject({ requests: 2, failed: 1 });
    expect(await usageOf(otherId)).toMatchObject({
      storage: { records: 0, files: 0 },
      traffic: { requests: 0 },
    });
  });

  test('of concurrent uploads only those that fit are kept, and a deleted file makes room at once', async () => {
    await read('PUT /site/quota', { id, megabytes: 1 });
    const kept = await uploadFile(randomBytes(400 * KB)).expect(200);
    const results = await Promise.all([1, 2, 3].map(() => uploadFile(randomBytes(200 * KB))));
    const refused = results.filter(({ status }) => status === 507);
    expect(refused.length).toBeGreaterThanOrEqual(2);
    expect(refused[0]!.body.message).toContain(REFUSAL);

    await uploadFile(randomBytes(400 * KB)).expect(507);
    await read('DELETE /media', { id: kept.body._id });
    await uploadFile(randomBytes(400 * KB)).expect(200);
    expect((await usageOf()).storage.total).toBeLessThanOrEqual(1_000_000);
  });

  test('a full site refuses what adds to it, and is still served and edited', async () => {
    await read('PUT /site/quota', { id, megabytes: null });
    const image = await sharp({ create: { width: 900, height: 600, channels: 3, background: 'red' } })
      .png()
      .toBuffer();
    const picture = (await uploadFile(image, 'red.png', 'image/png').expect(200)).body;
    const { _id } = (await note(700).expect(201)).body;
    await read('PUT /site/quota', { id, megabytes: 1 });

    expect((await note(1).expect(507)).body.message).toContain(REFUSAL);
    await site.operator.put('/rest/_kv').send({ key: 'a', value: 'b' }).expect(507);
    await expect(site.change({ 'public/a.txt': 'text' })).rejects.toThrow(REFUSAL);
    const form = site.visitor.post('/cloud/routes/forms/contact').set('accept', 'text/html').type('form');
    expect((await form.send({ message: 'Do not lose me' }).expect(507)).text).toContain('Do not lose me');
    await api('POST /record', { collection: 'notes', fields: {} }).expect(507);

    await site.visitor.get('/').expect(200);
    await site.visitor.get(`/media/${picture._id}?w=320`).expect(200);
    await site.operator.patch(`/rest/notes/${_id}`).send({ title: 'Changed' }).expect(200);
    await read('DELETE /records', { collection: 'notes', ids: [_id] });
    await site.operator.post(`/rest/notes/_trash/${_id}/restore`).expect(200);
    await read('DELETE /records', { collection: 'notes', ids: [_id] });
    await site.operator.delete(`/rest/notes/_trash/${_id}`).expect(200);
    await note(1).expect(201);
  });
});

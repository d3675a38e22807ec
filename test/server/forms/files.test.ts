import { describe, expect, test } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { useSite, type TestSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const form = { perMinute: 1000, repeatSeconds: 0 };
const withFile = { fields: { name: { type: 'text' }, cv: { type: 'file' } }, form };

async function running(site: TestSite) {
  return site.parts.sites.siteOf(await site.parts.sites.forHost('127.0.0.1'));
}

const post = (site: TestSite, channel: string, bytes = 3) =>
  site.visitor.post(`/cloud/routes/forms/${channel}`).attach('cv', Buffer.alloc(bytes), 'cv.txt');

describe.each(storeKinds)("a submission's files, on %s", (kind) => {
  const site = useSite(kind, {
    'collections/jobs.json': withFile,
    'collections/watched.json': withFile,
    'collections/dropped.json': withFile,
    'collections/any.json': { form },
    'collections/staff.json': { fields: { cv: { type: 'file' } } },
    'hooks/routes.js': `
      Cloud.after('deleted', 'watched', () => {});
      Cloud.post('/destroy/:id', async (req, res) => {
        await (await new Cloud.Query('jobs').get(req.params.id)).destroy();
        res.json({});
      });`,
  });
  const { api } = useAdminApi(site);

  async function submit(channel: string) {
    const { id } = (await post(site, channel).expect(201)).body;
    return { id, file: (await site.operator.get(`/rest/${channel}/${id}`)).body.cv[0] as string };
  }
  const exists = async (file: string) => (await site.operator.get(`/media/${file}`)).status === 200;
  const addPrivate = async () =>
    (
      await (
        await running(site)
      ).media.add({ name: 'old.txt', type: '', bytes: [Buffer.from('a')], isPrivate: true })
    )._id;

  test.each<[string, string, (id: string) => PromiseLike<unknown>]>([
    ['by its id', 'jobs', (id) => site.operator.delete(`/rest/jobs/${id}`).expect(200)],
    ['in a list', 'jobs', (id) => site.operator.delete('/rest/jobs/*').send([id]).expect(200)],
    ['by a query', 'jobs', (id) => site.operator.delete(`/rest/jobs/*?q={"_id":"${id}"}`).expect(200)],
    ['by a hook', 'jobs', (id) => site.visitor.post(`/cloud/routes/destroy/${id}`).expect(200)],
    [
      'in a batch',
      'jobs',
      async (id) =>
        (await running(site)).collections.batch({ kind: 'key' }, [{ op: 'delete', collection: 'jobs', id }]),
    ],
    [
      'in the admin, and then erased from the trash',
      'jobs',
      async (id) => {
        await api('DELETE /records', { collection: 'jobs', ids: [id] }).expect(200);
        await api('DELETE /trash', { collection: 'jobs', id }).expect(200);
      },
    ],
    ['where a trigger listens', 'watched', (id) => site.operator.delete(`/rest/watched/${id}`).expect(200)],
    ['of a form that declares no fields', 'any', (id) => site.operator.delete(`/rest/any/${id}`).expect(200)],
  ])('go when it is deleted %s, and those of others stay', async (_how, channel, remove) => {
    const [gone, kept] = [await submit(channel), await submit(channel)];
    await remove(gone.id);
    expect([await exists(gone.file), await exists(kept.file)]).toEqual([false, true]);
    const { store } = site.parts;
    await expect(
      store.blobs.read(`${(await running(site)).id}/media/${gone.file}`).toArray(),
    ).rejects.toThrow();
  });

  test('go with their collection', async () => {
    const { file } = await submit('dropped');
    await (await running(site)).collections.drop({ kind: 'key' }, 'dropped');
    expect(await exists(file)).toBe(false);
  });

  test('include a private file that was attached later, and never a public one', async () => {
    const [added, shared] = [
      await addPrivate(),
      (await site.operator.post('/media').attach('a', Buffer.from('a'), 'a.txt')).body.ids[0],
    ];
    const { body } = await site.operator.post('/rest/jobs').send({ cv: [added, shared] });
    await site.operator.delete(`/rest/jobs/${body._id}`).expect(200);
    expect([await exists(added), await exists(shared)]).toEqual([false, true]);
  });

  test("do not include another's file whose id a visitor typed", async () => {
    const { file } = await submit('any');
    const { body } = await site.visitor
      .post('/cloud/routes/forms/any')
      .send({ cv: [file] })
      .expect(201);
    await site.operator.delete(`/rest/any/${body.id}`).expect(200);
    expect(await exists(file)).toBe(true);
  });

  test('stay while another record holds them, and are swept afterwards, as abandoned uploads are', async () => {
    const { collections, media } = await running(site);
    const sweep = (now?: number) => collections.sweep(now);
    const [{ id, file }, other] = [await submit('jobs'), await submit('jobs')];
    const arriving = await media.add({ name: 'a', type: '', bytes: [], isPrivate: true, form: 'jobs' });
    const { body: copy } = await site.operator.post('/rest/staff').send({ cv: [file] });
    await site.operator.delete(`/rest/jobs/${id}`).expect(200);
    await sweep();
    expect([await exists(file), await exists(arriving._id)]).toEqual([true, true]);

    await site.operator.delete(`/rest/staff/${copy._id}`).expect(200);
    await sweep(Date.now() + 25 * 3_600_000);
    expect([await exists(file), await exists(arriving._id), await exists(other.file)]).toEqual([
      false,
      false,
      true,
    ]);
  });
});

describe.each(storeKinds)('the quota on form uploads, on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { settings: { limits: { formStorageMb: 1 } } },
    'collections/jobs.json': withFile,
    'collections/other.json': withFile,
  });
  const HALF = 512 * 1024;
  const fileCount = async () => (await site.operator.get('/media')).body.length;

  test("holds for all of a site's forms, to the byte, and a deletion makes room", async () => {
    const { body: first } = await post(site, 'jobs', HALF).expect(201);
    await post(site, 'other', HALF + 1).expect(413, /formStorageMb \(1 MB\)/);
    await post(site, 'other', HALF).expect(201);
    await post(site, 'jobs', 1).expect(413);
    expect(await fileCount()).toBe(2);
    await site.visitor.post('/cloud/routes/forms/jobs').field('name', 'No file').expect(201);

    await Promise.all([1, 2].map(() => site.operator.delete('/rest/jobs/*').send([first.id])));
    const statuses = (await Promise.all([1, 2, 3].map(() => post(site, 'jobs', HALF)))).map(
      ({ status }) => status,
    );
    const stored = statuses.filter((status) => status === 201).length;
    expect(statuses.filter((status) => status === 413).length).toBeGreaterThanOrEqual(2);
    expect(await fileCount()).toBe(1 + stored);
    await post(site, 'jobs', HALF).expect(stored === 1 ? 413 : 201);
    await site.operator.post('/media').attach('a', Buffer.alloc(HALF), 'a.bin').expect(201);
  });
});

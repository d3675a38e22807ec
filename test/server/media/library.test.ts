import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const picture = (width: number) => sharp({ create: { width, height: 20, channels: 3, background: 'teal' } });
const TWO_DAYS_MS = 48 * 3_600_000;

describe.each(storeKinds)('the media library on %s', (kind) => {
  const fields = {
    title: { type: 'text' },
    photo: { type: 'image' },
    body: { type: 'richtext' },
    notes: { type: 'markdown' },
  };
  const site = useSite(kind, {
    'collections/shows.json': { fields, drafts: true },
    'pages/poster.hbs': '---\npublic: true\n---\n<img src="/media/{{params.id}}?s=w">',
    'pages/about.hbs': '<img src="/media/stage%20door.png">',
  });
  const { api, read, upload } = useAdminApi(site, 'editor');
  const add = async (name: string): Promise<string> =>
    (await upload('/media', { name, type: '' }, await picture(30).png().toBuffer()).expect(200)).body._id;
  const widthAt = async (path: string) =>
    (await sharp((await site.visitor.get(path).responseType('blob').expect(200)).body).metadata()).width;

  test('alt text, a caption and a focal point are kept, searched and served', async () => {
    const id = await add('IMG_0042.png');
    const details = { alt: 'Ophélia by the river', caption: 'Act four', focus: { x: 0.25, y: 0 } };
    await api('PUT /media/details', { id, ...details }).expect(200);
    expect((await site.visitor.get(`/media/${id}/meta`)).body).toMatchObject([details]);
    expect(await read('GET /media', { search: 'FOUR ophelia 0042' })).toMatchObject({ total: 1 });
    expect(await read('GET /media', { search: 'ophelia five' })).toMatchObject({ total: 0 });

    await api('PUT /media/details', { id, focus: { x: 2, y: 0 } }).expect(400);
    const cleared = await read('PUT /media/details', { id, alt: 'Ophelia', caption: ' ' });
    expect([cleared.alt, cleared.caption, cleared.focus]).toEqual(['Ophelia', undefined, undefined]);
  });

  test('a replaced file gets a new address in cached pages, and its old addresses lead to it', async () => {
    const id = await add('poster.png');
    await api('PUT /media/details', { id, alt: 'Hamlet', focus: { x: 1, y: 1 } });
    const source = async () =>
      /src="(.*)"/.exec((await site.visitor.get(`/poster?id=${id}`).expect(200)).text)![1];
    const first = await source();
    expect(await source()).toBe(`/media/${id}?s=w`);
    const { etag } = (await site.visitor.get(first)).headers;

    const bytes = await picture(50).jpeg().toBuffer();
    const { previous } = (
      await upload('/media/replace', { id, name: 'new.jpg', type: '' }, bytes).expect(200)
    ).body;
    const second = await source();
    expect(second).toBe(`/media/${id}.v2?s=w`);
    await site.visitor
      .get(second)
      .expect('cache-control', 'public, max-age=86400')
      .expect('content-type', 'image/jpeg');
    await site.visitor.get(first).set('if-none-match', etag).expect(200).expect('cache-control', 'no-cache');
    for (const path of [first, second, '/media/poster.png', '/media/new.jpg'])
      expect(await widthAt(path)).toBe(50);
    const replaced = await read('GET /media/file', { id });
    expect([replaced.alt, replaced.focus]).toEqual(['Hamlet', undefined]);
    await site.visitor.get(`/media/${previous}`).expect(404);
    await api('POST /media/restore', { id: previous }).expect(404);
    await api('POST /media/revert', { id: await add('other.png'), previous }).expect(404);

    await api('POST /media/revert', { id, previous }).expect(200);
    expect(await source()).toBe(`/media/${id}.v3?s=w`);
    expect(await read('GET /media/file', { id })).toMatchObject({
      origname: 'poster.png',
      focus: { x: 1, y: 1 },
    });
    await site.parts.sites.running()[0].media.trash.sweep(Date.now() + TWO_DAYS_MS);
    expect(await widthAt(await source())).toBe(30);
    expect(await widthAt(`/media/${id}`)).toBe(30);
  });

  test('only an image can replace an image', async () => {
    const id = await add('cast.png');
    await upload('/media/replace', { id, name: 'a.html', type: 'text/html' }, '<p>').expect(
      400,
      /only another image/,
    );
    expect(await widthAt(`/media/${id}`)).toBe(30);
  });

  test('a deleted file is gone at once, and can be restored until the trash is swept', async () => {
    const id = await add('programme.png');
    const { trash } = site.parts.sites.running()[0].media;
    await api('DELETE /media', { id }).expect(200);
    for (const path of [id, 'programme.png']) await site.visitor.get(`/media/${path}`).expect(404);
    await trash.sweep();
    await api('POST /media/restore', { id }).expect(200);
    expect(await widthAt(`/media/${id}?s=t`)).toBe(30);

    await api('DELETE /media', { id }).expect(200);
    await trash.sweep(Date.now() + TWO_DAYS_MS);
    await api('POST /media/restore', { id }).expect(404);
  });

  test('says which fields, texts, drafts and pages use a file', async () => {
    const id = await add('stage door.png');
    await site.operator.post('/rest/shows').send([
      { title: 'Hamlet', photo: [id], body: `<img src="/media/${id}?s=l">` },
      { title: 'Lear', notes: '![](/media/stage%20door.png)' },
      { title: 'Othello', notes: '![](/media/stage%20door.png.bak)' },
    ]);
    const draft = await site.operator.post('/rest/shows/_drafts').send({ title: 'Macbeth', photo: [id] });
    await site.operator
      .post(`/rest/shows/_drafts/${draft.body._id}/publish`)
      .send({ at: '2099-01-01T00:00:00Z' });
    expect(await read('GET /media/usage', { id })).toMatchObject({
      records: [
        { title: 'Hamlet', fields: ['Photo', 'Body'], state: 'published' },
        { title: 'Lear', fields: ['Notes'] },
        { title: 'Macbeth', state: 'draft' },
        { title: 'Macbeth', state: 'scheduled' },
      ],
      pages: ['about'],
      isComplete: true,
    });
    expect(await read('GET /media/usage', { id: await add('unused.png') })).toMatchObject({
      records: [],
      pages: [],
    });
  });
});

import { readFileSync } from 'node:fs';
import sharp, { type Sharp } from 'sharp';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const BROWSER = 'image/avif,image/webp,image/*,*/*;q=0.8';
const IMMUTABLE = 'public, max-age=31536000, immutable';
const GONE = 'c00000000000000000000001';
const plain = (width: number, height: number, background = 'teal') =>
  sharp({ create: { width, height, channels: background === 'transparent' ? 4 : 3, background } }).jpeg();
/** Stored as 800 by 400, red beside blue. Upright, it is red above blue. */
const sideways = () =>
  plain(400, 400, 'red').extend({ right: 400, background: 'blue' }).withMetadata({ orientation: 6 }).jpeg();
const colourOf = async (bytes: Buffer) => {
  const { r, b } = (await sharp(bytes).stats()).dominant;
  return r > b ? 'red' : 'blue';
};

describe.each(storeKinds)('responsive images on %s', (kind) => {
  const site = useSite(kind, {
    'collections/shows.json': { fields: { photo: { type: 'image' } } },
    'collections/news.json': { fields: { photo: { type: 'image' } }, drafts: true, url: '/news/:_id' },
    'pages/story.hbs': publicPage(
      '{{#context}}{"news": {"collection": "news", "query": {} } }{{/context}}{{#each news}}{{image photo}}{{/each}}',
      'name: /news/:id',
    ),
    'pages/many-tags.hbs': '{{nothing}}'.repeat(1001),
    'pages/plain.hbs': publicPage('{{image params.id alt=params.alt width=params.width}}'),
    'pages/crop.hbs': publicPage(
      '{{image params.id ratio=params.ratio sizes="50vw" class="a" fetchpriority="high"}}',
    ),
    'pages/typo.hbs': publicPage('{{image params.id onload="x"}}'),
    'pages/text.hbs': publicPage('{{{params.html}}}'),
    'pages/opted.hbs': publicPage('{{{images (markdown params.text) sizes="40rem"}}}'),
    'pages/list.hbs': publicPage(
      '{{#if params.thread}}{{include "many-tags"}}{{/if}}{{#context}}{"shows": {"collection": "shows", "query": {} } }{{/context}}{{#each shows}}{{image photo}}{{/each}}',
    ),
  });
  const { api, upload } = useAdminApi(site, 'editor');
  const add = async (image: Sharp | Buffer, name = 'a.jpg', isPrivate = false): Promise<string> => {
    const bytes = Buffer.isBuffer(image) ? image : await image.toBuffer();
    return (await upload('/media', { name, type: '', isPrivate }, bytes).expect(200)).body._id;
  };
  const get = (path: string, accept = '*/*') => site.visitor.get(path).set({ accept }).responseType('blob');
  const metadataAt = async (path: string, accept?: string) =>
    sharp((await get(path, accept).expect(200)).body).metadata();
  const page = async (path: string, query: object) =>
    (await site.visitor.get(path).query(query).expect(200)).text;
  const sourceIn = (html: string) => / src="(.*?)"/.exec(html)![1].replaceAll('&amp;', '&');
  afterEach(() => void vi.restoreAllMocks());

  test('the tag has the upright size, candidates up to it, and the escaped alt text', async () => {
    const id = await add(sideways());
    await api('PUT /media/details', { id, alt: 'A "red" <door>' });
    const at = (width: number) => `/media/${id}?w=${width}&amp;v=1`;
    expect(await page('/plain', { id })).toBe(
      `<img src="${at(480)}" srcset="${at(160)} 160w, ${at(320)} 320w, ${at(480)} 400w" sizes="100vw" width="400" height="800" alt="A &quot;red&quot; &lt;door&gt;" loading="lazy" decoding="async" />`,
    );
    expect(await page('/plain', { id, alt: '', width: 50 })).toContain(
      `${at(160)} 160w" sizes="(max-width: 50px) 100vw, 50px" width="50" height="100" alt=""`,
    );
    expect(await page('/crop', { id, ratio: '32/18' })).toMatch(
      /ratio=16:9.* sizes="50vw" width="400" height="225" .* loading="eager" .* class="a"/,
    );
    await site.visitor.get(`/crop?id=${id}&ratio=7:5`).expect(400);
    await site.visitor.get(`/typo?id=${id}`).expect(500);
  });

  test('what has no variants gives a plain tag, or nothing', async () => {
    const svg = await add(
      Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 30 20"/>'),
      'a.svg',
    );
    const damaged = await add(Buffer.from('Not a picture'));
    expect(await page('/plain', { id: svg })).toContain(
      `<img src="/media/${svg}" width="30" height="20" alt=""`,
    );
    expect(await page('/plain', { id: damaged })).toContain(`<img src="/media/${damaged}" alt=""`);
    expect(await page('/plain', { id: '/a".png' })).toContain('<img src="/a&quot;.png" alt=""');
    await get(`/media/${svg}?w=640`, BROWSER).expect(200).expect('content-type', /svg/);
    await get(`/media/${damaged}?w=640`).expect(422).expect('cache-control', 'private, no-store');
    for (const id of ['', GONE, 'javascript:alert(1)', await add(Buffer.from('Text'), 'a.txt')])
      expect(await page('/plain', { id })).toBe('');
  });

  test('the format follows Accept', async () => {
    const id = await add(plain(200, 100));
    for (const [accept, format] of [
      [BROWSER, 'avif'],
      ['image/webp,image/avif', 'avif'],
      ['image/avif;q=0.5,image/webp', 'webp'],
      ['image/avif;q=0,image/webp,*/*', 'webp'],
      ['image/webp;q=0,image/*', 'jpeg'],
      ['*/*', 'jpeg'],
    ]) {
      const { body } = await get(`/media/${id}?w=100`, accept)
        .expect('content-type', `image/${format}`)
        .expect('vary', /Accept/);
      expect((await sharp(body).metadata()).width).toBe(160);
    }
    const { etag } = (await get(`/media/${id}?w=100`, BROWSER)).headers;
    await get(`/media/${id}?w=100`, BROWSER)
      .set('if-none-match', etag)
      .expect(304)
      .expect('vary', /Accept/);
    await get(`/media/${id}?w=100`).set('if-none-match', etag).expect(200);
    await get(`/media/${id}?s=t&w=640`, BROWSER).expect('content-type', 'image/jpeg');
    await get(`/media/${await add(plain(1900, 1900))}?w=1920`, BROWSER).expect('content-type', 'image/webp');
  });

  test('animation and transparency are kept in every format, and HEIC is upright', async () => {
    const frames = await Promise.all(
      ['red', 'blue'].map((colour) => plain(200, 100, colour).png().toBuffer()),
    );
    for (const format of ['gif', 'webp'] as const) {
      const id = await add(sharp(frames, { join: { animated: true } }).toFormat(format), `a.${format}`);
      expect(await metadataAt(`/media/${id}?w=160`, BROWSER)).toMatchObject({ format: 'webp', pages: 2 });
      const cropped = await metadataAt(`/media/${id}?w=160&ratio=1:1`, 'image/avif');
      expect(cropped).toMatchObject({ format: 'gif', pages: 2, width: 100, height: 100 });
    }
    const clear = await add(plain(20, 20, 'transparent').webp(), 'a.webp');
    for (const accept of [BROWSER, 'image/webp', '*/*'])
      expect((await metadataAt(`/media/${clear}?w=160`, accept)).hasAlpha).toBe(true);
    const id = await add(readFileSync('test/fixtures/images/sideways.heic'), 'a.heic');
    expect(await page('/plain', { id })).toContain('width="400" height="800"');
    expect(await metadataAt(`/media/${id}?w=320&ratio=1:1`)).toMatchObject({
      format: 'jpeg',
      width: 320,
      height: 320,
    });
  });

  test('whatever is asked for, each listed variant is made once, and is freed with its file', async () => {
    const id = await add(plain(300, 200));
    const { blobs } = site.parts.store;
    const put = vi.spyOn(blobs, 'put');
    const queries = ['1', '99', '160', '161', '0300', '641', '9'.repeat(400), '5&v=7&x=1', '5&ratio=3:2'];
    await Promise.all([...queries, ...queries].map((w) => get(`/media/${id}?w=${w}`).expect(200)));
    for (const w of ['0', '-1', '1.5', 'x', '5&ratio=7:5', '5&ratio=0:0'])
      await get(`/media/${id}?w=${w}`).expect(400);
    expect(put).toHaveBeenCalledTimes(2);
    expect((await metadataAt(`/media/${id}?w=2560`)).width).toBe(300);

    await site.operator.delete(`/media/${id}`).expect(200);
    for (const [blob] of put.mock.calls) await expect(blobs.read(blob).toArray()).rejects.toThrow();
  });

  test('a crop follows the focal point, and a change gives cached pages new addresses', async () => {
    const id = await add(sideways(), 'door.jpg');
    const crop = () => site.visitor.get(`/crop?id=${id}&ratio=2:1`);
    const put = vi.spyOn(site.parts.store.blobs, 'put');
    await api('PUT /media/details', { id, focus: { x: 0.5, y: 0.1 } });
    const top = sourceIn((await crop()).text);
    await crop();
    expect(await colourOf((await get(top).expect('cache-control', IMMUTABLE)).body)).toBe('red');
    await crop().expect('cache-status', /hit/);
    await get(top.replace(id, 'door.jpg')).expect('cache-control', 'no-cache');

    await api('PUT /media/details', { id, focus: { x: 0.5, y: 1 } });
    await expect(site.parts.store.blobs.read(put.mock.calls[0][0]).toArray()).rejects.toThrow();
    const bottom = sourceIn((await crop()).text);
    expect(await colourOf((await get(bottom).expect('cache-control', IMMUTABLE)).body)).toBe('blue');
    await get(top).expect('cache-control', 'no-cache');
    await get(`/media/${id}?w=160`).expect('cache-control', 'public, max-age=86400');

    await api('PUT /media/details', { id, alt: 'Door' });
    expect((await crop()).text).toContain('alt="Door"');
    await upload('/media/replace', { id, name: 'b.jpg', type: '' }, await plain(60, 60).jpeg().toBuffer());
    const { text } = await crop();
    expect(text).toContain('width="60" height="30"');
    await get(sourceIn(text)).expect('cache-control', IMMUTABLE);
    await get(bottom).expect('cache-control', 'no-cache');
    await api('DELETE /media', { id });
    expect((await crop()).text).toBe('');
  });

  test('the variants of a private file are private', async () => {
    const id = await add(plain(20, 20), 'a.jpg', true);
    await site.operator
      .get(`/media/${id}?w=160&v=1`)
      .expect(200)
      .expect('cache-control', 'private, no-store');
    await get(`/media/${id}?w=160&v=1`).expect(401);
    expect(await page('/plain', { id })).toBe('');
  });

  test('a list reads all its images together, skips a deleted one, and is the same on a thread', async () => {
    const ids = await Promise.all([1, 2, 3, 4].map((n) => add(plain(10 * n, 10))));
    await site.operator.post('/rest/shows').send(ids.map((id) => ({ photo: [id, ids[0]] })));
    const images = vi.spyOn(site.parts.sites.running()[0].media, 'images');
    const html = await page('/list', {});
    expect(html.match(/(?<= width=")\d+/g)).toEqual(['10', '20', '30', '40']);
    expect(await page('/list', { thread: 1 })).toBe(html);
    expect(images.mock.calls.map(([asked]) => asked)).toEqual([ids, ids]);
    await api('DELETE /media', { id: ids[3] });
    expect((await page('/list', {})).match(/(?<= width=")\d+/g)).toEqual(['10', '20', '30', '10']);
  });

  test("a preview shows a draft's image", async () => {
    const id = await add(plain(70, 10));
    const draft = await site.operator
      .post('/rest/news/_drafts')
      .send({ photo: [id] })
      .expect(201);
    const { url } = (await site.operator.post(`/rest/news/_drafts/${draft.body._id}/preview`)).body;
    const { pathname, search } = new URL(url, 'http://localhost');
    expect((await site.visitor.get(pathname + search).redirects(1)).text).toContain('width="70" height="10"');
  });

  test('an image in a text becomes responsive only if its address or the template opts in', async () => {
    const id = await add(plain(800, 400));
    await api('PUT /media/details', { id, alt: 'Stage' });
    const opted = `<img src="/media/${id}?w=640">`;
    for (const html of [
      `<img src="/media/${id}?s=l"><img src="/media/${id}">`,
      `<script>'${opted}'</script><!-- ${opted} --><textarea>${opted}</textarea>`,
      `<img src="/media/${id}?w=640" srcset="/a.png 2x"><img src="/media/${GONE}?w=640">`,
    ])
      expect(await page('/text', { html })).toBe(html);
    expect(await page('/text', { html: opted })).toMatch(
      / 800w" sizes=".*640px" width="640" height="320" alt="Stage" loading="lazy"/,
    );
    expect(
      await page('/text', { html: `<img alt="a > b" width=100 loading='eager' src="/media/${id}?w=640">` }),
    ).toMatch(
      /100px" height="50" decoding="async" style="height:auto" alt="a > b" width=100 loading='eager'>$/,
    );
    expect(await page('/opted', { text: `![](/media/${id}?s=l)` })).toMatch(
      / 800w" sizes="40rem" width="800" height="400" alt="Stage"/,
    );
    await api('PUT /media/details', { id, alt: 'Wings' });
    expect(await page('/text', { html: opted })).toContain('alt="Wings"');
  });
});

import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const image = (width: number, height: number) =>
  sharp({ create: { width, height, channels: 3, background: 'teal' } });

describe.each(storeKinds)('the limits on images, on %s', (kind) => {
  const limits = { imagePixels: 1_000_000, decodedImageBytes: 2 * 1024 * 1024 };
  const site = useSite(kind, { 'site.json': { settings: { limits } } });
  const upload = async (bytes: Promise<Buffer>) =>
    `/media/${(await site.operator.post('/media').attach('a', await bytes, 'a.png')).body.ids[0]}`;

  test.each([
    ['a baseline JPEG of too many pixels', () => image(1001, 1000).jpeg(), 'imagePixels (1000000)'],
    ['a progressive JPEG', () => image(1000, 1000).jpeg({ progressive: true }), 'decodedImageBytes (2 MB)'],
    ['an interlaced PNG', () => image(200, 3000).png({ progressive: true }), 'decodedImageBytes'],
    ['a very wide PNG', () => image(5000, 1).png(), 'decodedImageBytes'],
  ])('%s gets no thumbnail, and is still served whole', async (_what, make, says) => {
    const path = await upload(make().toBuffer());
    expect((await site.visitor.get(`${path}?s=t`).expect(422)).text).toContain(says);
    await site.visitor.get(path).expect(200);
  });

  test('images of those sizes that can be decoded row by row get theirs', async () => {
    const paths = [
      await upload(image(1000, 1000).jpeg().toBuffer()),
      await upload(image(200, 3000).png().toBuffer()),
    ];
    for (const { body } of await Promise.all(
      paths.map((path) => site.visitor.get(`${path}?s=t`).expect(200)),
    )) {
      expect((await sharp(body).metadata()).width).toBe(128);
    }
  });

  test('a refused image is tried again once the limit is raised', async () => {
    const path = await upload(image(5000, 50).png().toBuffer());
    await site.visitor.get(`${path}?s=t`).expect(422);
    await site.change({ 'site.json': {} });
    expect((await site.visitor.get(`${path}?s=t`)).status).toBe(200);
  });
});

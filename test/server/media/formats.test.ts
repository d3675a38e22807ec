import { readFileSync } from 'node:fs';
import sharp, { type Sharp } from 'sharp';
import { describe, expect, test } from 'vitest';
import { storedFilesOf } from '../../../data/media/stored-files.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

/** Both were encoded by libheif. The first is 800 by 400, red beside blue, turned a quarter, and has a GPS position. */
const heic = (name: 'sideways' | 'translucent') => readFileSync(`test/fixtures/images/${name}.heic`);
const plain = (width: number, height: number, background: string) =>
  sharp({ create: { width, height, channels: 4, background } });
const located = (image: Sharp) =>
  image.withExif({ IFD3: { GPSLatitudeRef: 'N', GPSLatitude: '59/1 54/1 0/1' } });
const pixelAt = async (bytes: Buffer, left: number, top: number) => [
  ...(await sharp(bytes).ensureAlpha().extract({ left, top, width: 1, height: 1 }).raw().toBuffer()),
];

async function animation(format: 'gif' | 'webp'): Promise<Buffer> {
  const frames = await Promise.all(
    ['red', 'lime', 'blue'].map((colour) => plain(700, 100, colour).png().toBuffer()),
  );
  return sharp(frames, { join: { animated: true } })
    .toFormat(format, { delay: [100, 200, 300], loop: 2, effort: 1 })
    .toBuffer();
}

describe.each(storeKinds)('thumbnails of each format, on %s', (kind) => {
  const site = useSite(kind, { 'site.json': {} });
  const upload = async (bytes: Buffer, filename: string, contentType?: string): Promise<string> =>
    (await site.operator.post('/media').attach('a', bytes, { filename, contentType })).body.ids[0];
  const thumbnail = (id: string, size = 'w') =>
    site.visitor.get(`/media/${id}?s=${size}`).responseType('blob');

  test.each(['gif', 'webp'] as const)('an animated %s keeps its frames and their timing', async (format) => {
    const { body } = await thumbnail(await upload(await animation(format), `a.${format}`)).expect(200);
    expect(await sharp(body).metadata()).toMatchObject({
      format,
      width: 640,
      pages: 3,
      delay: [100, 200, 300],
      loop: 2,
    });
  });

  test('a thumbnail of one frame that an earlier version stored is made again', async () => {
    const id = await upload(await animation('gif'), 'old.gif');
    const { store, sites } = site.parts;
    const { files, blobOf } = storedFilesOf(store, sites.running()[0].id);
    const still = await plain(640, 91, 'red').gif().toBuffer();
    const size = await store.blobs.put(
      blobOf({ _id: id }, 'w'),
      (async function* () {
        yield still;
      })(),
    );
    await files.commit(
      files.upserting(id, (file) => ({ ...file!, thumbnails: { w: { mediatype: 'image/gif', size } } })),
    );
    expect((await sharp((await thumbnail(id)).body).metadata()).pages).toBe(3);
  });

  test.each([
    ['IMG_1.HEIC', 'image/heic'],
    ['IMG_2.jpg', 'image/jpeg'],
    ['IMG_3', 'application/octet-stream'],
  ])('a HEIC photo named %s becomes an upright WebP with no position', async (name, type) => {
    const { body } = await thumbnail(await upload(heic('sideways'), name, type)).expect(
      'content-type',
      'image/webp',
    );
    const { width, height, exif, xmp } = await sharp(body).metadata();
    expect({ width, height, exif, xmp }).toEqual({ width: 400, height: 800 });
    expect((await pixelAt(body, 200, 100))[0]).toBeGreaterThan(200);
    expect((await pixelAt(body, 200, 700))[2]).toBeGreaterThan(200);
  });

  test('transparency is kept', async () => {
    const clear = () => plain(200, 100, '#00808080');
    const files = [
      heic('translucent'),
      await clear().png().toBuffer(),
      await clear().tiff({ compression: 'lzw' }).toBuffer(),
    ];
    for (const bytes of files) {
      const { body } = await thumbnail(await upload(bytes, 'a.png'), 't').expect(200);
      expect((await pixelAt(body, 5, 5))[3]).toBeCloseTo(128, -1);
    }
  });

  test.each(['jpeg', 'png', 'webp', 'avif'] as const)(
    'a %s with no type loses its position',
    async (format) => {
      const original = await located(plain(64, 64, 'teal'))
        .toFormat(format)
        .toBuffer();
      expect((await sharp(original).metadata()).exif).toBeDefined();
      const { body } = await thumbnail(await upload(original, 'photo', 'application/octet-stream'), 'l');
      expect((await sharp(body).metadata()).exif).toBeUndefined();
    },
  );

  test('an image that cannot be decoded is refused, and is not its own thumbnail', async () => {
    const files = [
      await upload(Buffer.from('GPS'), 'a.jxl', 'image/jxl'),
      await upload(heic('sideways').subarray(0, 900), 'a.heic'),
    ];
    for (const id of files) await site.visitor.get(`/media/${id}?s=w`).expect(422, /cannot be resized/);
    expect(String((await thumbnail(await upload(Buffer.from('<svg/>'), 'a.svg'))).body)).toBe('<svg/>');
  });

  test('beyond a limit, an animation keeps its first frame, and a HEIC photo is refused', async () => {
    await site.change({ 'site.json': { settings: { limits: { imagePixels: 100_000 } } } });
    const { body } = await thumbnail(await upload(await animation('webp'), 'long.webp')).expect(200);
    expect((await sharp(body).metadata()).pages).toBeUndefined();
    await site.visitor
      .get(`/media/${await upload(heic('sideways'), 'b.heic')}?s=w`)
      .expect(422, /imagePixels/);
  });
});

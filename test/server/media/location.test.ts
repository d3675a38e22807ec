import { readFileSync } from 'node:fs';
import { crc32, deflateSync } from 'node:zlib';
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const XMP = `<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description xmlns:exif="http://ns.adobe.com/exif/1.0/" exif:GPSLatitude="59,54.1N" exif:UserComment="Kept"><exif:GPSLongitude>10,44.2E</exif:GPSLongitude></rdf:Description></rdf:RDF></x:xmpmeta>`;
const plain = () => sharp({ create: { width: 40, height: 20, channels: 3, background: 'teal' } });
const located = () =>
  plain()
    .withMetadata({ orientation: 6 })
    .withIccProfile('p3')
    .withExifMerge({
      IFD0: { Copyright: 'The theatre' },
      IFD3: { GPSMapDatum: 'Secret place', GPSLatitude: '59/1 54/1 0/1' },
    })
    .withXmp(XMP);
const hasGpsPointer = (bytes: Buffer) =>
  ['25880400', '88250004'].some((tag) => bytes.includes(tag, 0, 'hex'));
const pixelsOf = (bytes: Buffer) => sharp(bytes).raw().toBuffer();

/** A TIFF of one grey pixel, in big-endian order. sharp writes no GPS directory in that format. */
function locatedTiff(): Buffer {
  const directory = (entries: number[][]) => {
    const bytes = Buffer.alloc(6 + entries.length * 12);
    bytes.writeUInt16BE(entries.length);
    entries.forEach(([tag, type, count, value], n) => {
      bytes.writeUInt32BE(tag * 0x10000 + type, 2 + n * 12);
      bytes.writeUInt32BE(count, 6 + n * 12);
      bytes.writeUInt32BE(value, 10 + n * 12);
    });
    return bytes;
  };
  const tags = { 256: 1, 257: 1, 258: 8, 262: 1, 273: 8, 279: 1, 0x8825: 22 };
  const first = directory(Object.entries(tags).map(([tag, value]) => [Number(tag), 4, 1, value]));
  return Buffer.concat([Buffer.from('MM\0*\0\0\0(xSecret place\0'), directory([[18, 2, 13, 9]]), first]);
}

describe.each(storeKinds)('the GPS position of an upload, on %s', (kind) => {
  const site = useSite(kind, { 'site.json': {} });
  const { upload } = useAdminApi(site, 'editor');
  const served = async (id: string): Promise<Buffer> =>
    (await site.visitor.get(`/media/${id}`).responseType('blob').expect(200)).body;
  const add = async (bytes: Buffer): Promise<string> =>
    (await upload('/media', { name: 'photo', type: '' }, bytes).expect(200)).body._id;
  const uploaded = async (bytes: Buffer) => served(await add(bytes));

  test.each(['jpeg', 'png', 'webp', 'avif', 'tiff'] as const)('is all that a %s loses', async (format) => {
    const original = await located().toFormat(format).toBuffer();
    const stored = await uploaded(original);
    const [before, after] = await Promise.all([sharp(original).metadata(), sharp(stored).metadata()]);
    expect(String(before.xmp)).toContain('59,54');
    expect(hasGpsPointer(original)).toBe(format !== 'tiff');
    expect(hasGpsPointer(stored)).toBe(false);
    expect(stored.toString('latin1') + String(after.xmp)).not.toMatch(/Secret place|59,54|10,44/);
    expect(after).toMatchObject({
      autoOrient: { width: 20, height: 40 },
      icc: before.icc,
      size: before.size,
    });
    if (format !== 'tiff') expect(String(after.exif)).toContain('The theatre');
    if (format !== 'png') expect(String(after.xmp)).toContain('exif:UserComment="Kept"');
    expect(await pixelsOf(stored)).toEqual(await pixelsOf(original));
  });

  test('is removed from a HEIC, a TIFF directory, an embedded image, and the hexadecimal text of a PNG', async () => {
    const jpeg = await located().jpeg().toBuffer();
    const heic = readFileSync('test/fixtures/images/sideways.heic');
    for (const original of [
      heic,
      locatedTiff(),
      Buffer.concat([jpeg, Buffer.alloc(131_060 - jpeg.length), jpeg]),
    ]) {
      const stored = await uploaded(original);
      expect([hasGpsPointer(original), hasGpsPointer(stored), stored.includes('Secret')]).toEqual([
        true,
        false,
        false,
      ]);
      expect(await sharp(stored).metadata()).toHaveProperty(
        'width',
        (await sharp(original).metadata()).width,
      );
    }

    const text = deflateSync(`\nexif\n 130\n${locatedTiff().toString('hex')}\n`);
    const body = Buffer.concat([Buffer.from('zTXtRaw profile type exif\0\0'), text]);
    const chunk = Buffer.concat([Buffer.alloc(4), body, Buffer.alloc(4)]);
    chunk.writeUInt32BE(body.length - 4);
    chunk.writeUInt32BE(crc32(body), body.length + 4);
    const png = await plain().png().toBuffer();
    const stored = await uploaded(Buffer.concat([png.subarray(0, 33), chunk, png.subarray(33)]));
    expect(stored.includes(text)).toBe(false);
    expect(await pixelsOf(stored)).toEqual(await pixelsOf(png));
  });

  test('other files are stored as they are, and damaged images keep their length', async () => {
    for (const bytes of [Buffer.from('a'), Buffer.from(XMP.repeat(1000)), await plain().jpeg().toBuffer()])
      expect((await uploaded(bytes)).equals(bytes)).toBe(true);
    const originals = [locatedTiff(), await located().png().toBuffer(), await located().jpeg().toBuffer()];
    for (const [n, at, byte] of fc.sample(fc.tuple(fc.nat(2), fc.nat(300), fc.nat(255)), {
      seed: 1,
      numRuns: 30,
    })) {
      const damaged = Buffer.from(originals[n]);
      damaged[at] = byte;
      expect(await uploaded(damaged)).toHaveLength(damaged.length);
    }
    const crowded = Buffer.from(`MM\0*${' a:GPS="1"'.repeat(30_000)}`);
    await upload('/media', { name: 'a.tif', type: '' }, crowded).expect(422, /too much metadata/);
  });

  test('is removed from a replacement, and kept by the API and by the setting', async () => {
    const original = await located().jpeg().toBuffer();
    const [id] = (await site.operator.post('/media').attach('a', original, 'a.jpg')).body.ids;
    expect(await served(id)).toEqual(original);
    const variant = await site.visitor.get(`/media/${id}?w=160`).responseType('blob').expect(200);
    expect(variant.body.toString('latin1')).not.toMatch(/Secret place|59,54/);
    await upload('/media/replace', { id, name: 'b.jpg', type: '' }, original).expect(200);
    expect(hasGpsPointer(await served(id))).toBe(false);
    await site.change({ 'site.json': { settings: { keepImageLocation: true } } });
    expect(await uploaded(original)).toEqual(original);
  });
});

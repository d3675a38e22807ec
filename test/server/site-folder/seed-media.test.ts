import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { useSite, writeFiles, type Files } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { usersOf } from './support.ts';

const photo = await sharp({ create: { width: 40, height: 20, channels: 3, background: 'teal' } })
  .withExif({ IFD3: { GPSLatitudeRef: 'N', GPSMapDatum: 'A-SECRET-PLACE' } })
  .jpeg()
  .toBuffer();
const fields = {
  title: { type: 'text', required: true },
  cover: { type: 'image', many: false },
  body: { type: 'richtext' },
  notes: { type: 'markdown' },
  sections: { type: 'blocks', blocks: { gallery: { fields: { photos: { type: 'image', many: true } } } } },
};
const STAGE = 'data/media/stage.jpg';

describe.each(storeKinds)('media in seed data, on %s', (kind) => {
  const site = useSite(kind, {
    'collections/shows.json': { fields },
    'data/shows.json': [
      {
        title: STAGE,
        cover: STAGE,
        body: `<img src="${STAGE}?w=1600"> ${STAGE}`,
        notes: '![](data/media/old%20days/caf%C3%A9.jpg)',
        sections: [{ _type: 'gallery', photos: [STAGE, 'data/media/old days/café.jpg'] }],
      },
    ],
    [STAGE]: photo,
    'data/media/old days/café.jpg': photo,
    'data/media/unused.txt': 'Private',
    'data/media/details.json': { 'stage.jpg': { alt: 'A stage', focus: { x: 0, y: 1 } } },
  });
  const library = async (): Promise<any[]> => (await site.operator.get('/media')).body;
  const push = (files: Files, flags = {}) => usersOf(site.url).push(writeFiles(files), flags);
  async function storedBlobs() {
    const [id] = (await site.parts.registry.current()).byId.keys();
    return site.parts.store.blobs.list(`${id}/media`, 100);
  }

  test('each file that a record names enters the library once, with its details', async () => {
    const [café, stage, ...others] = await library();
    expect(others).toEqual([]);
    expect(café).toMatchObject({ origname: 'café.jpg', mediatype: 'image/jpeg' });
    expect(stage).toMatchObject({ origname: 'stage.jpg', alt: 'A stage', focus: { x: 0, y: 1 } });
    expect((await site.operator.get('/rest/shows')).body).toMatchObject([
      {
        title: STAGE,
        cover: [stage._id],
        body: `<img src="/media/${stage._id}?w=1600"> ${STAGE}`,
        notes: `![](/media/${café._id})`,
        sections: [{ photos: [stage._id, café._id] }],
      },
    ]);

    const { body: served } = await site.visitor.get(`/media/${stage._id}`).expect(200);
    expect([photo, served].map((bytes) => bytes.includes('A-SECRET-PLACE'))).toEqual([true, false]);
    await site.change({ 'public/a.txt': 'Changed' });
    expect(await library()).toHaveLength(2);
  });

  const tours = (...records: object[]): Files => ({
    'collections/tours.json': { fields },
    'data/tours.json': records,
    [STAGE]: photo,
  });
  const good = { title: 'North', cover: [STAGE] };

  test.each<[string, Files, RegExp]>([
    [
      'a missing file',
      tours(good, { title: 'South', cover: 'data/media/stag.jpg' }),
      /data\/tours\.json:\d+: There is no file data\/media\/stag\.jpg\. Did you mean/,
    ],
    ['an invalid record', tours(good, {}), /data\/tours\.json:\d+: title/],
    ['a broken page', { ...tours(good), 'pages/a.hbs': '{{#if}}' }, /pages\/a\.hbs/],
    [
      'a focal point outside the image',
      { ...tours(good), 'data/media/details.json': { 'stage.jpg': { focus: { x: 50, y: 0 } } } },
      /data\/media\/details\.json:4: /,
    ],
  ])('a push with %s leaves no file behind', async (_name, files, message) => {
    expect((await push(files)).error).toMatch(message);
    expect(await library()).toHaveLength(2);
    expect(await storedBlobs()).toHaveLength(2);
  });

  test('a dry run stores nothing, and a push stores the files of a CSV file too', async () => {
    const files = {
      'collections/tours.json': { fields },
      'data/tours.csv': `title,cover,notes\nNorth,${STAGE},[a](data/media/lost.pdf)`,
      [STAGE]: photo,
    };
    const dry = await push(files, { dryRun: true });
    expect(dry).toEqual({
      error: undefined,
      output: expect.stringContaining('warning: data/media/lost.pdf'),
    });
    expect(await storedBlobs()).toHaveLength(2);

    expect((await push(files)).error).toBeUndefined();
    const [newest] = await library();
    expect((await site.operator.get('/rest/tours')).body).toMatchObject([{ cover: [newest._id] }]);
  });
});

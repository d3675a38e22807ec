import sharp, { type Sharp } from 'sharp';
import { KEY } from '../servers.ts';
import { multipart, send, type HeavyCase } from './case.ts';

type Size = [width: number, height: number];

/** A thumbnail is generated only once, so each request uses its own copy of the image. */
const COPIES = 11;

function thumbnails(
  name: string,
  encode: (image: Sharp) => Sharp,
  sizes: [Size, Size],
  limit: string,
): HeavyCase {
  const extension = name.includes('JPEG') ? 'jpg' : 'png';
  let asked = 0;
  return {
    name,
    async seed({ url }) {
      for (const [kind, [width, height]] of [
        ['largest', sizes[0]],
        ['beyond', sizes[1]],
      ] as const) {
        const create = { width, height, channels: 3, background: 'teal' } as const;
        const content = await encode(sharp({ create, limitInputPixels: false })).toBuffer();
        for (let copy = 0; copy < (kind === 'largest' ? COPIES : 1); copy++) {
          const { headers, body } = multipart([
            { name: 'file', filename: `${kind}-${copy}.${extension}`, content },
          ]);
          await send(url, { path: '/media', headers: { ...headers, 'x-apikey': KEY }, body });
        }
      }
    },
    largest: () => ({ path: `/media/largest-${asked++ % COPIES}.${extension}?s=t`, status: 200 }),
    beyond: () => ({ path: `/media/beyond-0.${extension}?s=t`, status: 422, expectedText: limit }),
  };
}

const progressive = (image: Sharp): Sharp => image.jpeg({ progressive: true, chromaSubsampling: '4:4:4' });

export const imageCases: HeavyCase[] = [
  thumbnails(
    'A thumbnail of a progressive JPEG',
    progressive,
    [
      [7500, 5400],
      [12_600, 9450],
    ],
    'decodedImageBytes',
  ),
  thumbnails(
    'A thumbnail of a baseline JPEG',
    (image) => image.jpeg(),
    [
      [12_000, 10_000],
      [12_001, 10_000],
    ],
    'imagePixels',
  ),
  thumbnails(
    'A thumbnail of an interlaced PNG',
    (image) => image.png({ progressive: true }),
    [
      [9000, 7000],
      [9000, 7200],
    ],
    'decodedImageBytes',
  ),
  thumbnails(
    'A thumbnail of a very wide PNG',
    (image) => image.png(),
    [
      [38_000, 3000],
      [2_000_000, 12],
    ],
    'decodedImageBytes',
  ),
];

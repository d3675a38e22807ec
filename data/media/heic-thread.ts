// The entry point of the thread that decodes one HEIC photo.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import sharp from 'sharp';
import { serveTasks } from '../threads/serve-tasks.ts';
import { encode, type Encoding, type Resized } from './encode.ts';

interface HeicDecode {
  all(input: { buffer: Buffer }): Promise<{ decode(): Promise<Pixels> }[]>;
}

interface Pixels {
  width: number;
  height: number;
  data: Uint8ClampedArray;
}

export type HeicTasks = {
  /** `page` is the index of the primary image. */
  resize: (input: { path: string; page: number; encoding: Encoding }) => Promise<Resized>;
};

// The decoder is under the LGPL, so it is loaded by `require`, which the bundler does not follow.
const require = createRequire(import.meta.url);

serveTasks({
  async resize({ path, page, encoding }) {
    const images = await (require('heic-decode') as HeicDecode).all({ buffer: await readFile(path) });
    const image = images[page];
    if (!image) throw new Error('The file has no primary image.');
    // The decoder has already turned the image upright.
    const { data, width, height } = await image.decode();
    return encode(sharp(data, { raw: { width, height, channels: 4 }, limitInputPixels: false }), encoding);
  },
} satisfies HeicTasks);

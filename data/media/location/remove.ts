// Erases a photo's GPS position by overwriting it. Nothing is encoded again, so the pixels, the orientation, the colour
// profile and the copyright stay as they are.
import { AppError } from '../../errors.ts';
import { openSpool } from '../../io/spool.ts';
import { MB } from '../../limits.ts';
import { hasImageSignature, isPng, SIGNATURE_BYTES } from '../signature.ts';
import { applyPatches, readAt, type Spend } from './patches.ts';
import { pngPatches } from './png.ts';
import { scanForLocation } from './scan.ts';

const MAX_STEPS = 20_000;
const MAX_METADATA_BYTES = 32 * MB;

/** An image waits in a temporary file, since its metadata may point anywhere in it. Other files pass straight through. */
export async function* withoutLocation(
  chunks: AsyncIterable<Uint8Array>,
  name: string,
): AsyncGenerator<Uint8Array> {
  const spool = await openSpool();
  try {
    let isImage: boolean | undefined;
    for await (const chunk of chunks) {
      if (isImage === false) {
        yield chunk;
        continue;
      }
      await spool.append(chunk);
      if (isImage || spool.size < SIGNATURE_BYTES) continue;
      isImage = hasImageSignature(await readAt(spool, 0, SIGNATURE_BYTES));
      if (!isImage) yield* spool.read();
    }
    if (isImage === false) return;

    const findPatches = isPng(await readAt(spool, 0, SIGNATURE_BYTES)) ? pngPatches : scanForLocation;
    const patches = await findPatches(spool, budgetFor(name));
    let offset = 0;
    for await (const chunk of spool.read()) {
      yield applyPatches(chunk, offset, patches);
      offset += chunk.length;
    }
  } finally {
    await spool.close();
  }
}

function budgetFor(name: string): Spend {
  let [steps, total] = [0, 0];
  return (bytes) => {
    total += bytes;
    if (++steps <= MAX_STEPS && total <= MAX_METADATA_BYTES) return;
    const advice = 'Export it without its metadata, and upload it again.';
    throw new AppError(422, `"${name}" has too much metadata to check it for a GPS position. ${advice}`);
  };
}

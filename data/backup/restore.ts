import { open, stat } from 'node:fs/promises';
import { messageOf } from '../errors.ts';
import { replaceContents } from '../store/contents.ts';
import type { Piece } from '../store/piece.ts';
import type { StoreLocation } from '../store/open.ts';
import { readArchive } from './archive.ts';
import { isWhole, NOT_WHOLE } from './checksum.ts';
import { summarizing, type Summary } from './summary.ts';

/** Verifies the whole archive, and only then replaces the store's contents with it, each piece as `change` returns it. */
export async function restore(
  location: StoreLocation,
  path: string,
  force: boolean,
  change: (piece: Piece) => Piece = (piece) => piece,
): Promise<Summary> {
  const refusal = (reason: string, cause?: unknown): Error =>
    new Error(`Cannot restore ${path}: ${reason} Nothing was changed.`, { cause });
  if (!(await stat(path).catch(() => undefined))?.isFile()) throw refusal('there is no such file.');

  // Both passes use one file handle, so that the bytes that were verified are the ones restored.
  const file = await open(path);
  async function* contents(): AsyncGenerator<Piece> {
    try {
      for await (const piece of readArchive(file.createReadStream({ start: 0, autoClose: false })))
        yield change(piece);
    } catch (error) {
      throw refusal(messageOf(error), error);
    }
  }

  try {
    const { size } = await file.stat();
    const read = (start = 0, end = size): AsyncIterable<Buffer> =>
      file.createReadStream({ start, end: end - 1, autoClose: false });
    if (!(await isWhole({ size, read }))) throw refusal(NOT_WHOLE);
    const { pieces, summary } = summarizing(contents());
    await replaceContents(location, pieces, force);
    return summary;
  } finally {
    await file.close();
  }
}

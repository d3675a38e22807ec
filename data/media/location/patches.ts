import type { ByteSource } from '../../io/spool.ts';

/** Bytes to write over a file's own. Its length never changes, so every offset in it stays valid. */
export interface Patch {
  at: number;
  bytes: Buffer;
}

/** Counts a step of work, and the bytes that it holds. It throws once a file has needed more than any photo does. */
export type Spend = (bytes: number) => void;

/** Gives fewer bytes where the source ends sooner. */
export async function readAt(source: ByteSource, at: number, length: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of source.read(at, Math.min(at + length, source.size))) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** Changes `chunk`, which begins at that offset in the file. */
export function applyPatches(chunk: Buffer, offset: number, patches: readonly Patch[]): Buffer {
  for (const { at, bytes } of patches) {
    if (at < offset + chunk.length && at + bytes.length > offset)
      bytes.copy(chunk, Math.max(at - offset, 0), Math.max(offset - at, 0));
  }
  return chunk;
}

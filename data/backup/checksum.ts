import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { Readable } from 'node:stream';
import type { ByteSource } from '../io/spool.ts';

/**
 * An archive ends in an empty gzip member whose comment is the SHA-256 of every byte before it. So the file is
 * written in one pass, is checked without being unpacked, and is still a .tar.gz to any other program.
 */
function trailerOf(sha256: string): Buffer {
  const headerWithComment = [0x1f, 0x8b, 8, 0x10, 0, 0, 0, 0, 0, 0xff];
  const noData = [3, 0, 0, 0, 0, 0, 0, 0, 0, 0];
  return Buffer.from([...headerWithComment, ...Buffer.from(`sha256=${sha256}\0`), ...noData]);
}

const TRAILER_BYTES = trailerOf('0'.repeat(64)).length;

export async function* withChecksum(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const hash = createHash('sha256');
  for await (const chunk of bytes) {
    hash.update(chunk);
    yield chunk;
  }
  yield trailerOf(hash.digest('hex'));
}

export const NOT_WHOLE =
  'its checksum does not match. It was cut short or altered, or is not a Pagehook backup.';

export async function isWhole(archive: ByteSource): Promise<boolean> {
  const bodyBytes = archive.size - TRAILER_BYTES;
  if (bodyBytes <= 0) return false;
  const hash = createHash('sha256');
  for await (const chunk of archive.read(0, bodyBytes)) hash.update(chunk);
  return (await buffer(Readable.from(archive.read(bodyBytes)))).equals(trailerOf(hash.digest('hex')));
}

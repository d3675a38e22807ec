import { Readable, type Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { extract, pack } from 'tar-stream';
import type { Piece } from '../store/piece.ts';
import { withChecksum } from './checksum.ts';
import { entriesOf, piecesOf, type Entry } from './entries.ts';

/** Each chunk waits for a turn of the event loop, so zlib's default of 16 kB crawls on a busy server. */
const CHUNK_BYTES = 256 * 1024;

/** Streams a store's contents into a .tar.gz, at the pace of `destination`. */
export async function writeArchive(pieces: AsyncIterable<Piece>, destination: Writable): Promise<void> {
  const tar = pack();
  async function fill(): Promise<void> {
    for await (const { name, size, bytes } of entriesOf(pieces)) {
      await pipeline(
        Readable.from(bytes, { objectMode: false }),
        tar.entry({ name, size, mode: 0o600 }) as unknown as Writable,
      );
    }
    tar.finalize();
  }

  // The fastest compression level is used, because MongoDB keeps a snapshot for only minutes.
  const written = pipeline(
    tar as AsyncIterable<Buffer>,
    createGzip({ level: 1, chunkSize: CHUNK_BYTES }),
    withChecksum,
    destination,
  );
  const filled = fill();
  try {
    await Promise.all([written, filled]);
  } finally {
    tar.destroy();
    await Promise.allSettled([written, filled]);
  }
}

/** `maxTextBytes` limits the entries that are read into memory, which is all but the blobs. */
export function readArchive(source: Readable, maxTextBytes = Infinity): AsyncGenerator<Piece> {
  async function* entries(): AsyncGenerator<Entry & { bytes: AsyncIterable<Uint8Array> }> {
    const tar = extract();
    const unpacked = pipeline(source, createGunzip({ chunkSize: CHUNK_BYTES }), tar as unknown as Writable);
    // The loop below throws the same error.
    unpacked.catch(() => undefined);
    for await (const entry of tar) {
      yield { name: entry.header.name, size: entry.header.size, bytes: entry as AsyncIterable<Uint8Array> };
    }
    await unpacked;
  }
  return piecesOf(entries(), maxTextBytes);
}

import { Readable } from 'node:stream';
import type { Blobs } from '../contract.ts';
import { noSuchBlob } from '../failures.ts';
import { blobRangeOf } from '../tables.ts';
import type { Commits } from './commits.ts';
import type { Connection } from './connection.ts';

/** Part of the format: a byte's chunk is found by division. */
const CHUNK_BYTES = 256 * 1024;

export function createBlobs({ statement }: Connection, commits: Commits): Blobs {
  const remove = (name: string): void => void statement('DELETE FROM blobs WHERE name = ?').run(name);

  async function put(name: string, bytes: AsyncIterable<Uint8Array>): Promise<number> {
    let id: number | bigint | undefined;
    let size = 0;
    const begin = (): number | bigint => statement('INSERT INTO blobs DEFAULT VALUES').run().lastInsertRowid;
    try {
      for await (const chunk of inChunks(bytes)) {
        id = await commits.run(() => {
          const blobId = id ?? begin();
          statement('INSERT INTO chunks VALUES (?, ?, ?)').run(blobId, size / CHUNK_BYTES, chunk);
          return blobId;
        });
        size += chunk.length;
      }
      await commits.run(() => {
        remove(name);
        const { changes } = statement('UPDATE blobs SET name = ?, size = ? WHERE id = ?').run(
          name,
          size,
          id ?? begin(),
        );
        if (changes === 0) throw new Error(`The unfinished file "${name}" was removed by another process.`);
      });
      return size;
    } catch (error) {
      // If this fails too, the next start removes the chunks.
      await commits
        .run(() => statement('DELETE FROM blobs WHERE id = ?').run(id ?? null))
        .catch(() => undefined);
      throw error;
    }
  }

  function* read(name: string, start: number, end: number): Generator<Buffer> {
    const blob = statement<{ id: number; size: number }>('SELECT id, size FROM blobs WHERE name = ?').get(
      name,
    );
    if (!blob) throw noSuchBlob(name);
    const stop = Math.min(end + 1, blob.size);
    for (let offset = start; offset < stop;) {
      const position = Math.floor(offset / CHUNK_BYTES);
      const chunk = statement<Buffer>('SELECT bytes FROM chunks WHERE blob_id = ? AND position = ?').get(
        blob.id,
        position,
      );
      if (!chunk) throw noSuchBlob(name);
      const piece = chunk.subarray(offset % CHUNK_BYTES, stop - position * CHUNK_BYTES);
      offset += piece.length;
      yield piece;
    }
  }

  return {
    put,
    read: (name, range) =>
      Readable.from(read(name, range?.start ?? 0, range?.end ?? Infinity), { objectMode: false }),
    delete: (name) => commits.run(() => remove(name)),
    sizeOf: (folder) =>
      Promise.resolve(
        statement<number>('SELECT total(size) FROM blobs WHERE name > ? AND name < ?').get(
          ...blobRangeOf(folder),
        ) ?? 0,
      ),
    list: (folder, limit) =>
      Promise.resolve(
        statement<string>('SELECT name FROM blobs WHERE name > ? AND name < ? LIMIT ?').all(
          ...blobRangeOf(folder),
          limit,
        ),
      ),
  };
}

async function* inChunks(source: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer> {
  let pieces: Uint8Array[] = [];
  let length = 0;
  for await (const piece of source) {
    pieces.push(piece);
    length += piece.length;
    if (length < CHUNK_BYTES) continue;
    let rest = Buffer.concat(pieces);
    for (; rest.length >= CHUNK_BYTES; rest = rest.subarray(CHUNK_BYTES)) yield rest.subarray(0, CHUNK_BYTES);
    pieces = [rest];
    length = rest.length;
  }
  if (length > 0) yield Buffer.concat(pieces);
}

import { allOf, where, type Filter } from '../query/tree.ts';

/**
 * One chunk of a file that is stored as documents. A blob cannot join a batch of writes, and MongoDB holds at most
 * 16 MB in a document.
 */
export interface Chunk {
  _id: string;
  path: string;
  base64: string;
}

const CHUNK_BYTES = 1024 * 1024;

export function splitIntoChunks(path: string, bytes: Buffer): Chunk[] {
  return Array.from({ length: Math.max(1, Math.ceil(bytes.length / CHUNK_BYTES)) }, (_, index) => ({
    _id: `${path}#${String(index).padStart(4, '0')}`,
    path,
    base64: bytes.toString('base64', index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES),
  }));
}

/** The files that the chunks make, by path. */
export function joinChunks(chunks: Chunk[]): Map<string, Buffer> {
  const files = new Map<string, Buffer>();
  for (const { path, base64 } of chunks) {
    files.set(path, Buffer.concat([files.get(path) ?? Buffer.alloc(0), Buffer.from(base64, 'base64')]));
  }
  return files;
}

/** Finds a file's chunks by their ids, which are indexed. */
export function chunksOf(path: string): Filter {
  return allOf(where('_id', { op: 'gt', value: `${path}#` }), where('_id', { op: 'lt', value: `${path}$` }));
}

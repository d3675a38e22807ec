import { createHash, randomUUID } from 'node:crypto';
import type { Readable } from 'node:stream';
import { contentType } from 'mime-types';
import type { Store, Table, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { cacheUntilChanged } from '../store/cached.ts';
import { siteTable } from '../store/tables.ts';

export interface StaticFile {
  /** Its path below public/, as in `css/site.css`. */
  _id: string;
  /** A whole Content-Type, with its charset where it has one. */
  type: string;
  bytes: number;
  sha256: string;
  blob: string;
  changed: string;
}

export interface StaticFiles {
  readonly table: Table;
  /** By path. */
  current(): Promise<ReadonlyMap<string, StaticFile>>;
  read(file: StaticFile, range?: { start: number; end: number }): Readable;
  /** Stores the bytes. The file is served once `saving(file)` is committed; otherwise, `discard` it. */
  upload(path: string, bytes: AsyncIterable<Uint8Array>): Promise<StaticFile>;
  saving(file: StaticFile): Write;
  deleting(path: string): Write;
  /** Frees the bytes of a file that was never saved. Those of a replaced file stay in the site's history. */
  discard(file: StaticFile): Promise<void>;
  close(): void;
}

export function createStaticFiles(store: Store, siteId: string): StaticFiles {
  const files = documentsOf<StaticFile>(store, siteTable(siteId, 'files'));
  const byPath = cacheUntilChanged(store, [files.table], async () => {
    return new Map((await files.list()).map((file) => [file._id, file]));
  });

  return {
    ...byPath,
    table: files.table,
    read: (file, range) => store.blobs.read(file.blob, range),
    async upload(path, source) {
      const hash = createHash('sha256');
      async function* hashed(): AsyncIterable<Uint8Array> {
        for await (const chunk of source) {
          hash.update(chunk);
          yield chunk;
        }
      }
      const blob = `${siteId}/${randomUUID()}`;
      const bytes = await store.blobs.put(blob, hashed());
      const type = contentType(/\.[^./]+$/.exec(path)?.[0] ?? '') || 'application/octet-stream';
      return { _id: path, type, bytes, sha256: hash.digest('hex'), blob, changed: new Date().toISOString() };
    },
    saving: (file) => files.putting(file),
    deleting: (path) => files.deleting(path),
    discard: (file) => store.blobs.delete(file.blob),
  };
}

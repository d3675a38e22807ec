import { randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { SourceError } from '../../data/errors.ts';
import { allOf, equals, where } from '../../data/query/tree.ts';
import type { Store, Write } from '../../data/store/contract.ts';
import { documentsOf } from '../../data/store/documents.ts';
import { siteTable } from '../../data/store/tables.ts';
import { MAX_FILE_MB, type FileCalls, type StoredFile } from '../protocol/codehooks-calls.ts';
import type { Handlers } from '../protocol/peer.ts';
import type { CodeChanges, CodeStore } from './code-store.ts';

/** codehooks.io's `filestore`. It is kept apart from the static files, since only a route may send one of its files. */
export interface FileStore {
  calls: Handlers<FileCalls>;
  /** The writes that apply these changes' files in hooks/uploaded-files/ to the store. */
  uploading(changes: CodeChanges): Write[];
}

interface Entry extends Omit<StoredFile, 'path'> {
  _id: string;
  /** What the program last saved at this path. */
  blob?: string | undefined;
  /** The content is the site's file of this path below `UPLOADS`, and not the blob. */
  isUploaded?: true;
}

const UPLOADS = 'hooks/uploaded-files';
const PART_BYTES = 1024 * 1024;

export function createFileStore(store: Store, siteId: string, code: CodeStore): FileStore {
  const entries = documentsOf<Entry>(store, siteTable(siteId, 'hook-storage'));
  const shown = ({ _id, size, changed }: Entry): StoredFile => ({ path: _id, size, changed });

  const calls: FileStore['calls'] = {
    async 'files.get'({ path, start }) {
      const entry = await entries.get(path);
      if (!entry) return null;
      if (entry.isUploaded || entry.blob === undefined) {
        const bytes = await code.source(UPLOADS + path);
        return bytes ? { base64: bytes.toString('base64') } : null;
      }
      const next = Math.min(start + PART_BYTES, entry.size);
      if (next <= start) return { base64: '' };
      const bytes = await buffer(store.blobs.read(entry.blob, { start, end: next - 1 }));
      return { base64: bytes.toString('base64'), ...(next < entry.size && { next }) };
    },

    async 'files.save'({ path, base64 }) {
      const blob = `${siteId}/${randomUUID()}`;
      const size = await store.blobs.put(blob, Readable.from([Buffer.from(base64, 'base64')]));
      const entry = { _id: path, blob, size, changed: new Date().toISOString() };
      let replaced: Entry | undefined;
      await entries.commit(
        entries.upserting(path, (current) => {
          replaced = current;
          return entry;
        }),
      );
      if (replaced?.blob !== undefined) await store.blobs.delete(replaced.blob);
      return shown(entry);
    },

    async 'files.delete'({ path }) {
      const entry = await entries.get(path);
      if (!entry) return false;
      await entries.commit(entries.deleting(path));
      if (entry.blob !== undefined) await store.blobs.delete(entry.blob);
      return true;
    },

    async 'files.list'({ prefix }) {
      const filter = allOf(
        where('_id', { op: 'gte', value: prefix }),
        where('_id', { op: 'lte', value: `${prefix}\u{10ffff}` }),
      );
      return (await entries.list({ filter })).map(shown);
    },
  };

  function upload([file, { length: size }]: [string, Buffer]): Write {
    if (size > MAX_FILE_MB * 2 ** 20)
      throw new SourceError(file, undefined, `The file exceeds the filestore's limit of ${MAX_FILE_MB} MB.`);
    const _id = file.slice(UPLOADS.length);
    const changed = new Date().toISOString();
    // A blob that this hides stays on the entry, so that the program's next save or delete frees it.
    return entries.upserting(_id, (current) => ({ ...current, _id, size, changed, isUploaded: true }));
  }

  /** What the program has saved over an uploaded file is its own, and stays. */
  const withdraw = (file: string): Write =>
    entries.deleting(allOf(equals('_id', file.slice(UPLOADS.length)), equals('isUploaded', true)));

  const isUpload = (file: string): boolean => file.startsWith(`${UPLOADS}/`);
  return {
    calls,
    uploading: ({ save, remove }) => [
      ...remove.filter(isUpload).map(withdraw),
      ...[...save].filter(([file]) => isUpload(file)).map(upload),
    ],
  };
}

import type { Principal } from '../audit/entry.ts';
import { auditingMedia } from '../audit/media.ts';
import { AppError } from '../errors.ts';
import { where } from '../query/tree.ts';
import type { Store, Write } from '../store/contract.ts';
import { documentsOf, type Documents } from '../store/documents.ts';
import { siteTable } from '../store/tables.ts';
import { noSuchFile, type StoredMedia } from './record.ts';
import type { StoredFiles } from './stored-files.ts';

export interface TrashedMedia extends StoredMedia {
  trashed: string;
  /** Set where this is no deleted file, but other contents for the file with that id. */
  versionOf?: string;
}

/** Keeps a file that was deleted or replaced in the admin, so that this can be undone. Nothing serves it meanwhile. */
export interface MediaTrash {
  files: Documents<TrashedMedia>;
  inserting: (file: Omit<TrashedMedia, 'trashed'>) => Write;
  /** Does nothing if the file is already gone. */
  add: (id: string, principal?: Principal) => Promise<void>;
  restore: (id: string, principal?: Principal) => Promise<void>;
  /** Erases the files that have been in the trash for a day. */
  sweep: (now?: number) => Promise<void>;
}

const KEPT_MS = 24 * 3_600_000;
const FILES_PER_READ = 200;

export function createMediaTrash(store: Store, siteId: string, stored: StoredFiles): MediaTrash {
  const { files: live, changingFormBytes, deleteBlobs } = stored;
  const files = documentsOf<TrashedMedia>(store, siteTable(siteId, 'media-trash'));
  const inserting: MediaTrash['inserting'] = (file) =>
    files.inserting({ ...file, trashed: new Date().toISOString() });

  /** A form's upload stops counting towards `formStorageMb` while it is in the trash. */
  const accounting = ({ form, size }: StoredMedia, sign: 1 | -1): Write[] =>
    form === undefined ? [] : [changingFormBytes((bytes) => Math.max(0, bytes + sign * size))];

  return {
    files,
    inserting,
    async add(id, principal) {
      const file = await live.get(id);
      if (!file) return;
      await store.write([
        keeping(live, file),
        live.deleting(id),
        inserting(file),
        ...accounting(file, -1),
        ...auditingMedia(siteId, principal, 'media.delete', id),
      ]);
    },
    async restore(id, principal) {
      const found = await files.get(id);
      if (!found || found.versionOf !== undefined) throw noSuchFile(id);
      const { trashed, ...file } = found;
      await store.write([
        keeping(files, found),
        files.deleting(id),
        live.inserting(file),
        ...accounting(file, 1),
        ...auditingMedia(siteId, principal, 'media.restore', id),
      ]);
    },
    async sweep(now = Date.now()) {
      const filter = where('trashed', { op: 'lt', value: new Date(now - KEPT_MS).toISOString() });
      for (;;) {
        const expired = await files.list({ filter, limit: FILES_PER_READ });
        if (expired.length === 0) return;
        for (const file of expired) {
          await store.write([keeping(files, file), files.deleting(file._id)]);
          await deleteBlobs(file);
        }
      }
    },
  };
}

/** Changes a file, or fails the batch if it has been removed or given other bytes since it was read. */
export function changing<File extends StoredMedia>(
  table: Documents<File>,
  read: File,
  change: (current: File) => File,
): Write {
  return table.upserting(read._id, (current) => {
    if (current && current.blobId === read.blobId) return change(current);
    throw new AppError(409, `Someone else has just changed "${read.origname}". Try again.`);
  });
}

function keeping<File extends StoredMedia>(table: Documents<File>, read: File): Write {
  return changing(table, read, (current) => current);
}

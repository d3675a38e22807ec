import { Readable } from 'node:stream';
import { AppError } from '../errors.ts';
import { allOf, equals, everything, orderBy, where } from '../query/tree.ts';
import { chunksOf, joinChunks, splitIntoChunks, type Chunk } from '../store/chunks.ts';
import type { Store, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { siteTable } from '../store/tables.ts';

/** A page, hook, static file, collection definition or the settings, as a file of a site folder. */
export interface FolderFile {
  /** As in `hooks/routes.js`. */
  path: string;
  sha256: string;
  bytes: number;
  /** A static file's bytes are in a blob. */
  content: Buffer | { blob: string };
  /** Only site.json has this: the environment variables that went with it, encrypted. */
  sealedEnv?: string | null;
}

interface Attribution {
  /** Null for a version that the site held before its history began, or that its own code wrote. */
  author: string | null;
  /**
   * Set when a site folder made the change: the hash of the folder's own file, or null if it had none. That differs
   * from the revision's hash when the file was merged with changes made on the server.
   */
  folderSha256?: string | null;
}

export interface FileRevision extends Attribution, Pick<FolderFile, 'path' | 'bytes' | 'sealedEnv'> {
  _id: string;
  created: string;
  /** Null when the file was removed. */
  sha256: string | null;
  blob?: string;
}

export interface FileChange extends Attribution {
  path: string;
  before: FolderFile | undefined;
  after: FolderFile | undefined;
}

/** Every version of the files that define a site. The blobs of replaced static files belong to it. */
export interface FileHistory {
  /**
   * The writes that record these changes. `expiredBlobs` are to be deleted once those are committed, and
   * `revisionIds` has the new revision of each path that really changes.
   */
  plan(
    changes: readonly FileChange[],
  ): Promise<{ writes: Write[]; expiredBlobs: string[]; revisionIds: Map<string, string> }>;
  /** The newest first. Without a path, the revisions of every file. `before` is a revision's id. */
  list(options: {
    path?: string | undefined;
    before?: string;
    skip?: number;
    limit: number;
  }): Promise<FileRevision[]>;
  get(id: string): Promise<FileRevision | undefined>;
  read(revision: FileRevision): Promise<Readable>;
  /** Deletes a revision for good. Fails with 409 for a file's newest, whose blob may be in use. */
  erase(revision: FileRevision, alongside?: Write[]): Promise<void>;
}

/** Smaller versions are kept for good. */
const LARGE_BYTES = 2 * 1024 * 1024;
/** A larger version is deleted once the file has this many later revisions. */
const LARGE_REVISIONS_KEPT = 5;

export function createFileHistory(store: Store, siteId: string, nextId: () => string): FileHistory {
  const revisions = documentsOf<FileRevision>(store, siteTable(siteId, 'file-revisions'));
  const contents = documentsOf<Chunk>(store, siteTable(siteId, 'file-revision-contents'));

  const list: FileHistory['list'] = async ({ path, before, skip = 0, limit }) => {
    if (path !== undefined) await store.ensureIndex(revisions.table, { keys: [orderBy('path')] });
    const filter = allOf(
      path === undefined ? everything : equals('path', path),
      before === undefined ? everything : where('_id', { op: 'lt', value: before }),
    );
    return revisions.list({ filter, sort: [orderBy('_id', -1)], skip, limit });
  };

  function recording(
    _id: string,
    path: string,
    file: FolderFile | undefined,
    attribution: Attribution,
  ): Write[] {
    const created = new Date().toISOString();
    const revision = { _id, path, created, sha256: null, bytes: 0, ...attribution };
    if (!file) return [revisions.inserting(revision)];
    const { content, ...facts } = file;
    if (!Buffer.isBuffer(content)) return [revisions.inserting({ ...revision, ...facts, ...content })];
    return [
      revisions.inserting({ ...revision, ...facts }),
      contents.inserting(...splitIntoChunks(revision._id, content)),
    ];
  }

  const deleting = (id: string): Write[] => [revisions.deleting(id), contents.deleting(chunksOf(id))];

  return {
    list,
    get: (id) => revisions.get(id),
    async plan(changes) {
      const writes: Write[] = [];
      const expiredBlobs: string[] = [];
      const revisionIds = new Map<string, string>();
      for (const { path, before, after, ...attribution } of changes) {
        if (identityOf(before) === identityOf(after)) continue;
        const recent = before ? await list({ path, limit: LARGE_REVISIONS_KEPT * 2 }) : [];
        if (before && identityOf(before) !== identityOf(recent[0])) {
          writes.push(...recording(nextId(), path, before, { author: null }));
        }
        const id = nextId();
        revisionIds.set(path, id);
        writes.push(...recording(id, path, after, attribution));

        for (const { _id, bytes, blob } of recent.slice(LARGE_REVISIONS_KEPT - 1)) {
          if (bytes <= LARGE_BYTES) continue;
          writes.push(...deleting(_id));
          if (blob !== undefined) expiredBlobs.push(blob);
        }
      }
      return { writes, expiredBlobs, revisionIds };
    },
    async read({ _id, blob }) {
      if (blob !== undefined) return store.blobs.read(blob);
      return Readable.from(joinChunks(await contents.list({ filter: chunksOf(_id) })).values());
    },
    async erase({ _id, path, blob }, alongside = []) {
      const [newest] = await list({ path, limit: 1 });
      if (newest?._id === _id) throw new AppError(409, `The newest revision of ${path} cannot be erased.`);
      await store.write([...deleting(_id), ...alongside]);
      if (blob !== undefined) await store.blobs.delete(blob);
    },
  };
}

/** Equal for the same version of a file. Each blob counts as a version, so that exactly one revision owns it. */
function identityOf(version: FolderFile | FileRevision | undefined): string {
  if (!version?.sha256) return '';
  const holder = 'content' in version ? version.content : version;
  return [version.sha256, version.sealedEnv, Buffer.isBuffer(holder) ? undefined : holder.blob].join(' ');
}

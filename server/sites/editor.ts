import { setTimeout as delay } from 'node:timers/promises';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import type { AuditEvent, Principal } from '../../data/audit/entry.ts';
import { backoffMs, type Backoff } from '../../data/pure/backoff.ts';
import { createMutex } from '../../data/async/mutex.ts';
import { WriteConflict } from '../../data/collections/write/retry.ts';
import { AppError } from '../../data/errors.ts';
import type { FileChange, FileHistory, FolderFile } from '../../data/sites/file-history.ts';
import type { Store, Write } from '../../data/store/contract.ts';
import { documentsOf } from '../../data/store/documents.ts';
import { cacheUntilChanged } from '../../data/store/cached.ts';
import { siteTable } from '../../data/store/tables.ts';
import { auditingEdit } from './edit-entries.ts';
import type { FolderFiles } from './folder-files.ts';

/** Who makes an edit. An admin call is one. */
export interface Credit {
  /** The name in the history of the files. */
  author: string;
  /** Who the audit log names. */
  principal: Principal;
}

/** A change to what defines a site: its pages, hooks, static files, collections and settings. */
export interface SiteEdit {
  writes: Write[];
  /** What the writes do, for the site's history. A path that is both saved and removed counts as saved. */
  saved: FolderFile[];
  removed: string[];
  /** Set when a site folder makes the edit: the hashes of that folder's files, by path. */
  folderHashes?: ReadonlyMap<string, string>;
  /** What the audit log calls the edit. Without it, each file that changes gets an entry. */
  events?: AuditEvent[] | undefined;
  /** Runs once the writes are committed. It must not fail. */
  afterCommit?: () => Promise<void>;
}

export function combineEdits(...edits: SiteEdit[]): SiteEdit {
  return {
    writes: edits.flatMap(({ writes }) => writes),
    saved: edits.flatMap(({ saved }) => saved),
    removed: edits.flatMap(({ removed }) => removed),
    async afterCommit() {
      for (const edit of edits) await edit.afterCommit?.();
    },
  };
}

export interface SiteEditor {
  /**
   * Commits a planned edit with its history and audit entries, all or nothing, one edit at a time. This is optimistic
   * locking: if another node edits the site meanwhile, `plan` runs again.
   */
  edit: <T extends SiteEdit>(credit: Credit, plan: () => Promise<T>) => Promise<T>;
  close: () => void;
}

interface Options {
  store: Store;
  siteId: string;
  registry: SiteRegistry;
  folderFiles: FolderFiles;
  history: FileHistory;
}

interface Edition {
  _id: 'edition';
  number: number;
}

const MAX_ATTEMPTS = 10;
const BACKOFF: Backoff = { initialMs: 100, growth: 'linear' };

export function createSiteEditor({ store, siteId, registry, folderFiles, history }: Options): SiteEditor {
  const editions = documentsOf<Edition>(store, siteTable(siteId, 'edition'));
  // It is cached like all else that a plan reads, so that it is never newer than what the plan saw.
  const edition = cacheUntilChanged(
    store,
    [editions.table],
    async () => (await editions.get('edition'))?.number ?? 0,
  );
  const edits = createMutex();

  async function fileChanges(author: string, edit: SiteEdit): Promise<FileChange[]> {
    const { saved, removed, folderHashes } = edit;
    const after = new Map(saved.map((file) => [file.path, file]));
    const paths = [...new Set([...removed, ...after.keys()])];
    const before = await folderFiles.current(paths);
    return paths.map((path) => ({
      path,
      before: before.get(path),
      after: after.get(path),
      author,
      ...(folderHashes && { folderSha256: folderHashes.get(path) ?? null }),
    }));
  }

  async function commit<T extends SiteEdit>(
    { author, principal }: Credit,
    plan: () => Promise<T>,
  ): Promise<T> {
    for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
      const seen = await edition.current();
      const planned = await plan();
      const { events } = planned;
      if (planned.writes.length === 0 && !events?.length) return planned;
      const changes = await fileChanges(author, planned);
      const revisions = await history.plan(changes);
      const { revisionIds } = revisions;
      const entries = auditingEdit(siteId, registry, { principal, events, changes, revisionIds });
      const guard = editions.upserting('edition', (current) => {
        if ((current?.number ?? 0) !== seen) throw new WriteConflict();
        return { _id: 'edition', number: seen + 1 };
      });
      try {
        await store.write([guard, ...planned.writes, ...revisions.writes, ...entries]);
      } catch (error) {
        if (!(error instanceof WriteConflict)) throw error;
        await delay(backoffMs(BACKOFF, attempt));
        continue;
      }
      // The edit is committed, so a blob that cannot be deleted must not make it look failed.
      await Promise.allSettled(revisions.expiredBlobs.map((blob) => store.blobs.delete(blob)));
      await planned.afterCommit?.();
      return planned;
    }
    throw new AppError(409, 'The site keeps being changed from elsewhere. Nothing was saved: try again.');
  }

  return {
    edit: (credit, plan) => edits.run(() => commit(credit, plan)),
    close: edition.close,
  };
}
